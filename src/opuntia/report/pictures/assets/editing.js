// Changing the plan. A center is taken in hand, aimed with the pointer or the arrows, and put down or given back.

const STRIDE = 10; // pixels, for one press of an arrow
let aim = null; // where the keyboard points

function take(number) {
  const center = state.plan.centers.find((other) => other.number === number);
  if (center && center.status !== "new")
    return set({ selected: number, message: "An existing center stays where it is. Close it, and add a new one." });
  if (center && !isInSight(...onScreen(center), -10)) lookAt(center.x, center.y, view.scale);
  aim = center ? onScreen(center) : [width / 2, height / 2];
  set({ inHand: number, selected: center ? number : null, draft: null });
}

function aimAt(x, y) {
  const number = state.inHand,
    spot = spotNear(x, y, number),
    now = shownPlan().centers.find((center) => center.number === number);
  aim = [x, y];
  if (spot && (!now || spotKey(now) !== spotKey(spot)))
    set({ draft: withCenter(state.plan, number, centerAtSpot(spot, number)) });
}

// An arrow goes on until another place is the nearest, and the map follows.
function nudge(dx, dy, stride) {
  const now = shownPlan().centers.find((center) => center.number === state.inHand);
  for (let way = stride; way < 2 * Math.max(width, height); way *= 1.25) {
    const at = [aim[0] + dx * way, aim[1] + dy * way],
      spot = spotNear(...at, state.inHand);
    if (!spot || (now && spotKey(spot) === spotKey(now))) continue;
    if (isInSight(...onScreen(spot), -10)) return aimAt(...at);
    lookAt(spot.x, spot.y, view.scale);
    return aimAt(...onScreen(spot));
  }
}

function putDown() {
  if (!state.draft && !selectedCenter()) aimAt(...aim);
  commit(shownPlan(), { selected: state.inHand });
}

const giveBack = () => set({ draft: null, inHand: null });

function remove() {
  const center = selectedCenter(),
    status = { existing: "closed", closed: "existing" }[center?.status];
  if (center) commit(withCenter(state.plan, center.number, status && { ...center, status }));
}

function showActions() {
  const center = selectedCenter(),
    isPlacing = state.inHand !== null,
    isAdding = isPlacing && state.selected === null;
  byId("add").setAttribute("aria-pressed", isAdding);
  byId("move").setAttribute("aria-pressed", isPlacing && !isAdding);
  byId("move").disabled = center?.status !== "new";
  byId("remove").disabled = !center;
  byId("remove").textContent = { existing: "Close", closed: "Reopen" }[center?.status] ?? "Remove";
  byId("undo").disabled = !state.past.length;
  byId("redo").disabled = !state.future.length;
  byId("restore").disabled = !isChanged(state.plan);
  byId("download").disabled = !state.plan.centers.length;
  canvas.classList.toggle("placing", isPlacing);
  const usual = matchMedia("(hover: none)").matches
    ? "Tap a center, and then Move. Two fingers move the map."
    : `Drag a center${data.sites ? " to another site" : ""}, or pick one to see what it serves and where else it could stand.`;
  const placing = "Pick its place on the map, or use the arrow keys and Enter. Esc cancels.";
  byId("hint").textContent =
    state.message || (isPlacing ? placing : center ? `Center ${center.number}: ${labelOf(center)}` : usual);
  byId("hint").classList.toggle("message", Boolean(state.message));
}

for (const [id, number] of [
  ["add", () => nextNumber(state.plan)],
  ["move", () => state.selected],
]) {
  byId(id).onclick = () => {
    if (byId(id).getAttribute("aria-pressed") === "true") return giveBack();
    take(number());
    canvas.focus({ preventScroll: true });
  };
}
byId("remove").onclick = remove;
byId("undo").onclick = undo;
byId("redo").onclick = redo;
byId("restore").onclick = () => commit(given[state.plan.from], { selected: null });
addEventListener("keydown", (event) => {
  if (event.target.type === "number") return;
  const key = event.key.toLowerCase(),
    isCommand = event.ctrlKey || event.metaKey;
  const act = isCommand ? { z: event.shiftKey ? redo : undo, y: redo }[key] : { delete: remove }[key];
  if (!act) return;
  event.preventDefault();
  act();
});
views.push(showActions);
