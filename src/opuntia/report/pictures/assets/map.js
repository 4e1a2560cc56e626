"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { vertices, centers, palette } = data;
const canvas = byId("map");
const tip = byId("tip");
const pen = canvas.getContext("2d");
const INK = "#1d2329";

const heaviest = vertices.weight.reduce((a, b) => Math.max(a, b), 0);
const allEqual = vertices.weight.every((weight) => weight === 0 || weight === heaviest);
const heavyFirst = vertices.weight.map((_, v) => v).sort((u, v) => vertices.weight[v] - vertices.weight[u]);
const leftOut = new Set(vertices.leftOut);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// The point (x, y) of the data is drawn at (x * view.scale + view.x, y * view.scale + view.y).
const view = { scale: 1, x: 0, y: 0 };
const screenX = (xy, i) => xy[2 * i] * view.scale + view.x;
const screenY = (xy, i) => xy[2 * i + 1] * view.scale + view.y;
let width = 0, height = 0, wholeScale = 1;

function inSight(xy, i) {
  const x = screenX(xy, i), y = screenY(xy, i);
  return x > -20 && y > -20 && x < width + 20 && y < height + 20;
}

// Drawing

function drawEdges(size) {
  pen.lineWidth = size > 0.34 ? 3 * size : 1 / devicePixelRatio;  // hairlines are many times quicker
  pen.lineCap = size > 0.34 ? "round" : "butt";
  data.segments.forEach((xy, colour) => {
    pen.strokeStyle = palette[colour];
    pen.beginPath();
    for (let i = 0, pending = 0; 2 * i < xy.length; i += 2) {
      const x0 = screenX(xy, i), y0 = screenY(xy, i), x1 = screenX(xy, i + 1), y1 = screenY(xy, i + 1);
      if (Math.max(x0, x1) < 0 || Math.max(y0, y1) < 0 || Math.min(x0, x1) > width || Math.min(y0, y1) > height) continue;
      pen.moveTo(x0, y0);
      pen.lineTo(x1, y1);
      if (++pending % 200 === 0) {  // the time to stroke a path grows faster than its length
        pen.stroke();
        pen.beginPath();
      }
    }
    pen.stroke();
  });
}

function circle(xy, i, radius) {
  pen.beginPath();
  pen.arc(screenX(xy, i), screenY(xy, i), radius, 0, 2 * Math.PI);
}

const sizeFor = (items) => clamp((60 / Math.max(items, 1)) ** 0.3, 0.16, 1);
let clientSize = 1;  // a few clients on many streets stay large

function radiusOf(v, size) {
  if (vertices.weight[v] === 0) return 2 * size;
  return clientSize * (allEqual ? 5.5 : Math.sqrt(10 + 130 * vertices.weight[v] / heaviest));
}

function drawVertices(visible, size) {
  pen.strokeStyle = "#fff";
  pen.lineWidth = size;
  for (const v of visible) {
    const radius = radiusOf(v, size);
    pen.fillStyle = palette[centers.colour[leftOut.has(v) ? -1 : vertices.center[v]] ?? palette.length - 1];
    if (visible.length > 5000 && radius < 2.5) {
      const side = 1.7 * radius;
      pen.fillRect(screenX(vertices.xy, v) - side / 2, screenY(vertices.xy, v) - side / 2, side, side);
      continue;
    }
    circle(vertices.xy, v, radius);
    pen.fill();
    if (size > 0.34 && vertices.weight[v] > 0) pen.stroke();
  }
}

// A label that would cover an earlier one is left out; zooming in makes room for it.
function drawLabels(visible, size) {
  const taken = [];
  Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "top" });
  Object.assign(pen, { fillStyle: INK, strokeStyle: "#fbfbf9", lineWidth: 3, lineJoin: "round" });
  for (const v of visible) {
    const text = vertices.label[v].slice(0, 40), half = pen.measureText(text).width / 2 + 2;
    const x = screenX(vertices.xy, v), y = screenY(vertices.xy, v) + Math.max(radiusOf(v, size), 9) + 4;
    if (taken.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 12)) continue;
    taken.push({ x, y, half });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}

