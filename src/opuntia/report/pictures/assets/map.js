// The map, drawn from the state.

const MOST_NUMBERED = 80, MOST_NAMED = 150, MOST_RINGED = 200, CROWD = 5000;
const heaviest = vertices.people[clients[0]], allEqual = heaviest === vertices.people[clients.at(-1)];
const sizeFor = (items) => clamp((60 / Math.max(items, 1)) ** 0.3, 0.16, 1);
const isFull = (center, load) => center.capacity > 0 && load >= data.full * center.capacity;

// What was last drawn: where each center's mark is, and which names found room.
const drawn = { marks: new Map(), labels: [] };

// Colours by trip, or by the change in it. `of` picks one, given the trip now and in the plan that it is compared with.
// Those from `loud` on are drawn larger. The first is for what does not matter.
function paletteOf(outcome) {
  const { tops, bands } = data;
  if (state.showsChange && referencePlan()) {
    const keys = [[colours.idle, "No change"], [colours.better, "Shorter"], [colours.worse, "Longer"]];
    return { keys, loud: 1, of: (trip, before) => [2, 0, 1][gainOf(trip, before) + 1] };
  }
  const farthest = Math.max(outcome.longest, tops.at(-1)) * (1 + 1e-6);
  const of = (trip) => {
    let band = 0;
    while (trip > tops[band]) band++;
    return trip > farthest ? 0 : band + 1;
  };
  return { keys: bands, loud: bands.length - 1, of };
}

function drawLines(xy, colour, lineWidth, isDrawn = () => true) {
  const isThin = lineWidth <= 1;  // hairlines are many times quicker
  Object.assign(pen, { strokeStyle: colour, lineWidth: isThin ? 1 / devicePixelRatio : lineWidth, lineCap: isThin ? "butt" : "round" });
  pen.beginPath();
  let pending = 0, penX = NaN, penY = NaN;
  for (let s = 0; 4 * s < xy.length; s++) {
    if (!isDrawn(s)) continue;
    const x0 = screenX(xy, 2 * s), y0 = screenY(xy, 2 * s), x1 = screenX(xy, 2 * s + 1), y1 = screenY(xy, 2 * s + 1);
    if (Math.max(x0, x1) < 0 || Math.max(y0, y1) < 0 || Math.min(x0, x1) > width || Math.min(y0, y1) > height) continue;
    if (x0 !== penX || y0 !== penY) pen.moveTo(x0, y0);
    pen.lineTo(penX = x1, penY = y1);
    if (++pending % 200 === 0) {  // the time to stroke a path grows faster than its length
      pen.stroke();
      pen.beginPath();
      penX = NaN;
    }
  }
  pen.stroke();
}

// A matrix has no streets, so lines join its clients to their centers.
function linesOf({ plan, outcome, before }) {
  if (segments) return { ...outcome.lines, xy: segments.xy, before: before.lines.trip };
  const served = clients.filter((v) => outcome.left[v] < vertices.people[v]), at = (v) => plan.centers[outcome.center[v]];
  const [trip, center, earlier] = [outcome.trip, outcome.center, before.trip].map((values) => served.map((v) => values[v]));
  return { xy: served.flatMap((v) => [vertices.xy[2 * v], vertices.xy[2 * v + 1], at(v).x, at(v).y]), trip, center, before: earlier };
}

// What the selected center does not serve is faded, unless it is loud.
function drawStreets(scene, size) {
  const { palette, chosen } = scene, { xy, trip, center, before } = linesOf(scene), kind = new Uint8Array(trip.length);
  for (let s = 0; s < kind.length; s++) {
    const colour = palette.of(trip[s], before[s]);
    kind[s] = 2 * colour + (chosen >= 0 && center[s] !== chosen && colour < palette.loud);
  }
  for (const isFaded of chosen < 0 ? [0] : [1, 0]) {
    pen.globalAlpha = isFaded ? 0.35 : 1;
    palette.keys.forEach(([colour], i) => drawLines(xy, colour, 3 * size, (s) => kind[s] === 2 * i + isFaded));
  }
}

