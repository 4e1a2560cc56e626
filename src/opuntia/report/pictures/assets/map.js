"use strict";
// The map: drawing it, moving about on it, and pointing at things.

const byId = (id) => document.getElementById(id);
const KINDS = { u1: Uint8Array, i4: Int32Array, f4: Float32Array, f8: Float64Array };

function unpacked(value) {
  if (value?.packed) {
    const text = atob(value.bytes), bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new KINDS[value.packed](bytes.buffer);
  }
  if (value?.constructor === Object) for (const key in value) value[key] = unpacked(value[key]);
  return value;
}

const data = unpacked(JSON.parse(byId("data").textContent));
const { vertices, segments, colours } = data;
const canvas = byId("map"), tip = byId("tip"), pen = canvas.getContext("2d");
const INK = "#1d2329", PAPER = "#fbfbf9";
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const wholes = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const brief = (value) => (Math.abs(value) >= 100 ? wholes : digits).format(value);

// `vertices.center` and `segments.center` count through `centers`. A center keeps its number when others go.
const state = {
  centers: data.centers.place.map((place, c) => ({
    number: c + 1, place, x: data.centers.xy[2 * c], y: data.centers.xy[2 * c + 1],
    existing: c >= data.centers.firstExisting, load: data.centers.load[c], capacity: data.centers.capacity?.[c],
  })),
  selected: null,
  changed: false,
  sites: [],  // x, y, x, y, ... as is the leeway
  leeway: [],
};
// What a page with movable centers puts in the place of these.
const hands = { grab: () => false, drag() {}, tap: () => false, selected() {} };

const clients = Array.from(vertices.people.keys()).filter((v) => vertices.people[v] > 0)
  .sort((u, v) => vertices.people[v] - vertices.people[u]);
const heaviest = vertices.people[clients[0]], allEqual = heaviest === vertices.people[clients.at(-1)];
vertices.leftOut = new Set(vertices.leftOut);

function bandOf(trip) {
  let band = 0;
  while (trip > data.tops[band]) band++;
  return band;
}

// The point (x, y) of the data is drawn at (x * view.scale + view.x, y * view.scale + view.y).
const view = { scale: 1, x: 0, y: 0 };
const screenX = (xy, i) => xy[2 * i] * view.scale + view.x;
const screenY = (xy, i) => xy[2 * i + 1] * view.scale + view.y;
const onScreen = ({ x, y }) => [x * view.scale + view.x, y * view.scale + view.y];
let width = 0, height = 0, wholeScale = 1;

const isInSight = (x, y) => x > -20 && y > -20 && x < width + 20 && y < height + 20;
const inSight = (xy, i) => isInSight(screenX(xy, i), screenY(xy, i));

// Drawing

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

// What the selected center does not serve is faded.
function drawSegments(size) {
  const chosen = state.centers.indexOf(state.selected), { band, center } = segments;
  if (!state.changed) drawLines(data.borders, colours.border, 4);
  for (const isFaded of chosen < 0 ? [false] : [true, false]) {
    pen.globalAlpha = isFaded ? 0.35 : 1;
    colours.bands.forEach((colour, b) => {
      drawLines(segments.xy, colour, 3 * size, (s) => band[s] === b && (chosen >= 0 && center[s] !== chosen) === isFaded);
    });
  }
  drawLines(data.detours, colours.marked, 1);
}

