// The marks of centers and sites.

const MOST_NUMBERED = 80;
const isFull = (center, load) => center.capacity > 0 && load >= data.full * center.capacity;

// The kinds of mark differ in shape as well as in colour. The key draws them with this too.
const MARKS = {
  new: { corners: 4, turn: 0, fill: colours.new, edge: colours.ink, text: colours.ink },
  existing: { corners: 4, turn: 0.5, fill: colours.ink, edge: "#fff", text: "#fff" },
  closed: { corners: 4, turn: 0.5, fill: "#fff", edge: colours.ink, isCrossed: true },
  former: { corners: 4, turn: 0, fill: "#fff", edge: colours.ink },
  site: { corners: 3, turn: -0.75, fill: "#fff", edge: colours.ink },
  leeway: { corners: 4, turn: 0, fill: colours.marked, edge: "#fff" },
};

function drawMark(on, kind, x, y, reach) {
  const { corners, turn, fill, edge, isCrossed } = MARKS[kind];
  const points = Array.from({ length: corners }, (_, i) => (2 * Math.PI * (i + turn)) / corners).map((angle) => [
    x + reach * Math.cos(angle),
    y + reach * Math.sin(angle),
  ]);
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
    const x = screenX(xy, i),
      y = screenY(xy, i),
      cell = `${Math.floor(x / reach / 2.5)} ${Math.floor(y / reach / 2.5)}`;
    if (!isInSight(x, y) || cells.has(cell) || Math.hypot(x - clear[0], y - clear[1]) < 7 + reach) continue;
    cells.add(cell);
    drawMark(pen, kind, x, y, reach);
  }
}

// A mark that would cover an earlier one, or people with no place, moves aside, and a line leads to its place.
function roomFor([x, y], size, mustShow) {
  const others = [...drawn.marks.values(), ...(mustShow ? [[x, y]] : [])];
  for (let step = 0; step <= 40; step++) {
    const reach = size * Math.ceil(step / 8),
      angle = (step * Math.PI) / 4;
    const at = [x + reach * Math.cos(angle), y + reach * Math.sin(angle)];
    if (others.every((other) => Math.hypot(other[0] - at[0], other[1] - at[1]) >= size - 2)) return at;
  }
  return [x, y];
}

function placeMarks({ plan, outcome }) {
  const visible = [...plan.centers.entries()]
    .filter(([, center]) => isInSight(...onScreen(center)))
    .sort(([, a], [, b]) => (b.number === state.inHand) - (a.number === state.inHand));
  const isNumbered = visible.length <= MOST_NUMBERED,
    reach = isNumbered ? 13.5 : clamp(70 / Math.sqrt(visible.length), 2, 8);
  drawn.marks = new Map();
  for (const [, center] of visible) {
    const mustShow =
      isNumbered && outcome.journeys && nearest(vertices.xy, ...onScreen(center), 1, (v) => outcome.left[v] > 0) >= 0;
    drawn.marks.set(center.number, isNumbered ? roomFor(onScreen(center), 1.85 * reach, mustShow) : onScreen(center));
  }
  return { visible, isNumbered, reach };
}

function drawCenters({ outcome }, { visible, isNumbered, reach }) {
  Object.assign(pen, {
    strokeStyle: colours.ink,
    lineWidth: 1.5,
    font: "bold 11px system-ui, sans-serif",
    textAlign: "center",
    textBaseline: "middle",
  });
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
    if (isNumbered && isOpen(center))
      Object.assign(pen, { fillStyle: MARKS[center.status].text }).fillText(center.number, x, y + 0.5, 1.4 * reach);
  }
}