function circle(x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

const radiusOf = (people, size) => size * (allEqual ? 5.5 * Math.sqrt(people / heaviest) : Math.sqrt(8 + 110 * people / heaviest));

// In a crowd the streets say it all, and only the loud get a dot. People who are not served lie on top.
function drawClients({ outcome, before, palette, chosen }, visible, size) {
  const isCrowd = visible.length > CROWD, loud = [];
  const dot = (v, radius, colour) => {
    const x = screenX(vertices.xy, v), y = screenY(vertices.xy, v);
    pen.fillStyle = colour;
    if (isCrowd) return pen.fillRect(x - 1, y - 1, 2, 2);
    circle(x, y, radius);
    pen.fill();
    if (size > 0.5) pen.stroke();
  };
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: size });
  for (const v of visible) {
    const i = palette.of(outcome.trip[v], before.trip[v]), people = vertices.people[v];
    const left = palette.keys === data.bands ? outcome.left[v] : 0;
    pen.globalAlpha = chosen < 0 || outcome.center[v] === chosen ? 1 : 0.35;
    if (left || i >= palette.loud) loud.push([v, Math.max(2, radiusOf(left || people, size)), left ? colours.alarm : palette.keys[i][0]]);
    if (!isCrowd && left < people && i < palette.loud) dot(v, radiusOf(people, size), palette.keys[i][0]);
  }
  pen.globalAlpha = 1;
  for (const each of loud) dot(...each);
}

function drawWorst({ outcome }, size) {
  for (const v of outcome.worst.slice(0, MOST_RINGED)) {
    circle(screenX(vertices.xy, v), screenY(vertices.xy, v), Math.max(radiusOf(vertices.people[v], size) + 4, 9));
    for (const [strokeStyle, lineWidth] of [["#fff", 5.5], [colours.alarm, 3]]) Object.assign(pen, { strokeStyle, lineWidth }).stroke();
  }
}

// The kinds of mark differ in shape as well as in colour. The key draws them with this too.
const MARKS = {
  new: { corners: 4, turn: 0, fill: colours.new, edge: colours.ink, text: colours.ink },
  existing: { corners: 4, turn: 0.5, fill: colours.ink, edge: "#fff", text: "#fff" },
  closed: { corners: 4, turn: 0.5, fill: "#fff", edge: colours.ink, isCrossed: true },
  former: { corners: 4, turn: 0, fill: "#ffffffb0", edge: colours.grey },
  site: { corners: 3, turn: -0.75, fill: "#fff", edge: colours.ink },
  leeway: { corners: 4, turn: 0, fill: colours.marked, edge: "#fff" },
};

function drawMark(on, kind, x, y, reach) {
  const { corners, turn, fill, edge, isCrossed } = MARKS[kind];
  const points = Array.from({ length: corners }, (_, i) => 2 * Math.PI * (i + turn) / corners)
    .map((angle) => [x + reach * Math.cos(angle), y + reach * Math.sin(angle)]);
  on.beginPath();
  for (const point of points) on.lineTo(...point);
  on.closePath();
  Object.assign(on, { fillStyle: fill, strokeStyle: edge, lineWidth: Math.min(1.5, reach / 5), lineJoin: "miter" });
  on.fill();
  on.stroke();
  if (!isCrossed) return;
  on.beginPath();
  for (const i of [0, 1]) {
    on.moveTo(...points[i]);
    on.lineTo(...points[i + 2]);
  }
  Object.assign(on, { strokeStyle: colours.alarm, lineWidth: reach / 5 }).stroke();
}

// Marks that would run together are thinned, so that the map shows through. None hides the number at `clear`.
function drawSpots(xy, kind, reach, clear = [-99, -99]) {
  const cells = new Set();
  for (let i = 0; 2 * i < xy.length; i++) {
    const x = screenX(xy, i), y = screenY(xy, i), cell = `${Math.floor(x / reach / 2.5)} ${Math.floor(y / reach / 2.5)}`;
    if (!isInSight(x, y) || cells.has(cell) || Math.hypot(x - clear[0], y - clear[1]) < 9) continue;
    cells.add(cell);
    drawMark(pen, kind, x, y, reach);
  }
}

