// Dragging, adding and removing centers, and what comes of it.

const { edges, pieces } = model;
const original = spotsOf(model.start).map((spot, c) => ({ ...state.centers[c], ...spot }));
const beside = scored(spotsOf(model.beside));
let now = null, isAdding = false, lastNumber = original.length;

// Where a center may stand

function placeName({ vertex, edge }) {
  if (!edges) return `at ${model.siteLabels[vertex - arrival.length]}`;
  const streets = new Set();
  edges.street?.forEach((street, e) => {
    if (street && (vertex < 0 ? e === edge : edges.source[e] === vertex || edges.target[e] === vertex)) streets.add(model.streets[street]);
  });
  if (streets.size) return [...streets].slice(0, 2).join(" at ");
  return vertex >= 0 ? `at ${vertices.label[vertex]}` : `between ${vertices.label[edges.source[edge]]} and ${vertices.label[edges.target[edge]]}`;
}

function nearestOnEdge(x, y) {
  const { xy } = segments;
  let least = Infinity, piece = -1, along = 0;
  for (let s = 0; s < pieces.edge.length; s++) {
    const x0 = screenX(xy, 2 * s), y0 = screenY(xy, 2 * s), dx = screenX(xy, 2 * s + 1) - x0, dy = screenY(xy, 2 * s + 1) - y0;
    const t = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
    const squared = (x0 + t * dx - x) ** 2 + (y0 + t * dy - y) ** 2;
    if (squared < least && (!edges.buildable || edges.buildable[pieces.edge[s]])) [least, piece, along] = [squared, s, t];
  }
  if (piece < 0) return null;
  const part = (values, i, step) => values[i] * (1 - along) + values[i + step] * along, edge = pieces.edge[piece];
  const offset = Number((part(pieces.share, 2 * piece, 1) * graph.length[edge]).toPrecision(6));
  const spot = { vertex: -1, edge, offset, x: part(xy, 4 * piece, 2), y: part(xy, 4 * piece + 1, 2) };
  return offset > 0 && offset < graph.length[edge] ? spot : null;
}

// The nearest site, or the nearest place on an edge if that is allowed and clearly nearer.
function spotNear(x, y) {
  const site = nearest(model.sites.xy, x, y, Infinity), inside = model.anywhere ? nearestOnEdge(x, y) : null;
  const atSite = site < 0 ? null : { ...sites[site], x: model.sites.xy[2 * site], y: model.sites.xy[2 * site + 1] };
  const gap = (spot) => (spot ? Math.hypot(onScreen(spot)[0] - x, onScreen(spot)[1] - y) : Infinity);
  const spot = gap(inside) + 3 < gap(atSite) ? inside : atSite;
  return spot && { ...spot, place: placeName(spot) };
}

// The map and the figures

// A piece is reached by either end of its edge, or from a center on that edge.
function colourPieces({ trip, center }) {
  const onEdge = new Map(), hasCenter = new Uint8Array(edges.source.length);
  state.centers.forEach(({ vertex, edge }, c) => {
    if (vertex >= 0) return;
    onEdge.set(edge, [...onEdge.get(edge) ?? [], c]);
    hasCenter[edge] = 1;
  });
  for (let s = 0; s < pieces.edge.length; s++) {
    const e = pieces.edge[s], u = edges.source[e], v = edges.target[e], oneway = edges.oneway[e];
    const offset = graph.length[e] * (pieces.share[2 * s] + pieces.share[2 * s + 1]) / 2;
    const bySource = oneway && !model.outward ? Infinity : trip[u] - leg[u] + offset;
    const byTarget = oneway && model.outward ? Infinity : trip[v] - leg[v] + graph.length[e] - offset;
    let least = Math.min(bySource, byTarget), owner = center[bySource <= byTarget ? u : v];
    if (hasCenter[e]) {
      for (const c of onEdge.get(e)) {
        const ahead = (offset - state.centers[c].offset) * (model.outward ? 1 : -1);
        if ((ahead >= 0 || !oneway) && Math.abs(ahead) <= least) [least, owner] = [Math.abs(ahead), c];
      }
    }
    segments.band[s] = bandOf(least);
    segments.center[s] = least < Infinity ? owner : -1;
  }
}