// A mark that would cover an earlier one moves aside, and a line leads to its place.
let marks = new Map();

function roomFor(x, y, size) {
  const others = [...marks.values()];
  for (let step = 0; step <= 40; step++) {
    const reach = size * Math.ceil(step / 8), angle = step * Math.PI / 4;
    const at = [x + reach * Math.cos(angle), y + reach * Math.sin(angle)];
    if (others.every((other) => Math.hypot(other[0] - at[0], other[1] - at[1]) >= size - 2)) return at;
  }
  return [x, y];
}

function drawCenters() {
  const visible = centers.colour.map((_, c) => c).filter((c) => inSight(centers.xy, c));
  const numbered = visible.length <= 80;
  const half = numbered ? 9.5 : clamp(50 / Math.sqrt(visible.length), 1.5, 6);
  Object.assign(pen, { font: "bold 11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(pen, { strokeStyle: INK, lineWidth: Math.min(1.5, half / 3) });
  marks = new Map();
  for (const c of numbered ? visible : []) {
    marks.set(c, roomFor(screenX(centers.xy, c), screenY(centers.xy, c), 2.8 * half));
    circle(centers.xy, c, 1.5);
    pen.lineTo(...marks.get(c));
    pen.stroke();
  }
  for (const c of visible) {
    const [x, y] = marks.get(c) ?? [screenX(centers.xy, c), screenY(centers.xy, c)];
    const turn = c < centers.firstExisting ? 0 : 0.5;
    pen.beginPath();
    for (let corner = 0; corner < 4; corner++) {
      const angle = (corner + turn) * Math.PI / 2;
      pen.lineTo(x + half * Math.SQRT2 * Math.cos(angle), y + half * Math.SQRT2 * Math.sin(angle));
    }
    pen.closePath();
    pen.fillStyle = palette[centers.colour[c]];
    pen.fill();
    pen.stroke();
    pen.fillStyle = "#fff";
    if (numbered) pen.fillText(c + 1, x, y + 0.5, 2 * half);
  }
}

function drawWorst(size) {
  Object.assign(pen, { strokeStyle: data.worstColour, lineWidth: 2.2 });
  for (const v of vertices.worst) {
    circle(vertices.xy, v, Math.max(radiusOf(v, size) + 4, 8));
    pen.stroke();
  }
}

// While a large map moves, its last full drawing is shifted and stretched. It is drawn afresh once it rests.
const last = { image: document.createElement("canvas"), view: null, slow: false };
let resting = 0;

function draw() {
  const began = performance.now();
  const visible = heavyFirst.filter((v) => inSight(vertices.xy, v));
  const size = sizeFor(visible.length);
  clientSize = sizeFor(visible.filter((v) => vertices.weight[v] > 0).length);
  pen.clearRect(0, 0, width, height);
  drawEdges(size);
  drawVertices(visible, size);
  if (visible.length <= 150) drawLabels(visible, size);
  drawCenters();
  drawWorst(size);
  Object.assign(last.image, { width: canvas.width, height: canvas.height }).getContext("2d").drawImage(canvas, 0, 0);
  Object.assign(last, { view: { ...view }, slow: visible.length > 5000 || performance.now() - began > 30 });
}

function moved() {
  tip.hidden = true;
  clearTimeout(resting);
  if (!last.view) return;
  if (!last.slow) return draw();
  const ratio = view.scale / last.view.scale;
  pen.clearRect(0, 0, width, height);
  pen.drawImage(last.image, view.x - last.view.x * ratio, view.y - last.view.y * ratio, width * ratio, height * ratio);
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
  wholeScale = 0.88 * Math.min(width / Math.max(data.size[0], 1), height / Math.max(data.size[1], 1));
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

function showCenter(c) {
  const [x, y] = centers.xy.slice(2 * c, 2 * c + 2);
  let reach = 0;
  vertices.center.forEach((center, v) => {
    if (center === c) reach = Math.max(reach, Math.hypot(vertices.xy[2 * v] - x, vertices.xy[2 * v + 1] - y));
  });
  lookAt(x, y, clamp(reach ? 0.45 * Math.min(width, height) / reach : 0, wholeScale, wholeScale * 20000));
  byId("frame").scrollIntoView({ block: "nearest" });
  draw();
  hover(width / 2, height / 2);
}

// Hovering

function nearest(xy, x, y, within) {
  let found = -1, least = within * within;
  for (let i = 0; 2 * i < xy.length; i++) {
    const squared = (screenX(xy, i) - x) ** 2 + (screenY(xy, i) - y) ** 2;
    if (squared < least) [found, least] = [i, squared];
  }
  return found;
}

const short = (value) => String(value >= 1e6 ? Math.round(value) : Number(value.toPrecision(6)));

function aboutCenter(c) {
  const kind = c < centers.firstExisting ? "Center" : "Existing center";
  return [`${kind} ${c + 1}`, centers.place[c], `Clients: ${centers.clients[c]}, of total weight ${centers.weight[c]}`];
}

function aboutVertex(v) {
  const weight = vertices.weight[v], distance = vertices.distance[v], center = vertices.center[v];
  const cost = data.weightsMultiply ? weight * distance : distance;
  const remark = vertices.worst.includes(v) ? ": worst served" : "";
  return [
    vertices.label[v],
    weight > 0 ? `Weight ${short(weight)}` : "Not a client",
    center < 0 ? "No center is in reach" : `${short(distance)}${data.unit} from center ${center + 1}`,
    ...(leftOut.has(v) ? ["Left out"] : weight > 0 ? [`Cost ${short(cost)}${remark}`] : []),
  ];
}

function hover(x, y) {
  const marked = [...marks].find(([, at]) => Math.hypot(at[0] - x, at[1] - y) < 9)?.[0];
  const c = marked ?? nearest(centers.xy, x, y, 9), v = nearest(vertices.xy, x, y, 14);
  const parts = [...(c >= 0 ? [aboutCenter(c)] : []), ...(v >= 0 ? [aboutVertex(v)] : [])];
  tip.hidden = parts.length === 0;
  tip.textContent = parts.map((lines) => lines.join("\n")).join("\n\n");
  tip.style.left = `${Math.max(0, x + 16 + tip.offsetWidth > width ? x - 16 - tip.offsetWidth : x + 16)}px`;
  tip.style.top = `${clamp(y + 12, 0, height - tip.offsetHeight)}px`;
}

// Events

const pressed = new Map();

function placeOf(event) {
  const box = canvas.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

canvas.addEventListener("pointerdown", (event) => {
  if (event.button === 0) pressed.set(event.pointerId, placeOf(event));
  hover(...placeOf(event));
});
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => pressed.delete(event.pointerId));
addEventListener("pointermove", (event) => {
  const [x, y] = placeOf(event), before = pressed.get(event.pointerId);
  if (!before) return event.target === canvas ? hover(x, y) : (tip.hidden = true);
  pressed.set(event.pointerId, [x, y]);
  const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
  if (!other) return pan(x - before[0], y - before[1]);
  zoom(Math.hypot(x - other[0], y - other[1]) / (Math.hypot(before[0] - other[0], before[1] - other[1]) || 1), ...other);
});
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
byId("reset").onclick = () => {
  lookAtAll();
  draw();
};

addEventListener("DOMContentLoaded", () => {
  const rows = centers.colour.length ? document.querySelectorAll("section:first-child tbody tr") : [];
  rows.forEach((row, c) => {
    row.dataset.center = c;
    row.style.boxShadow = `inset 6px 0 ${palette[centers.colour[c]]}`;
    row.onclick = () => showCenter(c);
  });
  resize();
  new ResizeObserver(resize).observe(canvas);
});
