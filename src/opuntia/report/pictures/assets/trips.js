// Trips, costs and leeway, as the library has them. A spot is { vertex }, or { edge, offset } with a vertex of -1.
// The graph has the user's vertices and edges first, and then the ports that forbidden turns need.

const { model } = data, { graph, arrival, leg, weight } = model;
const REACHED = 1 + 1e-9;

function arcsOf(tail, head) {
  const first = new Int32Array(graph.size + 1);
  const each = (act) => tail.forEach((u, e) => {
    act(u, head[e], e);
    if (!graph.oneway[e]) act(head[e], u, e);
  });
  each((u) => first[u]++);
  for (let v = 0; v < graph.size; v++) first[v + 1] += first[v];
  const to = new Int32Array(first[graph.size]), length = new Float64Array(to.length);
  each((u, v, e) => {
    to[--first[u]] = v;
    length[first[u]] = graph.length[e];
  });
  return { first, to, length };
}

const outArcs = arcsOf(graph.tail, graph.head), backArcs = arcsOf(graph.head, graph.tail);
const heap = new Int32Array(graph.size + 1), heapPlace = new Int32Array(graph.size);
const found = { distance: new Float64Array(graph.size), owner: new Int32Array(graph.size) };

// Dijkstra's search from [vertex, distance, owner] seeds. Of equally near owners the first wins. The next one reuses the result.
function search({ first, to, length }, seeds, limit = Infinity) {
  const { distance, owner } = found;
  distance.fill(Infinity);
  owner.fill(-1);
  let size = 0;
  const offer = (v, through, by) => {
    if (through > limit || through > distance[v] || (through === distance[v] && by >= owner[v])) return;
    distance[v] = through;
    owner[v] = by;
    let at = heapPlace[v] || ++size;
    for (; at > 1 && distance[heap[at >> 1]] > through; at >>= 1) heapPlace[heap[at] = heap[at >> 1]] = at;
    heapPlace[heap[at] = v] = at;
  };
  for (const seed of seeds) offer(...seed);
  while (size) {
    const v = heap[1], end = heap[size--];
    let at = 1;
    for (let child = 2; child <= size; at = child, child *= 2) {
      if (child < size && distance[heap[child + 1]] < distance[heap[child]]) child++;
      if (distance[heap[child]] >= distance[end]) break;
      heapPlace[heap[at] = heap[child]] = at;
    }
    heapPlace[heap[at] = end] = at;
    heapPlace[v] = 0;
    for (let arc = first[v]; arc < first[v + 1]; arc++) offer(to[arc], distance[v] + length[arc], owner[v]);
  }
  return found;
}

const spotsOf = ({ vertex, edge, offset }) => Array.from(vertex, (v, i) => ({ vertex: v, edge: edge[i], offset: offset[i] }));

function seedsOf({ vertex, edge, offset }, owner = 0) {
  if (vertex >= 0) return [[vertex, 0, owner]];
  const rest = graph.length[edge] - offset, isTurned = graph.oneway[edge] && !model.outward;
  const [behind, ahead] = isTurned ? [rest, offset] : [offset, rest];
  const canGoBack = !graph.oneway[edge] || (behind === 0 && !(isTurned && ahead === 0));
  return [...(canGoBack ? [[graph.tail[edge], behind, owner]] : []), [graph.head[edge], ahead, owner]];
}

// For each of the user's vertices, its center and its trip.
function assigned(spots) {
  const { distance, owner } = search(outArcs, spots.flatMap(seedsOf));
  const trip = new Float64Array(arrival.length), center = new Int32Array(arrival.length);
  for (let v = 0; v < arrival.length; v++) {
    trip[v] = distance[arrival[v]] + leg[v];
    center[v] = owner[arrival[v]];
  }
  return { trip, center };
}

const total = (values) => clients.reduce((sum, v) => sum + values[v], 0);
const everyone = total(vertices.people) + model.absent.people;

// The longest trip that counts as served.
function limitOf(trip) {
  if (model.share === null) return model.within ?? Infinity;
  const order = Int32Array.from(clients).sort((u, v) => trip[u] - trip[v] || 0);
  let missing = model.share * (total(weight) + model.absent.weight) * (1 - 1e-12);
  if (model.share < 1) for (const v of order) if ((missing -= weight[v]) <= 0) return trip[v];
  return model.absent.weight ? Infinity : trip[order.at(-1)] ?? 0;
}

function scored(spots) {
  const { trip, center } = assigned(spots), limit = limitOf(trip), loads = spots.map(() => 0), leftOut = new Set();
  const paid = (v) => (data.multiplies ? weight[v] : 1) * trip[v];
  let cost = 0, people = 0, trips = 0;
  for (const v of clients) {
    if (center[v] < 0 || trip[v] > limit * REACHED) {
      leftOut.add(v);
      continue;
    }
    cost = Math.max(cost, paid(v));
    people += vertices.people[v];
    trips += vertices.people[v] * trip[v];
    loads[center[v]] += vertices.people[v];
  }
  if (limit === Infinity && (leftOut.size || (model.share !== null && model.absent.weight))) cost = Infinity;
  const worst = model.within !== null || !cost ? [] : clients.filter((v) => paid(v) >= cost * (1 - 1e-9) && !leftOut.has(v));
  return { trip, center, loads, leftOut, worst, cost, mean: people ? trips / people : NaN, count: spots.length };
}

const peopleWithin = ({ trip }, time) => clients.reduce((sum, v) => sum + (trip[v] <= time * REACHED ? vertices.people[v] : 0), 0);

const sites = spotsOf(model.sites);

// The sites at which one more center beside `others` keeps the cost within `most`. It pauses after each search.
function* leewayBeside(others, most) {
  const reach = (v) => most * REACHED / weight[v] - leg[v], { trip } = assigned(others);
  const needy = clients.filter((v) => weight[v] * trip[v] > most * REACHED);
  let kept = sites.map((spot, site) => ({ site, seeds: seedsOf(spot) }));
  // Clients from all over rule out the most, so they are taken at random. Once few sites are left, the searches run from those.
  for (let idle = 0; needy.length && kept.length && (idle < 16 || needy.length <= kept.length);) {
    const [v] = needy.splice(Math.random() * needy.length, 1), limit = reach(v), before = kept.length;
    const { distance } = search(backArcs, [[arrival[v], 0, 0]], limit);
    kept = kept.filter(({ seeds }) => seeds.some((seed) => distance[seed[0]] + seed[1] <= limit));
    idle = kept.length < before - 1 ? 0 : idle + 1;
    yield;
  }
  const farthest = needy.reduce((far, v) => Math.max(far, reach(v)), 0), sure = [];
  for (const { site, seeds } of kept) {
    const { distance } = needy.length ? search(outArcs, seeds, farthest) : found;
    if (needy.every((v) => distance[arrival[v]] <= reach(v))) sure.push(site);
    yield;
  }
  return sure;
}