function joinClients({ trip, center, leftOut }) {
  const served = clients.filter((v) => !leftOut.has(v)), at = (v) => state.centers[center[v]];
  segments.xy = served.flatMap((v) => [vertices.xy[2 * v], vertices.xy[2 * v + 1], at(v).x, at(v).y]);
  segments.band = served.map((v) => bandOf(trip[v]));
  segments.center = served.map((v) => center[v]);
}

// `sign` is 1 where more is better, and -1 where less is.
function compare(row, value, text, sign) {
  const [, before, after] = byId(row).children, [was, is] = [value(beside), value(now)];
  before.textContent = text(was);
  after.textContent = text(is);
  const change = Math.abs(is - was) > 1e-9 * Math.min(is, was) ? sign * (is - was) : 0;
  after.className = change > 0 ? "better" : change < 0 ? "worse" : "";
}

function share(people) {
  const percent = 100 * people / (everyone || 1);
  return `${percent > 99.9 && percent < 100 - 1e-9 ? ">99.9" : digits.format(percent)}%`;
}

function showFigures() {
  const time = byId("time").valueAsNumber, inUnit = (unit) => (value) => (Number.isFinite(value) ? brief(value) + unit : "–");
  compare("count", (of) => of.count, brief, 0);
  compare("cost", (of) => of.cost, (cost) => (cost < Infinity ? inUnit(data.multiplies ? "" : data.unit)(cost) : "Out of reach"), model.within === null ? -1 : 0);
  compare("mean", (of) => of.mean, inUnit(data.unit), -1);
  compare("near", (of) => peopleWithin(of, time), (people) => (time >= 0 ? `${brief(people)}\n${share(people)}` : "–"), 1);
}

function showControls() {
  const usual = `Drag a center${model.listed ? " to another site" : ""}, or pick one to see what it serves${model.leeway === null ? "" : " and where else it could stand"}.`;
  const picked = state.selected && `Center ${state.selected.number}: ${state.selected.place}`;
  byId("hint").textContent = isAdding ? "Now pick the new center's place on the map." : picked ?? usual;
  byId("add").ariaPressed = isAdding;
  byId("remove").disabled = !state.selected;
  byId("restore").disabled = !state.changed;
  byId("download").disabled = !state.centers.length;
}

function update() {
  now = scored(state.centers);
  state.centers.forEach((center, c) => center.load = now.loads[c]);
  Object.assign(vertices, { trip: now.trip, center: now.center, leftOut: now.leftOut, worst: now.worst.slice(0, 200) });
  (edges ? colourPieces : joinClients)(now);
  showFigures();
  showControls();
  listLoads();
  if (last.view) draw();
}

function changed(selected) {
  Object.assign(state, { changed: true, selected });
  update();
  findLeeway();
}

// A center's leeway depends on the others alone, so it stays while that center is dragged. It is found in slices of time.
let finding = 0;

function findLeeway() {
  clearTimeout(finding);
  const { selected } = state, most = byId("most").valueAsNumber;
  state.leeway = [];
  byId("leeway").hidden = !selected || model.leeway === null;
  byId("places").textContent = most >= 0 ? "Searching…" : "Give a cost that is 0 or more.";
  if (byId("leeway").hidden || !(most >= 0)) return;
  const steps = leewayBeside(state.centers.filter((center) => center !== selected), most);
  finding = setTimeout(function go() {
    let step;
    for (const until = performance.now() + 12; !(step = steps.next()).done;) {
      if (performance.now() > until) return (finding = setTimeout(go));
    }
    const n = step.value.length, kind = model.listed ? ["site", "sites"] : ["vertex", "vertices"];
    state.leeway = step.value.flatMap((site) => [model.sites.xy[2 * site], model.sites.xy[2 * site + 1]]);
    byId("places").textContent = n ? `It can stand at ${brief(n)} ${kind[+(n > 1)]}.` : `No ${kind[0]} will do. Allow a higher cost.`;
    draw();
  });
}