// A mark that would cover an earlier one, or people with no place, moves aside, and a line leads to its place.
function roomFor([x, y], size, mustShow) {
  const others = [...drawn.marks.values(), ...(mustShow ? [[x, y]] : [])];
  for (let step = 0; step <= 40; step++) {
    const reach = size * Math.ceil(step / 8), angle = step * Math.PI / 4;
    const at = [x + reach * Math.cos(angle), y + reach * Math.sin(angle)];
    if (others.every((other) => Math.hypot(other[0] - at[0], other[1] - at[1]) >= size - 2)) return at;
  }
  return [x, y];
}

function placeMarks({ plan, outcome }) {
  const visible = [...plan.centers.entries()].filter(([, center]) => isInSight(...onScreen(center)))
    .sort(([, a], [, b]) => (b.number === state.inHand) - (a.number === state.inHand));
  const isNumbered = visible.length <= MOST_NUMBERED, reach = isNumbered ? 13.5 : clamp(70 / Math.sqrt(visible.length), 2, 8);
  drawn.marks = new Map();
  for (const [, center] of visible) {
    const mustShow = outcome.placed && data.isWhole && outcome.left[center.vertex] > 0;
    drawn.marks.set(center.number, isNumbered ? roomFor(onScreen(center), 1.85 * reach, mustShow) : onScreen(center));
  }
  return { visible, isNumbered, reach };
}

