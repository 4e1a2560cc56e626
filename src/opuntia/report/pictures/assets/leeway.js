// Where else the selected center could stand. That depends on the others alone, so it stays while the center is
// dragged.

const MOST_TRIED = 300,
  MOST_OFFERED = 12;
const USUAL_SLACK = { cost: 1.05, longest: 1.05, mean: 1.01, served: 0.99 };

// `sites` are drawn at `xy`. `offers` are some of them, each with its place and its figure.
const NO_LEEWAY = { key: "", sites: [], xy: [], offers: [], isDone: false };
let leeway = NO_LEEWAY,
  seeking = 0,
  soughtFor = null;

function allowedFigure() {
  if (state.allowed !== null) return state.allowed;
  const usual = USUAL_SLACK[asked.goal] * GOAL.of(outcomeOf(given[state.plan.from]));
  return usual >= 1000 ? Math.round(usual) : Number(usual.toPrecision(3));
}

// The sites among `open` at which one more center beside `others` keeps everyone's cost within `most`.
function* coveringSites(others, open, most) {
  const reach = (v) => (most * REACHED) / (asked.multiplies ? weight[v] : 1) - leg[v],
    { trip } = assigned(others);
  const needy = clients.filter((v) => trip[v] - leg[v] > reach(v));
  let kept = open.map((site) => ({ site, seeds: seedsOf(sites[site]) }));
  // Clients from all over rule out the most, so they are taken at random. Once few sites are left, the searches run
  // from those.
  for (let idle = 0; needy.length && kept.length && (idle < 16 || needy.length <= kept.length);) {
    const [v] = needy.splice(Math.random() * needy.length, 1),
      limit = reach(v),
      before = kept.length;
    const { distance } = search(backArcs, [[arrival[v], 0, 0]], limit);
    kept = kept.filter(({ seeds }) => seeds.some((seed) => distance[seed[0]] + seed[1] <= limit));
    idle = kept.length < before - 1 ? 0 : idle + 1;
    yield;
  }
  const farthest = needy.reduce((far, v) => Math.max(far, reach(v)), 0),
    sure = [];
  for (const { site, seeds } of kept) {
    const { distance } = needy.length ? search(outArcs, seeds, farthest) : found;
    if (needy.every((v) => distance[arrival[v]] <= reach(v))) sure.push(site);
    yield;
  }
  return sure;
}

// It pauses after each search. Only the worst trip lets most sites be ruled out at once; otherwise the nearest are
// scored.
function* leewayOf(center, others, allowed) {
  const figureWith = (spots) => {
    const centers = [...others, ...spots.map((spot) => ({ ...spot, status: "new" }))],
      outcome = scored(centers);
    return breachesOf(outcome, { ...state.plan, centers }).length ? NaN : GOAL.of(outcome);
  };
  const willDo = (figure) => GOAL.sign * (figure - allowed) >= -1e-9 * allowed,
    bestFirst = (a, b) => GOAL.sign * (b.figure - a.figure);
  if (willDo(figureWith([]))) return { isSpare: true };
  const away = sites.map(({ x, y }) => Math.hypot(x - center.x, y - center.y));
  const open = [...sites.keys()].filter(isFreeOf(others)).sort((a, b) => away[a] - away[b]);
  const isSifted = asked.isPlain && (!data.sites || open.length > MOST_TRIED),
    tried = [];
  for (const site of isSifted ? [] : open.slice(0, MOST_TRIED)) {
    const figure = figureWith([sites[site]]);
    if (figure >= 0) tried.push({ site, figure });
    yield;
  }
  const kept = isSifted
    ? yield* coveringSites(others, open, allowed)
    : tried
        .sort(bestFirst)
        .filter(({ figure }) => willDo(figure))
        .map(({ site }) => site);
  const isElsewhere = (site) => spotKey(sites[site]) !== spotKey(center),
    offers = new Map();
  // If none will do, the next best are offered.
  for (const site of (kept.some(isElsewhere) ? kept : tried.map((each) => each.site)).filter(isElsewhere)) {
    if (offers.size === MOST_OFFERED) break;
    const place = sites[site].name ?? placeOf(sites[site]),
      corner = place
        .split(/ at | near /)
        .sort()
        .join();
    if (!offers.has(corner)) offers.set(corner, { site, place, figure: figureWith([sites[site]]) });
    yield;
  }
  return {
    sites: kept,
    offers: [...offers.values()].sort(bestFirst),
    isPartial: !isSifted && open.length > MOST_TRIED,
  };
}

