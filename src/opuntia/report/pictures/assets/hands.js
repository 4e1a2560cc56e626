// Mouse, fingers and keys on the map. A press that hardly moves is a tap. A mouse drags the center that it is on, or
// else the map. One finger scrolls the page, unless a center is in hand; two move the map.

const pressed = new Map();
let press = null;

function pointOf(event) {
  const box = canvas.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

function centerAt(x, y, within) {
  let found = null;
  for (const center of shownPlan().centers) {
    const at = last.isKept ? onScreen(center) : drawn.marks.get(center.number),
      gap = at && Math.hypot(at[0] - x, at[1] - y);
    if (gap < within) [found, within] = [center, gap];
  }
  return found;
}

function hover(x, y) {
  const plan = shownPlan(),
    center = centerAt(x, y, 13),
    client = nearest(vertices.xy, x, y, 7, (v) => vertices.people[v] > 0);
  const v = client < 0 ? nearest(vertices.xy, x, y, 14, (other) => other < outcomeOf(plan).trip.length) : client;
  const site = data.sites ? nearest(data.sites.xy, x, y, 7) : -1;
  canvas.classList.toggle("pointing", Boolean(center));
  if (center) showTip(aboutCenter(center, outcomeOf(plan).loads[plan.centers.indexOf(center)]), x, y);
  else showTip([...(site < 0 ? [] : aboutSite(site)), ...(v < 0 ? [] : aboutVertex(v))], x, y);
}

canvas.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  const at = pointOf(event),
    isFinger = event.pointerType === "touch",
    center = centerAt(...at, isFinger ? 22 : 13);
  pressed.set(event.pointerId, at);
  press = pressed.size > 1 ? null : { at, center, isFinger, isTap: true };
});

// What a press does once it moves: "carry" a center, "pan" the map, or nothing.
function gestureOf({ center, isFinger }) {
  if (state.inHand !== null) return isFinger ? "carry" : "pan";
  if (!center || isFinger || !model) return "pan";
  take(center.number);
  return state.inHand === null ? null : "carry";
}

addEventListener("pointermove", (event) => {
  const [x, y] = pointOf(event),
    before = pressed.get(event.pointerId);
  byId("tip").hidden = true;
  if (!before) return event.target === canvas && (state.inHand === null ? hover(x, y) : aimAt(x, y));
  if (press?.isTap) {
    if (Math.hypot(x - press.at[0], y - press.at[1]) < (press.isFinger ? 20 : 3)) return;
    Object.assign(press, { isTap: false, gesture: gestureOf(press) });
  }
  pressed.set(event.pointerId, [x, y]);
  const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
  if (other)
    zoom(
      Math.hypot(x - other[0], y - other[1]) / (Math.hypot(before[0] - other[0], before[1] - other[1]) || 1),
      ...other,
    );
  if (other) pan((x - before[0]) / 2, (y - before[1]) / 2);
  else if (press?.gesture === "pan") pan(x - before[0], y - before[1]);
  else if (press?.gesture === "carry" && state.inHand !== null) aimAt(x, y);
});

addEventListener("pointerup", (event) => {
  const ended = pressed.delete(event.pointerId) && press;
  press = null;
  if (!ended || !(ended.isTap || ended.gesture === "carry")) return;
  if (state.inHand !== null) {
    aimAt(...pointOf(event));
    putDown();
  } else if (ended.isTap) {
    select(ended.center);
    if (!ended.center) hover(...ended.at);
  }
});

addEventListener("pointercancel", (event) => {
  if (pressed.delete(event.pointerId) && press?.gesture === "carry") giveBack();
  press = null;
});

canvas.addEventListener(
  "touchmove",
  (event) => event.touches.length > 1 && event.cancelable && event.preventDefault(),
  { passive: false },
);
canvas.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), ...pointOf(event));
  },
  { passive: false },
);
canvas.addEventListener("dblclick", (event) => zoom(2, ...pointOf(event)));
canvas.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key],
    isPlacing = state.inHand !== null;
  if (event.ctrlKey || event.metaKey || !(step || factor || (isPlacing && event.key === "Enter"))) return;
  event.preventDefault();
  if (factor) zoom(factor, ...(isPlacing ? aim : []));
  else if (!step) putDown();
  else if (isPlacing) nudge(...step, STRIDE * (event.shiftKey ? 5 : 1));
  else pan(-60 * step[0], -60 * step[1]);
});
addEventListener("keydown", (event) => event.key === "Escape" && (state.inHand === null ? select(null) : giveBack()));
byId("zoom-in").onclick = () => zoom(1.6);
byId("zoom-out").onclick = () => zoom(1 / 1.6);
byId("fit").onclick = () => {
  lookAtAll();
  draw();
};
addEventListener("DOMContentLoaded", () => {
  set(recalled());
  resize();
  new ResizeObserver(resize).observe(canvas);
});
