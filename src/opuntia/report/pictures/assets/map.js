// The map, drawn from the state.

const MOST_RINGED = 200,
  CROWD = 5000;
const heaviest = vertices.people[clients[0]],
  allEqual = heaviest === vertices.people[clients.at(-1)];
const sizeFor = (items) => clamp((60 / Math.max(items, 1)) ** 0.3, 0.16, 1);

// What was last drawn: where each center's mark is, and which names found room.
const drawn = { marks: new Map(), labels: [] };

// Colours by trip, or by the change in it. `of` picks one, given the trip now and in the plan that it is compared with.
// Those from `loud` on are drawn larger. The first is for what does not matter.
function paletteOf(outcome) {
  const { tops, bands } = data;
  if (state.showsChange && referencePlan()) {
    const keys = [
      [colours.idle, "No change"],
      [colours.better, "Shorter"],
      [colours.worse, "Longer"],
    ];
    return { keys, loud: 1, of: (trip, before) => [2, 0, 1][gainOf(trip, before) + 1] };
  }
  const farthest = Math.max(outcome.farthest, tops.at(-1)) * (1 + 1e-6);
  const of = (trip) => {
    let band = 0;
    while (trip > tops[band]) band++;
    return trip > farthest ? 0 : band + 1;
  };
  return { keys: bands, loud: bands.length - 1, of };
}

function drawLines(xy, colour, lineWidth, isDrawn = () => true) {
  const isThin = lineWidth <= 1; // hairlines are many times quicker
  Object.assign(pen, {
    strokeStyle: colour,
    lineWidth: isThin ? 1 / devicePixelRatio : lineWidth,
    lineCap: isThin ? "butt" : "round",
  });
  pen.beginPath();
  let pending = 0,
    penX = NaN,
    penY = NaN;
  for (let s = 0; 4 * s < xy.length; s++) {
    if (!isDrawn(s)) continue;
    const x0 = screenX(xy, 2 * s),
      y0 = screenY(xy, 2 * s),
      x1 = screenX(xy, 2 * s + 1),
      y1 = screenY(xy, 2 * s + 1);
    if (Math.max(x0, x1) < 0 || Math.max(y0, y1) < 0 || Math.min(x0, x1) > width || Math.min(y0, y1) > height) continue;
    if (x0 !== penX || y0 !== penY) pen.moveTo(x0, y0);
    pen.lineTo((penX = x1), (penY = y1));
    if (++pending % 200 === 0) {
      // the time to stroke a path grows faster than its length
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
  const served = clients.filter((v) => outcome.left[v] < vertices.people[v]),
    at = (v) => plan.centers[outcome.center[v]];
  const [trip, center, earlier] = [outcome.trip, outcome.center, before.trip].map((values) =>
    served.map((v) => values[v]),
  );
  return {
    xy: served.flatMap((v) => [vertices.xy[2 * v], vertices.xy[2 * v + 1], at(v).x, at(v).y]),
    trip,
    center,
    before: earlier,
  };
}

// What the selected center does not serve is faded, unless it is loud.
function drawStreets(scene, size) {
  const { palette, chosen } = scene,
    { xy, trip, center, before } = linesOf(scene),
    kind = new Uint8Array(trip.length);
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

const radiusOf = (people, size) =>
  size * (allEqual ? 5.5 * Math.sqrt(people / heaviest) : Math.sqrt(8 + (110 * people) / heaviest));

// In a crowd the streets say it all, and only the loud get a dot. People who are not served lie on top.
function drawClients({ outcome, before, palette, chosen }, visible, size) {
  const isCrowd = visible.length > CROWD,
    loud = [];
  const dot = (v, radius, colour) => {
    const x = screenX(vertices.xy, v),
      y = screenY(vertices.xy, v);
    pen.fillStyle = colour;
    if (isCrowd) return pen.fillRect(x - 1, y - 1, 2, 2);
    circle(x, y, radius);
    pen.fill();
    if (size > 0.5) pen.stroke();
  };
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: size });
  for (const v of visible) {
    const i = palette.of(outcome.trip[v], before.trip[v]),
      people = vertices.people[v];
    const left = palette.keys === data.bands ? outcome.left[v] : 0;
    pen.globalAlpha = chosen < 0 || outcome.center[v] === chosen ? 1 : 0.35;
    if (left || i >= palette.loud)
      loud.push([v, Math.max(2, radiusOf(left || people, size)), left ? colours.alarm : palette.keys[i][0]]);
    if (!isCrowd && left < people && i < palette.loud) dot(v, radiusOf(people, size), palette.keys[i][0]);
  }
  pen.globalAlpha = 1;
  for (const each of loud) dot(...each);
}

function drawWorst({ outcome }, size) {
  for (const v of outcome.worst.slice(0, MOST_RINGED)) {
    circle(screenX(vertices.xy, v), screenY(vertices.xy, v), Math.max(radiusOf(vertices.people[v], size) + 4, 9));
    for (const [strokeStyle, lineWidth] of [
      ["#fff", 5.5],
      [colours.alarm, 3],
    ])
      Object.assign(pen, { strokeStyle, lineWidth }).stroke();
  }
}

// The centers that only the other plan has.
function formerCenters(plan) {
  const here = new Set(plan.centers.map(spotKey));
  return state.showsChange
    ? (referencePlan()?.centers.filter((center) => isOpen(center) && !here.has(spotKey(center))) ?? [])
    : [];
}

function draw() {
  const began = performance.now(),
    plan = shownPlan(),
    outcome = outcomeOf(plan),
    center = selectedCenter();
  const before = outcomeOf(referencePlan() ?? plan),
    chosen = center && isOpen(center) ? plan.centers.indexOf(center) : -1;
  const scene = { plan, outcome, before, chosen, palette: paletteOf(outcome) },
    { borders, detours } = isChanged(plan) ? {} : data.plans[plan.from];
  let inView = 0;
  for (let v = 0; v < vertices.people.length; v++) inView += vertices.each * inSight(vertices.xy, v);
  const visible = clients.filter((v) => inSight(vertices.xy, v));
  // A few clients on many streets stay large.
  const size = Math.min(sizeFor(visible.length), 2.5 * sizeFor(inView)) * clamp(Math.min(width, height) / 600, 0.6, 1);
  wipe();
  if (borders && !state.showsChange) drawLines(borders, colours.border, 4);
  drawStreets(scene, sizeFor(inView));
  if (detours && !state.showsChange) drawLines(detours, `${colours.grey}70`, 1);
  drawClients(scene, visible, size);
  const centers = placeMarks(scene),
    names = namesOf(scene, visible, size);
  drawn.labels = Object.values(names)
    .flat()
    .map(({ text }) => text);
  drawLabels(names.streets);
  if (data.sites)
    drawSpots(data.sites.xy, "site", Math.max(3.5, 7 * sizeFor(data.sites.vertex.length) * clamp(width / 700, 0.7, 1)));
  for (const former of formerCenters(plan)) drawMark(pen, "former", ...onScreen(former), 10);
  drawWorst(scene, size);
  drawCenters(scene, centers);
  drawLabels([...names.places, ...names.centers]);
  if (model)
    drawSpots(
      leeway.xy,
      "leeway",
      leeway.sites.length > 200 ? 3.5 : data.sites ? 8 : 5.5,
      drawn.marks.get(state.selected),
    );
  drawScale();
  Object.assign(last, { view: { ...view }, slow: inView > CROWD || performance.now() - began > 30, isKept: false });
}

views.push(() => width && draw());