// Handing the centers over

// A spreadsheet would run a cell that starts as a formula does. The reader takes the apostrophe off.
function cell(value = "") {
  const text = String(value), inert = /^'*\s*[=+\-@]/.test(text) && !/^-[0-9]+(\.[0-9]+)?$/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function onTheGround({ x, y }) {
  const [left, top, size, squeeze, across180] = model.ground, east = (left + x * size) / squeeze;
  const places = clamp(Math.ceil(-Math.log10(size)) - 1, 0, 20);
  return [across180 && east > 180 ? east - 360 : east, top - y * size].map((value) => Number(value.toFixed(places)));
}

function centersTable() {
  const rows = state.centers.map((center) => {
    const { vertex, edge, offset } = center, id = (v) => model.ids[v];
    const where = vertex >= 0 ? [id(vertex), "", "", "", ""] : ["", edge, id(edges.source[edge]), id(edges.target[edge]), offset];
    return [center.number, center.existing ? "existing" : "new", ...where, ...(model.ground ? onTheGround(center) : [])];
  });
  const header = ["center", "status", "id", "edge", "source", "target", "offset", ...(model.ground ? ["x", "y"] : [])];
  const text = [header, ...rows].map((row) => `${row.map(cell).join(",")}\n`).join("");
  return /[^\x00-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

// Events

function restore() {
  Object.assign(state, { centers: original.map((center) => ({ ...center })), changed: false, selected: null });
  [isAdding, lastNumber] = [false, original.length];
  findLeeway();
  update();
}

function remove() {
  if (!state.selected) return;
  state.centers = state.centers.filter((center) => center !== state.selected);
  changed(null);
}

Object.assign(hands, {
  grab(center) {
    isAdding = false;
    tip.hidden = true;
    if (center !== state.selected) {
      state.selected = center;  // the drag that follows draws it
      findLeeway();
    }
    return true;
  },
  drag(center, x, y) {
    Object.assign(center, spotNear(x, y));
    state.changed = true;
    update();
  },
  tap(x, y) {
    const spot = isAdding && spotNear(x, y);
    if (!spot) return false;
    isAdding = false;
    state.centers.push({ ...spot, number: ++lastNumber, existing: false });
    changed(state.centers.at(-1));
    return true;
  },
  selected() {
    showControls();
    findLeeway();
  },
});
byId("add").onclick = () => {
  isAdding = !isAdding;
  showControls();
};
byId("remove").onclick = remove;
byId("restore").onclick = restore;
byId("download").onclick = () => {
  const href = URL.createObjectURL(new Blob([centersTable()], { type: "text/csv" }));
  Object.assign(element("a"), { href, download: "centers.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
};
byId("time").oninput = showFigures;
byId("most").oninput = () => {
  findLeeway();
  draw();
};
addEventListener("keydown", (event) => {
  if (event.key === "Delete" && event.target.tagName !== "INPUT") remove();
});

byId("beside").textContent = model.besideName;
byId("cost").firstChild.textContent = model.within !== null ? "Longest served" : data.multiplies && model.costUnit ? `Cost,${model.costUnit}` : "Cost";
byId("whom").textContent = NOUN;
byId("time-unit").textContent = data.unit;
byId("time").value = model.within ?? Number(data.tops[Math.floor(0.6 * (data.tops.length - 1) + 0.5)].toPrecision(3));
byId("most").value = model.leeway ?? "";
if (model.listed) state.sites = model.sites.xy;
restore();
