// Where a center may stand, and what that place is called.

const MOST_VISITED = 40; // vertices, in the search for a street with a name
const MAGNET = 12; // pixels, within which a mark of the leeway takes a center

const sites = spotsOf(model.sites);
const streetArcs = edges?.street && arcsOf(edges.source, edges.target, []);

// The two nearest streets, as in "Rua A at Avenida B".
function addressOf({ vertex, edge, offset }) {
  const ways = new Map(),
    seen = new Set();
  const note = (e, way) => edges.street[e] && !ways.has(edges.street[e]) && ways.set(edges.street[e], way);
  const open =
    vertex >= 0
      ? [[0, vertex]]
      : [
          [offset, edges.source[edge]],
          [graph.length[edge] - offset, edges.target[edge]],
        ];
  if (vertex < 0) note(edge, 0);
  while (open.length && seen.size < MOST_VISITED && ways.size < 2) {
    const [way, v] = open.sort((a, b) => b[0] - a[0]).pop();
    if (seen.has(v)) continue;
    seen.add(v);
    for (let arc = streetArcs.first[v + 1] - 1; arc >= streetArcs.first[v]; arc--) {
      note(streetArcs.edge[arc], way);
      open.push([way + graph.length[streetArcs.edge[arc]], streetArcs.to[arc]]);
    }
  }
  const [first, second] = [...ways].map(([street, way]) => ({ name: data.streets[street], way }));
  if (!first || first.way > 0) return first && `off ${first.name}`;
  return first.name + (second ? ` ${second.way ? "near" : "at"} ${second.name}` : "");
}

function placeOf(spot) {
  const { vertex, edge } = spot,
    label = (v) => vertices.label[v] ?? model.ids[v];
  return (
    (streetArcs && addressOf(spot)) ||
    (vertex >= 0 ? label(vertex) : `between ${label(edges.source[edge])} and ${label(edges.target[edge])}`)
  );
}

const centerAtSpot = (spot, number) => ({ ...spot, number, status: "new", place: placeOf(spot) });

// Where the piece `s` has come `along` so far, from 0 to 1.
function spotOnPiece(s, along) {
  const part = (values, i, step) => values[i] * (1 - along) + values[i + step] * along,
    edge = pieces.edge[s];
  const offset = Number((part(pieces.share, 2 * s, 1) * graph.length[edge]).toPrecision(6));
  return {
    vertex: -1,
    edge,
    offset,
    x: part(segments.xy, 4 * s, 2),
    y: part(segments.xy, 4 * s + 1, 2),
    name: null,
    price: null,
  };
}

function spotOnEdge(edge, offset) {
  const share = offset / graph.length[edge] || 0;
  let s = pieces.edge.indexOf(edge);
  while (pieces.edge[s + 1] === edge && pieces.share[2 * s + 1] < share) s++;
  return {
    ...spotOnPiece(s, (share - pieces.share[2 * s]) / (pieces.share[2 * s + 1] - pieces.share[2 * s]) || 0),
    offset,
  };
}

function nearestOnEdge(x, y) {
  const { xy } = segments;
  let least = Infinity,
    piece = -1,
    along = 0;
  for (let s = 0; s < pieces.edge.length; s++) {
    const x0 = screenX(xy, 2 * s),
      y0 = screenY(xy, 2 * s),
      dx = screenX(xy, 2 * s + 1) - x0,
      dy = screenY(xy, 2 * s + 1) - y0;
    const t = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
    const squared = (x0 + t * dx - x) ** 2 + (y0 + t * dy - y) ** 2;
    if (squared < least && (!edges.buildable || edges.buildable[pieces.edge[s]]))
      [least, piece, along] = [squared, s, t];
  }
  const spot = piece < 0 ? null : spotOnPiece(piece, along);
  return spot?.offset > 0 && spot.offset < graph.length[spot.edge] ? spot : null;
}

// Whether a site is free of all centers but one.
function isFreeOf(centers, number) {
  const taken = new Set(centers.filter((center) => center.number !== number).map(spotKey));
  return (site) => !taken.has(spotKey(sites[site]));
}

// A mark of the leeway if one is at hand. Else the nearest site, or a place on an edge if that is allowed and clearly
// nearer.
function spotNear(x, y, number) {
  const mark = nearest(leeway.xy, x, y, MAGNET);
  if (mark >= 0) return sites[leeway.sites[mark]];
  const site = sites[nearest(model.sites.xy, x, y, Infinity, isFreeOf(state.plan.centers, number))];
  const inside = model.anywhere ? nearestOnEdge(x, y) : null;
  const gap = (spot) => (spot ? Math.hypot(onScreen(spot)[0] - x, onScreen(spot)[1] - y) : Infinity);
  return gap(inside) + 3 < gap(site) ? inside : site;
}