// A view of the state like any other, but one that takes its time: it works in slices, and draws again when it is done.
function seekLeeway() {
  const center = state.plan.centers.find(({ number, status }) => number === state.selected && status === "new");
  const others = state.plan.centers.filter((other) => other !== center),
    allowed = allowedFigure();
  const key = center && allowed >= 0 && allowed < Infinity ? `${allowed} ${state.plan.from} ${planKey(others)}` : "";
  const isAsked = state.plan === soughtFor && state.inHand === null; // rather than brought about by a change
  soughtFor = state.plan;
  if (key === leeway.key) return;
  clearTimeout(seeking);
  leeway = { ...NO_LEEWAY, key };
  if (!key) return;
  const steps = leewayOf(center, others, allowed),
    seen = JSON.stringify(view),
    { plan } = state;
  seeking = setTimeout(function go() {
    let step;
    for (const until = performance.now() + 12; !(step = steps.next()).done;) {
      if (performance.now() > until) return (seeking = setTimeout(go));
    }
    leeway = { ...leeway, ...step.value, isDone: true };
    leeway.xy = leeway.sites.flatMap((site) => [sites[site].x, sites[site].y]);
    // The map must not move under a hand that is at work on it.
    const isIdle =
      isAsked && state.inHand === null && !pressed.size && plan === state.plan && seen === JSON.stringify(view);
    if (isIdle && placesElsewhere()) closeIn([...leeway.xy, center.x, center.y]);
    set({ message: state.message });
  });
}

const placesElsewhere = () => leeway.sites.filter((site) => spotKey(sites[site]) !== spotKey(selectedCenter())).length;

function aboutLeeway() {
  const n = placesElsewhere(),
    kind = data.sites ? "other site" : "other place";
  if (!leeway.key) return "Give a number that is 0 or more.";
  if (!leeway.isDone) return "Searching…";
  if (leeway.isSpare) return "Anywhere: the other centers manage that without it.";
  const among = leeway.isPartial ? ` of the ${MOST_TRIED} nearest` : "";
  return n
    ? `${counted(n, kind)}${among} will do. Pick one to move there:`
    : `No ${kind}${among} will do.${leeway.offers.length ? " The next best:" : ""}`;
}

let offered = null;

function showLeeway() {
  const center = selectedCenter();
  byId("leeway").hidden = center?.status !== "new";
  if (byId("leeway").hidden) return;
  byId("leeway-of").textContent = `Where else could ${center.number} stand?`;
  byId("allowed-label").textContent = `${GOAL.label} ${GOAL.sign < 0 ? "up to" : "at least"}`;
  byId("allowed-unit").textContent = GOAL.sign < 0 && !asked.multiplies ? words.unit : "";
  if (document.activeElement !== byId("allowed")) byId("allowed").value = allowedFigure();
  byId("places").textContent = aboutLeeway();
  if (offered === leeway.offers) return;
  offered = leeway.offers;
  byId("offers").replaceChildren(
    ...offered.map(({ site, place, figure }) => {
      const onclick = () => commit(withCenter(state.plan, state.selected, centerAtSpot(sites[site], state.selected)));
      const row = element("button", "", { onclick, title: place });
      row.append(element("span", place, { className: "name" }), element("span", GOAL.text(figure)));
      return row;
    }),
  );
}

byId("allowed").oninput = (event) => set({ allowed: event.target.valueAsNumber });
views.unshift(seekLeeway, showLeeway);
