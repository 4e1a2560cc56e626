// Trips, as the library has them.
// The graph has the user's vertices and edges first, and then the ports that forbidden turns need.

const { graph, arrival, leg, weight, edges, pieces } = model;

function arcsOf(tail, head, oneway) {
  const first = new Int32Array(graph.size + 1);
  const each = (act) =>
    tail.forEach((u, e) => {
      act(u, head[e], e);
      if (!oneway[e]) act(head[e], u, e);
    });
  each((u) => first[u]++);
  for (let v = 0; v < graph.size; v++) first[v + 1] += first[v];
  const to = new Int32Array(first[graph.size]),
    edge = new Int32Array(to.length);
  each((u, v, e) => {
    to[--first[u]] = v;
    edge[first[u]] = e;
  });
  return { first, to, edge };
}

const outArcs = arcsOf(graph.tail, graph.head, graph.oneway),
  backArcs = arcsOf(graph.head, graph.tail, graph.oneway);
const DEPTH = asked.backup + 1;
const heap = new Int32Array(DEPTH * graph.size + 1),
  heapPlace = new Int32Array(DEPTH * graph.size);
const found = { distance: new Float64Array(DEPTH * graph.size), owner: new Int32Array(DEPTH * graph.size) };

// Of a vertex's `depth` labels, the one that a nearer owner would displace.
function lastLabel(v, depth) {
  const { distance, owner } = found;
  let last = v * depth;
  for (let label = last + 1; label < (v + 1) * depth; label++) {
    if (distance[label] > distance[last] || (distance[label] === distance[last] && owner[label] > owner[last]))
      last = label;
  }
  return last;
}

// Dijkstra's search from [vertex, distance, owner] seeds, in which each vertex has a label for each of its `depth`
// nearest owners. Of equally near owners the first wins. The next search reuses the result.
function search({ first, to, edge }, seeds, limit = Infinity, depth = 1) {
  const { distance, owner } = found,
    { length } = graph;
  distance.fill(Infinity);
  owner.fill(-1);
  let size = 0;
  const offer = (v, through, by) => {
    let label = lastLabel(v, depth);
    for (let own = v * depth; own < (v + 1) * depth; own++) if (owner[own] === by) label = own;
    if (through > limit || through > distance[label] || (through === distance[label] && by >= owner[label])) return;
    distance[label] = through;
    owner[label] = by;
    let at = heapPlace[label] || ++size;
    for (; at > 1 && distance[heap[at >> 1]] > through; at >>= 1) heapPlace[(heap[at] = heap[at >> 1])] = at;
    heapPlace[(heap[at] = label)] = at;
  };
  for (const seed of seeds) offer(...seed);
  while (size) {
    const label = heap[1],
      end = heap[size--],
      v = Math.floor(label / depth);
    let at = 1;
    for (let child = 2; child <= size; at = child, child *= 2) {
      if (child < size && distance[heap[child + 1]] < distance[heap[child]]) child++;
      if (distance[heap[child]] >= distance[end]) break;
      heapPlace[(heap[at] = heap[child])] = at;
    }
    heapPlace[(heap[at] = end)] = at;
    heapPlace[label] = 0;
    for (let arc = first[v]; arc < first[v + 1]; arc++)
      offer(to[arc], distance[label] + length[edge[arc]], owner[label]);
  }
  return found;
}

function seedsOf({ vertex, edge, offset }, owner = 0) {
  if (vertex >= 0) return [[vertex, 0, owner]];
  const rest = graph.length[edge] - offset,
    isTurned = graph.oneway[edge] && !model.outward;
  const [behind, ahead] = isTurned ? [rest, offset] : [offset, rest];
  const canGoBack = !graph.oneway[edge] || (behind === 0 && !(isTurned && ahead === 0));
  return [...(canGoBack ? [[graph.tail[edge], behind, owner]] : []), [graph.head[edge], ahead, owner]];
}

