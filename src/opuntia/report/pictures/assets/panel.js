// All that stands round the map, drawn from the state. Rows are kept and refilled, so that nothing jumps or loses the
// focus.

const MOST_LISTED = 500,
  MOST_FARTHEST = 5;

function fill(parent, count, make) {
  while (parent.children.length > count) parent.lastChild.remove();
  while (parent.children.length < count) parent.append(make(parent.children.length));
  return [...parent.children];
}

const labelOf = ({ name, place }) => name ?? place;
const placeOfVertex = (v) => vertices.label[v] ?? (model && placeOf({ vertex: v })) ?? streetNear(v);

function streetNear(v) {
  const end = segments?.street
    ? nearest(segments.xy, screenX(vertices.xy, v), screenY(vertices.xy, v), Infinity, (i) => segments.street[i >> 1])
    : -1;
  return end < 0 ? "A place with no name" : `near ${data.streets[segments.street[end >> 1]]}`;
}

function showHeading() {
  const plan = shownPlan(),
    outcome = outcomeOf(plan),
    { name, title, standing } = data.plans[plan.from];
  const result = `${GOAL.label[0].toLowerCase()}${GOAL.label.slice(1)} ${GOAL.text(GOAL.of(outcome))}`;
  const aside = asked.goal === "mean" ? `, longest ${asTrip(outcome.longest)},` : "";
  const centers = counted(FIGURES.count.of(outcome, plan.centers), "center");
  byId("title").textContent = (!isChanged(plan) && title) || `${nameOf(plan)}: ${result}${aside} with ${centers}`;
  byId("standing").textContent = isChanged(plan)
    ? [`Changed by hand from “${name}”.`, ...breachesOf(outcome, plan)].join(" ")
    : standing;
  document.body.classList.toggle("changed", isChanged(plan));
  byId("stale").hidden = plan === given[data.first] || (data.reportsAll && !isChanged(plan));
}

function showPicker() {
  const { from } = state.plan,
    slider = byId("slider");
  if (slider) {
    slider.value = from;
    slider.ariaValueText = byId("picked").textContent = data.plans[from].name;
  }
  for (const each of document.querySelectorAll("[data-plan]"))
    each.setAttribute("aria-pressed", given[each.dataset.plan] === state.plan);
  byId("change").disabled = !referencePlan();
  byId("change").checked = state.showsChange && !byId("change").disabled;
}

function showFigures() {
  const plan = shownPlan(),
    other = referencePlan(),
    outcome = outcomeOf(plan),
    before = other && outcomeOf(other);
  byId("against").value = other?.from ?? "";
  byId("against").hidden = !other && given.length < 2;
  byId("shown").textContent = byId("shown").title = nameOf(plan);
  for (const name of data.figures) {
    const { of, text, sign } = FIGURES[name],
      [, first, second] = byId(name).children;
    const was = other && of(before, other.centers),
      is = of(outcome, plan.centers);
    first.textContent = other ? text(was) : "";
    second.textContent = text(is);
    second.className = other && text(was) !== text(is) ? ["worse", "", "better"][1 + sign * gainOf(was, is)] : "";
  }
  const [better, worse] = other ? peopleChanged(outcome, before) : [];
  byId("gains").textContent =
    other && data.isWhole ? `${capitalized(words.noun)} better off: ${brief(better)}. Worse off: ${brief(worse)}.` : "";
}

const loadOf = (center, load) =>
  isOpen(center) ? brief(load) + (center.capacity < Infinity ? ` of ${brief(center.capacity)}` : "") : "";

function aboutCenter(center, load) {
  const kind = { new: newLabel(shownPlan()), existing: "Existing center", closed: "Closed center" }[center.status];
  const serves =
    isOpen(center) && `${capitalized(words.noun)}: ${loadOf(center, load)}${isFull(center, load) ? ", full" : ""}`;
  return [
    `${kind} ${center.number}`,
    center.name,
    center.place !== center.name && center.place,
    serves,
    center.status === "new" && center.price !== null && `Price: ${brief(center.price)}`,
  ].filter(Boolean);
}

function aboutSite(site) {
  const name = data.sites.name?.[site],
    price = data.sites.price[site] ?? null;
  return [name ? `Site: ${name}` : "Possible site", ...(price === null ? [] : [`Price: ${brief(price)}`])];
}

function aboutVertex(v) {
  const plan = shownPlan(),
    { trip, center, left, worst } = outcomeOf(plan),
    people = vertices.people[v],
    own = plan.centers[center[v]];
  const other = referencePlan(),
    before = other && outcomeOf(other).trip[v],
    isTurnedAway = outcomeOf(plan).journeys && people > 0 && !own;
  return [
    placeOfVertex(v),
    people > 0 && !(allEqual && people === 1) && `${capitalized(words.noun)}: ${brief(people)}`,
    !isTurnedAway && (own ? `${asTrip(trip[v])} from ${own.name ?? `center ${own.number}`}` : "No center is in reach"),
    other && gainOf(trip[v], before) && `${nameOf(other)}: ${asTrip(before)}`,
    left[v] ? words.left + (left[v] < people ? `: ${brief(left[v])}` : "") : worst.includes(v) && "Worst served",
  ].filter(Boolean);
}