function circle(x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

function drawSquares(xy, colour, side) {
  pen.fillStyle = colour;
  for (let i = 0; 2 * i < xy.length; i++) pen.fillRect(screenX(xy, i) - side / 2, screenY(xy, i) - side / 2, side, side);
}

const sizeFor = (items) => clamp((60 / Math.max(items, 1)) ** 0.3, 0.16, 1);
let clientSize = 1;  // a few clients on many streets stay large

const radiusOf = (v) => clientSize * (allEqual ? 5.5 : Math.sqrt(8 + 110 * vertices.people[v] / heaviest));

// In a crowd the streets say it all, and only those who are left out get a dot.
function drawClients(visible) {
  const chosen = state.centers.indexOf(state.selected), isCrowd = visible.length > 5000;
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: clientSize, fillStyle: colours.alarm });
  for (const v of visible) {
    const band = bandOf(vertices.trip[v]), isOut = vertices.leftOut.has(v);
    const x = screenX(vertices.xy, v), y = screenY(vertices.xy, v);
    if (isCrowd) {
      if (isOut) pen.fillRect(x - 1, y - 1, 2, 2);
      continue;
    }
    pen.globalAlpha = chosen < 0 || vertices.center[v] === chosen ? 1 : 0.35;
    pen.fillStyle = isOut ? colours.alarm : colours.bands[band];
    circle(x, y, radiusOf(v));
    pen.fill();
    if (clientSize > 0.5) pen.stroke();
  }
  pen.globalAlpha = 1;
}

// A label that would cover an earlier one is left out; zooming in makes room for it.
function drawLabels(visible) {
  const taken = [];
  Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "top" });
  Object.assign(pen, { fillStyle: INK, strokeStyle: PAPER, lineWidth: 3, lineJoin: "round" });
  for (const v of visible) {
    const text = vertices.label[v].slice(0, 40), half = pen.measureText(text).width / 2 + 2;
    const x = screenX(vertices.xy, v), y = screenY(vertices.xy, v) + Math.max(radiusOf(v), 9) + 4;
    if (taken.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 12)) continue;
    taken.push({ x, y, half });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}

// A mark that would cover an earlier one moves aside, and a line leads to its place.
let marks = new Map();

function roomFor([x, y], size) {
  const others = [...marks.values()];
  for (let step = 0; step <= 40; step++) {
    const reach = size * Math.ceil(step / 8), angle = step * Math.PI / 4;
    const at = [x + reach * Math.cos(angle), y + reach * Math.sin(angle)];
    if (others.every((other) => Math.hypot(other[0] - at[0], other[1] - at[1]) >= size - 2)) return at;
  }
  return [x, y];
}