function drawCenters({ outcome }, { visible, isNumbered, reach }) {
  Object.assign(pen, { strokeStyle: colours.ink, lineWidth: 1.5, font: "bold 11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  for (const [, center] of isNumbered ? visible : []) {
    circle(...onScreen(center), 1.5);
    pen.lineTo(...drawn.marks.get(center.number));
    pen.stroke();
  }
  for (const [c, center] of visible.reverse()) {
    const [x, y] = drawn.marks.get(center.number);
    const ring = center.number === state.selected ? colours.marked : isFull(center, outcome.loads[c]) && colours.full;
    if (ring) {
      circle(x, y, 1.2 * reach);
      Object.assign(pen, { fillStyle: "#fff", strokeStyle: ring, lineWidth: reach / 4 }).fill();
      pen.stroke();
    }
    drawMark(pen, center.status, x, y, reach);
    if (isNumbered && isOpen(center)) Object.assign(pen, { fillStyle: MARKS[center.status].text }).fillText(center.number, x, y + 0.5, 1.4 * reach);
  }
}

function drawNames({ plan, outcome }, visible, size) {
  const rings = outcome.worst.slice(0, MOST_RINGED).map((v) => [screenX(vertices.xy, v), screenY(vertices.xy, v)]);
  const taken = [...(drawn.marks.size > MOST_NAMED ? [] : drawn.marks.values()), ...rings];
  const ofCenters = drawn.marks.size > MOST_NUMBERED / 2 ? [] : plan.centers.flatMap((center, c) => {
    const at = drawn.marks.get(center.number), text = [center.name, isFull(center, outcome.loads[c]) && "full"].filter(Boolean).join(": ");
    return at && text ? [{ text, x: at[0], y: at[1] - 24 }] : [];
  });
  const named = visible.filter((v) => vertices.label[v]);
  const ofClients = named.length > MOST_NAMED && allEqual ? [] : named.slice(0, MOST_NAMED).map((v) => (
    { text: vertices.label[v], x: screenX(vertices.xy, v), y: screenY(vertices.xy, v) + Math.max(radiusOf(vertices.people[v], size), 9) + 10 }
  ));
  drawn.labels = [
    ...drawLabels(ofCenters, taken, "bold 11px", colours.ink),
    ...drawLabels(ofClients, taken, "11px", colours.ink, named.length > MOST_NAMED ? 40 : 12),
    ...(segments?.street ? drawLabels(streetsInSight(), taken, "11px", "#3c444c", view.scale < 2 * wholeScale ? 30 : 18) : []),
  ];
}

// The centers that only the other plan has.
function formerCenters(plan) {
  const here = new Set(plan.centers.map(spotKey));
  return state.showsChange ? referencePlan()?.centers.filter((center) => isOpen(center) && !here.has(spotKey(center))) ?? [] : [];
}

function draw() {
  const began = performance.now(), plan = shownPlan(), outcome = outcomeOf(plan), center = selectedCenter();
  const before = outcomeOf(referencePlan() ?? plan), chosen = center && isOpen(center) ? plan.centers.indexOf(center) : -1;
  const scene = { plan, outcome, before, chosen, palette: paletteOf(outcome) }, { borders, detours } = isChanged(plan) ? {} : data.plans[plan.from];
  let inView = 0;
  for (let v = 0; v < vertices.people.length; v++) inView += inSight(vertices.xy, v);
  const visible = clients.filter((v) => inSight(vertices.xy, v));
  // A few clients on many streets stay large.
  const size = Math.min(sizeFor(visible.length), 2.5 * sizeFor(inView)) * clamp(Math.min(width, height) / 600, 0.6, 1);
  pen.clearRect(0, 0, width, height);
  if (borders && !state.showsChange) drawLines(borders, colours.border, 4);
  drawStreets(scene, sizeFor(inView));
  if (detours && !state.showsChange) drawLines(detours, `${colours.grey}70`, 1);
  drawClients(scene, visible, size);
  const centers = placeMarks(scene);
  drawNames(scene, visible, size);
  if (data.sites) drawSpots(data.sites, "site", Math.max(3.5, 7 * sizeFor(data.sites.length / 2) * clamp(width / 700, 0.7, 1)));
  for (const former of formerCenters(plan)) drawMark(pen, "former", ...onScreen(former), 10);
  drawWorst(scene, size);
  drawCenters(scene, centers);
  if (model) drawSpots(leeway.xy, "leeway", leeway.sites.length > 200 ? 3.5 : 5.5, drawn.marks.get(state.selected));
  drawScale();
  Object.assign(last, { view: { ...view }, slow: inView > CROWD || performance.now() - began > 30, isKept: false });
}

function showKey() {
  const plan = shownPlan(), outcome = outcomeOf(plan), { keys } = paletteOf(outcome), isPlain = keys === data.bands;
  const has = (status) => plan.centers.some((center) => center.status === status), extras = isChanged(plan) || !isPlain ? {} : data.plans[plan.from];
  const entry = (sign, label) => {
    const span = element("span", label);
    span.prepend(sign);
    return span;
  };
  const swatch = (className, color) => {
    const sign = element("i", "", { className });
    sign.style.color = color;
    return sign;
  };
  const mark = (kind) => {
    const sign = element("canvas", "", { width: 32, height: 32 });
    drawMark(sign.getContext("2d"), kind, 16, 16, 14);
    return sign;
  };
  const signs = [
    [has("new"), newLabel(plan), () => mark("new")],
    [has("existing"), "Existing center", () => mark("existing")],
    [has("closed"), "Closed", () => mark("closed")],
    [formerCenters(plan).length, `Only in ${nameOf(referencePlan() ?? plan)}`, () => mark("former")],
    [data.sites, "Possible site", () => mark("site")],
    [model && leeway.sites.length, "It could stand here", () => mark("leeway")],
    [plan.centers.some((center, c) => isFull(center, outcome.loads[c])), "Full", () => swatch("ring", colours.full)],
    [true, words.dots, () => swatch("dot", colours.grey)],
    [outcome.worst.length, "Worst served", () => swatch("ring", colours.alarm)],
    [isPlain && unserved(outcome), words.left, () => swatch("dot", colours.alarm)],
    [extras.borders?.length, "Edge of a center's area", () => swatch("band", colours.border)],
    [extras.detours?.length, "Sent past a nearer center", () => swatch("line", colours.grey)],
  ].filter(([isShown]) => isShown);
  const title = isPlain ? words.trip : `${words.trip}, against ${nameOf(referencePlan())}`;
  const key = JSON.stringify([title, signs.map(([, label]) => label)]);
  if (key === byId("key").dataset.shown) return;
  byId("key").dataset.shown = key;
  byId("bands").replaceChildren(element("span", `${title}:`), ...[...keys.slice(1), keys[0]].map(([colour, label]) => entry(swatch("band", colour), label)));
  byId("key").replaceChildren(...signs.map(([, label, sign]) => entry(sign(), label)));
}

views.push(showKey, () => width && draw());