function select(center) {
  if (center && !isInSight(...onScreen(center), -10)) lookAt(center.x, center.y, view.scale);
  set({ selected: center?.number ?? null, draft: null, inHand: null });
}

function showCenters() {
  const plan = shownPlan(),
    { loads } = outcomeOf(plan),
    listed = plan.centers.slice(0, MOST_LISTED);
  const most = Math.max(...loads.slice(0, MOST_LISTED));
  fill(byId("loads"), listed.length, () => {
    const row = element("button");
    row.append(...["number", "name", "tag", "load"].map((className) => element("span", "", { className })));
    return row;
  }).forEach((row, c) => {
    const center = listed[c],
      load = loads[c] ?? 0,
      tag = isFull(center, load) ? "full" : center.status === "new" ? "" : center.status;
    [center.number, labelOf(center), tag, loadOf(center, load)].forEach(
      (text, i) => (row.children[i].textContent = text),
    );
    Object.assign(row, {
      title: aboutCenter(center, load).join("\n"),
      className: `${center.status} ${tag === "full" ? tag : ""}`,
    });
    row.setAttribute("aria-pressed", center.number === state.selected);
    row.style.setProperty("--load", `${(100 * load) / (center.capacity < Infinity ? center.capacity : most) || 0}%`);
    row.onclick = () => select(center.number === state.selected ? null : center);
  });
}

// Below the map. It waits for the end of a drag.

function showFarthest(plan, { trip, center, left, journeys }) {
  const rank = journeys && clients.some((v) => left[v]) ? left : trip,
    farthest = [];
  for (const v of clients) {
    const at = farthest.findIndex((other) => rank[v] > rank[other]);
    farthest.splice(at < 0 ? farthest.length : at, 0, v);
    farthest.length = Math.min(farthest.length, MOST_FARTHEST);
  }
  byId("farthest-title").textContent =
    `${nameOf(plan)}: ${rank === left ? "where most have no place" : "the longest trips"}`;
  byId("farthest").replaceChildren(
    ...farthest
      .filter((v) => rank[v] > 0)
      .map((v) => {
        const own = plan.centers[center[v]],
          row = element("button");
        const cells =
          rank === left
            ? [`${brief(left[v])} of ${brief(vertices.people[v])} ${words.noun}`]
            : [own ? `${asTrip(trip[v])} from center ${own.number}` : "out of reach"];
        row.append(
          element("span", placeOfVertex(v), { className: "name" }),
          ...cells.map((text) => element("span", text)),
        );
        row.onclick = () => {
          lookAt(vertices.xy[2 * v], vertices.xy[2 * v + 1], Math.max(view.scale, 3 * wholeScale));
          draw();
          byId("frame").scrollIntoView({ block: "nearest" });
          showTip(aboutVertex(v), width / 2, height / 2);
        };
        return row;
      }),
  );
}

// The chart's own coordinates run from 0 to 1 both ways.
function showService(line, plan) {
  const STEPS = 400,
    right = Number(line.parentNode.dataset.right),
    people = new Float64Array(STEPS + 1);
  const journeys = plan && journeysOf(outcomeOf(plan));
  journeys?.trip.forEach(
    (trip, i) => trip <= right && (people[Math.ceil((STEPS * trip) / right)] += journeys.people[i]),
  );
  let share = 0;
  const corners = Array.from(
    people,
    (more, i) => `${i / STEPS},${share} ${i / STEPS},${(share += more / data.everyone)}`,
  );
  line.setAttribute("points", plan ? corners.join(" ") : "");
  Object.assign(byId(`${line.id}-name`), { hidden: !plan }).lastChild.textContent = plan ? nameOf(plan) : "";
}

let below = [];

function showBelow() {
  const now = [state.plan, referencePlan()];
  if (state.draft || now.every((plan, i) => plan === below[i])) return;
  below = now;
  showFarthest(state.plan, outcomeOf(state.plan));
  if (byId("own") && data.isWhole) ["own", "other"].forEach((id, i) => showService(byId(id), now[i]));
}

function showTip(lines, x = 0, y = 0) {
  const tip = Object.assign(byId("tip"), { hidden: !lines.length, textContent: lines.join("\n") });
  if (tip.hidden) return;
  tip.style.left = `${Math.max(0, x + 16 + tip.offsetWidth > width ? x - 16 - tip.offsetWidth : x + 16)}px`;
  tip.style.top = `${clamp(y + 12, 0, height - tip.offsetHeight)}px`;
}

for (const name of data.figures.filter((each) => each !== "near")) {
  const row = element("tr", "", { id: name });
  row.append(element("th", FIGURES[name].label), element("td"), element("td"));
  byId("near").before(row);
}
byId("load-title").textContent = words.load;
byId("near").hidden = !data.figures.includes("near");
byId("time").value = state.within;
byId("time").oninput = (event) => set({ within: event.target.valueAsNumber });
byId("against").append(...data.plans.map(({ name }, value) => element("option", name, { value })));
byId("against").onchange = (event) => set({ against: event.target.value });
byId("change").onchange = (event) => set({ showsChange: event.target.checked });
byId("slider")?.addEventListener("input", (event) => pick(event.target.valueAsNumber));
addEventListener("click", (event) => event.target.dataset?.plan && pick(Number(event.target.dataset.plan)));
views.push(() => showTip([]), showHeading, showPicker, showFigures, showCenters, showBelow);