function drawCenters() {
  const visible = state.centers.filter((center) => isInSight(...onScreen(center)));
  const numbered = visible.length <= 80;
  const half = numbered ? 9.5 : clamp(50 / Math.sqrt(visible.length), 1.5, 6);
  Object.assign(pen, { font: "bold 11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(pen, { strokeStyle: INK, lineWidth: Math.min(1.5, half / 5) });
  marks = new Map();
  for (const center of visible) {
    marks.set(center, numbered ? roomFor(onScreen(center), 2.6 * half) : onScreen(center));
    if (!numbered) continue;
    circle(...onScreen(center), 1.5);
    pen.lineTo(...marks.get(center));
    pen.stroke();
  }
  pen.strokeStyle = "#fff";
  for (const [center, [x, y]] of marks) {
    pen.beginPath();
    for (let corner = 0; corner < 4; corner++) {
      const angle = (corner + (center.existing ? 0.5 : 0)) * Math.PI / 2;
      pen.lineTo(x + half * Math.SQRT2 * Math.cos(angle), y + half * Math.SQRT2 * Math.sin(angle));
    }
    pen.closePath();
    pen.fillStyle = center === state.selected ? "#96106a" : INK;
    pen.fill();
    pen.stroke();
    pen.fillStyle = "#fff";
    if (numbered) pen.fillText(center.number, x, y + 0.5, 2 * half);
  }
}

function drawWorst() {
  Object.assign(pen, { strokeStyle: colours.alarm, lineWidth: 2.2 });
  for (const v of vertices.worst) {
    circle(screenX(vertices.xy, v), screenY(vertices.xy, v), Math.max(radiusOf(v) + 4, 8));
    pen.stroke();
  }
}

function drawScale() {
  if (!data.scale) return;
  const [size, unit] = data.scale, least = 55 * size / view.scale, power = 10 ** Math.floor(Math.log10(least));
  const length = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  const textContent = unit === "m" && length >= 1000 ? `${brief(length / 1000)} km` : `${brief(length)} ${unit}`;
  Object.assign(byId("scale"), { hidden: false, textContent }).style.width = `${length / size * view.scale}px`;
}

// While a large map moves, its last full drawing is shifted and stretched. It is drawn afresh once it rests.
const last = { image: document.createElement("canvas"), view: null, slow: false, isKept: false };
let resting = 0;

function draw() {
  const began = performance.now();
  let inView = 0;
  for (let v = 0; v < vertices.people.length; v++) inView += inSight(vertices.xy, v);
  const visible = clients.filter((v) => inSight(vertices.xy, v));
  clientSize = Math.min(sizeFor(visible.length), 2.5 * sizeFor(inView)) * clamp(Math.min(width, height) / 600, 0.6, 1);
  pen.clearRect(0, 0, width, height);
  drawSegments(sizeFor(inView));
  drawClients(visible);
  drawSquares(state.sites, "#59626b", 7 * sizeFor(state.sites.length / 2));
  drawSquares(state.leeway, colours.marked, Math.max(3, 9 * sizeFor(inView)));
  if (inView <= 150) drawLabels(visible);
  drawWorst();
  drawCenters();
  drawScale();
  Object.assign(last, { view: { ...view }, slow: inView > 5000 || performance.now() - began > 30, isKept: false });
}

function moved() {
  tip.hidden = true;
  clearTimeout(resting);
  if (!last.view) return;
  if (!last.slow) return draw();
  if (!last.isKept) Object.assign(last.image, { width: canvas.width, height: canvas.height }).getContext("2d").drawImage(canvas, 0, 0);
  last.isKept = true;
  const ratio = view.scale / last.view.scale;
  pen.clearRect(0, 0, width, height);
  pen.drawImage(last.image, view.x - last.view.x * ratio, view.y - last.view.y * ratio, width * ratio, height * ratio);
  drawScale();
  resting = setTimeout(draw, 150);
}

// Moving about

function lookAt(x, y, scale) {
  Object.assign(view, { scale, x: width / 2 - x * scale, y: height / 2 - y * scale });
}

const lookAtAll = () => lookAt(data.size[0] / 2, data.size[1] / 2, wholeScale);

function resize() {
  if (!canvas.clientWidth || (canvas.clientWidth === width && canvas.clientHeight === height)) return;
  const middle = [(width / 2 - view.x) / view.scale, (height / 2 - view.y) / view.scale], zoomed = view.scale / wholeScale;
  [width, height] = [canvas.clientWidth, canvas.clientHeight];
  Object.assign(canvas, { width: Math.ceil(width * devicePixelRatio), height: Math.ceil(height * devicePixelRatio) });
  pen.scale(devicePixelRatio, devicePixelRatio);
  wholeScale = 0.9 * Math.min(width / Math.max(data.size[0], 1), height / Math.max(data.size[1], 1));
  if (last.view) lookAt(...middle, zoomed * wholeScale);
  else lookAtAll();
  draw();
}

function zoom(factor, x = width / 2, y = height / 2) {
  const ratio = clamp(view.scale * factor, wholeScale / 2, wholeScale * 20000) / view.scale;
  Object.assign(view, { scale: view.scale * ratio, x: x - (x - view.x) * ratio, y: y - (y - view.y) * ratio });
  moved();
}

function pan(x, y) {
  view.x += x;
  view.y += y;
  moved();
}

// Pointing

function nearest(xy, x, y, within, isOne = () => true) {
  let found = -1, least = within * within;
  for (let i = 0; 2 * i < xy.length; i++) {
    const squared = (screenX(xy, i) - x) ** 2 + (screenY(xy, i) - y) ** 2;
    if (squared < least && isOne(i)) [found, least] = [i, squared];
  }
  return found;
}

function centerAt(x, y, within) {
  const all = [...marks];
  if (last.isKept) all.forEach((entry) => entry[1] = onScreen(entry[0]));  // the marks have not been drawn again yet
  const gaps = all.map(([, at]) => Math.hypot(at[0] - x, at[1] - y)), least = gaps.reduce((a, b) => Math.min(a, b), within);
  return all[gaps.indexOf(least)]?.[0];
}

const loadOf = (center) => brief(center.load) + (center.capacity === undefined ? "" : ` of ${brief(center.capacity)}`);
const NOUN = data.noun[0].toUpperCase() + data.noun.slice(1);

function aboutCenter(center) {
  return [`${center.existing ? "Existing center" : "Center"} ${center.number}`, center.place, `${NOUN}: ${loadOf(center)}`];
}

function aboutVertex(v) {
  const people = vertices.people[v], trip = vertices.trip[v], center = state.centers[vertices.center[v]];
  return [
    vertices.label[v],
    people === 0 ? "Not a client" : data.noun !== "clients" && `${NOUN}: ${brief(people)}`,
    center ? `${brief(trip)}${data.unit} from center ${center.number}` : "No center is in reach",
    people > 0 && center && data.multiplies && `Cost ${brief(people * trip)}`,
    vertices.leftOut.has(v) ? "Left out" : vertices.worst.includes(v) && "Worst served",
  ].filter(Boolean);
}

function hover(x, y) {
  const center = centerAt(x, y, 13), client = nearest(vertices.xy, x, y, 7, (v) => vertices.people[v] > 0);
  const v = client < 0 ? nearest(vertices.xy, x, y, 14) : client;
  const lines = center ? aboutCenter(center) : v >= 0 ? aboutVertex(v) : [];
  canvas.style.cursor = center ? "pointer" : "";
  tip.hidden = lines.length === 0;
  tip.textContent = lines.join("\n");
  tip.style.left = `${Math.max(0, x + 16 + tip.offsetWidth > width ? x - 16 - tip.offsetWidth : x + 16)}px`;
  tip.style.top = `${clamp(y + 12, 0, height - tip.offsetHeight)}px`;
}

// Events. A press that hardly moves is a tap. One that began on a movable center drags it, and any other the map.

const pressed = new Map();
let press = null;

function placeOf(event) {
  const box = canvas.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

canvas.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  const at = placeOf(event), isFinger = event.pointerType === "touch", center = centerAt(...at, isFinger ? 22 : 13);
  pressed.set(event.pointerId, at);
  press = pressed.size > 1 ? null : { at, center, slack: isFinger ? 8 : 3, isTap: true };
});
addEventListener("pointermove", (event) => {
  const [x, y] = placeOf(event), before = pressed.get(event.pointerId);
  if (!before) return event.target === canvas ? hover(x, y) : (tip.hidden = true);
  if (press?.isTap) {
    if (Math.hypot(x - press.at[0], y - press.at[1]) < press.slack) return;
    Object.assign(press, { isTap: false, isHeld: press.center && hands.grab(press.center) });
  }
  pressed.set(event.pointerId, [x, y]);
  const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
  if (press?.isHeld) hands.drag(press.center, x, y);
  else if (!other) pan(x - before[0], y - before[1]);
  else zoom(Math.hypot(x - other[0], y - other[1]) / (Math.hypot(before[0] - other[0], before[1] - other[1]) || 1), ...other);
});
for (const type of ["pointerup", "pointercancel"]) {
  addEventListener(type, (event) => {
    if (pressed.delete(event.pointerId) && press?.isTap && type === "pointerup" && !hands.tap(...press.at)) {
      select(press.center ?? null);
      if (!press.center) hover(...press.at);
    }
    press = null;
  });
}
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), ...placeOf(event));
}, { passive: false });
canvas.addEventListener("dblclick", (event) => zoom(2, ...placeOf(event)));
canvas.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
  const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
  if (event.ctrlKey || event.metaKey || !(step || factor)) return;
  event.preventDefault();
  if (step) pan(...step);
  else zoom(factor);
});
byId("zoom-in").onclick = () => zoom(1.6);
byId("zoom-out").onclick = () => zoom(1 / 1.6);
byId("fit").onclick = () => {
  lookAtAll();
  draw();
};
addEventListener("DOMContentLoaded", () => {
  listLoads();
  resize();
  new ResizeObserver(resize).observe(canvas);
});