// For each of the user's vertices, its center and its trip.
function assigned(centers) {
  const { distance, owner } = search(
    outArcs,
    centers.flatMap((center, c) => (isOpen(center) ? seedsOf(center, c) : [])),
    Infinity,
    DEPTH,
  );
  const trip = new Float64Array(arrival.length),
    center = new Int32Array(arrival.length);
  for (let v = 0; v < arrival.length; v++) {
    const label = lastLabel(arrival[v], DEPTH);
    trip[v] = distance[label] + leg[v];
    center[v] = owner[label];
  }
  return { trip, center };
}

// The longest trip that counts as served.
function limitOf(trip) {
  if (asked.share === null) return asked.within ?? Infinity;
  const order = Int32Array.from(clients).sort((u, v) => trip[u] - trip[v] || 0);
  let missing = asked.share * clients.reduce((sum, v) => sum + weight[v], model.absent) * (1 - 1e-12);
  if (asked.share < 1) for (const v of order) if ((missing -= weight[v]) <= 0) return trip[v];
  return model.absent ? Infinity : (trip[order.at(-1)] ?? 0);
}

// The outcome of a plan. `left` has each vertex's people who are not served, and the mean is of all who have a center.
function scored(centers) {
  const { trip, center } = assigned(centers),
    limit = limitOf(trip),
    loads = centers.map(() => 0),
    left = new Float64Array(trip.length);
  const paid = (v) => (asked.multiplies ? weight[v] : 1) * trip[v];
  let cost = 0,
    longest = 0,
    people = 0,
    trips = 0,
    served = 0;
  for (const v of clients) {
    longest = Math.max(longest, trip[v]);
    if (center[v] >= 0) {
      people += vertices.people[v];
      trips += vertices.people[v] * trip[v];
    }
    if (center[v] < 0 || trip[v] > limit * REACHED) {
      left[v] = vertices.people[v];
      continue;
    }
    cost = Math.max(cost, paid(v));
    served += weight[v];
    loads[center[v]] += vertices.people[v];
  }
  const isShort = limit === Infinity && (longest === Infinity || (asked.share !== null && model.absent > 0));
  const worst =
    asked.within !== null || !cost || isShort ? [] : clients.filter((v) => paid(v) >= cost * (1 - 1e-9) && !left[v]);
  return {
    trip,
    center,
    loads,
    left,
    worst,
    longest,
    farthest: longest,
    served,
    cost: isShort ? Infinity : cost,
    mean: trips / people,
  };
}

// The trip to each piece of street, which is reached by either end of its edge, or from a center on that edge.
function alongPieces(centers, { trip, center }) {
  const onEdge = new Map(),
    hasCenter = new Uint8Array(edges.source.length);
  centers.forEach((each, c) => {
    if (each.vertex >= 0 || !isOpen(each) || asked.backup) return;
    onEdge.set(each.edge, [...(onEdge.get(each.edge) ?? []), c]);
    hasCenter[each.edge] = 1;
  });
  const lines = { trip: new Float32Array(pieces.edge.length), center: new Int32Array(pieces.edge.length) };
  for (let s = 0; s < pieces.edge.length; s++) {
    const e = pieces.edge[s],
      u = edges.source[e],
      v = edges.target[e],
      oneway = edges.oneway[e];
    const offset = (graph.length[e] * (pieces.share[2 * s] + pieces.share[2 * s + 1])) / 2;
    const bySource = oneway && !model.outward ? Infinity : trip[u] - leg[u] + offset;
    const byTarget = oneway && model.outward ? Infinity : trip[v] - leg[v] + graph.length[e] - offset;
    let least = Math.min(bySource, byTarget),
      owner = center[bySource <= byTarget ? u : v];
    if (hasCenter[e]) {
      for (const c of onEdge.get(e)) {
        const ahead = (offset - centers[c].offset) * (model.outward ? 1 : -1);
        if ((ahead >= 0 || !oneway) && Math.abs(ahead) <= least) [least, owner] = [Math.abs(ahead), c];
      }
    }
    lines.trip[s] = least;
    lines.center[s] = least < Infinity ? owner : -1;
  }
  return lines;
}
