// The plan is one value that never changes: { from, centers }. Every view is drawn from `state`, and only `set` alters
// that. A center keeps its number for life, and its status is "new", "existing" or "closed".

const MOST_UNDONE = 100,
  STORE = `opuntia ${byId("data").dataset.key}`;

// A spot is { vertex }, or { edge, offset } with a vertex of -1, and is drawn at x, y.
const spotsOf = ({ vertex, edge, offset, xy, name, price }) =>
  Array.from(vertex, (v, i) => ({
    vertex: v,
    edge: edge[i],
    offset: offset[i],
    x: xy[2 * i],
    y: xy[2 * i + 1],
    name: name?.[i] ?? null,
    price: price?.[i] ?? null,
  }));
const spotKey = ({ vertex, edge, offset }) => (vertex >= 0 ? `${vertex}` : `${edge}+${offset}`);
const isOpen = (center) => center.status !== "closed";
const planKey = (centers) => centers.map((center) => `${center.status} ${spotKey(center)}`).join();

// A center that was only given to be scored can move as a new one can, but is not called new.
const statusOf = (word) => ({
  status: ["existing", "closed"].includes(word) ? word : "new",
  isGiven: word === "given",
});
const given = data.plans.map(({ centers, firstNumber }, from) => ({
  from,
  centers: spotsOf(centers).map((spot, c) => ({
    ...spot,
    ...statusOf(centers.status[c]),
    number: firstNumber + c,
    place: centers.place[c],
    capacity: centers.capacity?.[c],
  })),
}));
const isChanged = (plan) => plan !== given[plan.from];
const nameOf = (plan) => (isChanged(plan) ? "Your plan" : data.plans[plan.from].name);

// A plan that comes back to where it began is the given one again.
function withCenters({ from }, centers) {
  return !centers || planKey(centers) === planKey(given[from].centers) ? given[from] : { from, centers };
}

// The center with this number is added, replaced or, for null, taken away.
function withCenter(plan, number, center) {
  const at = plan.centers.findIndex((other) => other.number === number),
    centers = [...plan.centers];
  centers.splice(at < 0 ? centers.length : at, 1, ...(center ? [center] : []));
  return withCenters(plan, centers);
}

const newLabel = ({ centers }) =>
  centers.some(({ status }) => status !== "new") && !centers.some(({ isGiven }) => isGiven) ? "New center" : "Center";
const nextNumber = (plan) =>
  1 + [...plan.centers, ...given[plan.from].centers].reduce((most, { number }) => Math.max(most, number), 0);

const state = {
  past: [],
  plan: given[data.first],
  future: [],
  draft: null, // the plan as it would be if the center in hand were put down
  inHand: null, // the number of the center that is being placed
  selected: null, // a number too
  against: null, // the given plan that the user chose to compare with
  showsChange: data.showsChange,
  within: data.within,
  allowed: data.leeway, // for a leeway, if the user said
  message: "",
};

const shownPlan = () => state.draft ?? state.plan;
const selectedCenter = () => shownPlan().centers.find((center) => center.number === state.selected);

// The given plan beside which the shown one is judged, if any.
function referencePlan() {
  const plan = shownPlan(),
    usual = isChanged(plan) ? plan.from : data.plans[plan.from].against;
  return [state.against, usual].map((p) => given[p]).find((other) => other && other !== plan);
}

const views = [];

function set(changes) {
  Object.assign(state, { message: "" }, changes);
  if (!selectedCenter()) state.selected = null;
  for (const view of views) view();
}

// History

function travel(past, plan, future, more) {
  set({ past: past.slice(-MOST_UNDONE), plan, future, draft: null, inHand: null, ...more });
  const slim = (each) => (isChanged(each) ? each : { from: each.from });
  try {
    localStorage.setItem(STORE, JSON.stringify([state.past, [plan], future].map((plans) => plans.map(slim))));
  } catch {
    if (isChanged(plan)) set({ message: "This browser will not keep your plan. Download it before you leave." });
  }
}

function commit(plan, more = {}) {
  if (planKey(plan.centers) === planKey(state.plan.centers) && plan.from === state.plan.from)
    set({ draft: null, inHand: null, ...more });
  else travel([...state.past, state.plan], plan, [], more);
}

// Leafing through the given plans loses nothing, so it is no step to undo.
function pick(from) {
  if (isChanged(state.plan)) commit(given[from], { selected: null });
  else travel(state.past, given[from], state.future, { selected: null });
}

function undo() {
  if (state.past.length) travel(state.past.slice(0, -1), state.past.at(-1), [state.plan, ...state.future]);
}

function redo() {
  if (state.future.length) travel([...state.past, state.plan], state.future[0], state.future.slice(1));
}

function recalled() {
  try {
    const [past, [plan], future] = JSON.parse(localStorage.getItem(STORE)).map((plans) =>
      plans.map((each) => withCenters(each, each.centers)),
    );
    return {
      past,
      plan,
      future,
      message: isChanged(plan) ? "Your changes from last time are back. Start over drops them." : "",
    };
  } catch {
    return {}; // nothing was kept, or the browser keeps nothing
  }
}
