// The key under the map, which has only what is on it.

function showKey() {
  const plan = shownPlan(),
    outcome = outcomeOf(plan),
    { keys } = paletteOf(outcome),
    isPlain = keys === data.bands;
  const has = (status) => plan.centers.some((center) => center.status === status),
    extras = isChanged(plan) || !isPlain ? {} : data.plans[plan.from];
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
    [model && placesElsewhere(), "It could stand here", () => mark("leeway")],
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
  byId("bands").replaceChildren(
    element("span", `${title}:`),
    ...[...keys.slice(1), keys[0]].map(([colour, label]) => entry(swatch("band", colour), label)),
  );
  byId("key").replaceChildren(...signs.map(([, label, sign]) => entry(sign(), label)));
}

views.push(showKey);
