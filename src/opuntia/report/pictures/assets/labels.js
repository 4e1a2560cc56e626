// Names on the map. A label that would cover an earlier one is left out; zooming in makes room for it.

const MOST_STREETS = 60,
  MOST_NAMED = 150;
let streetLabels = { key: "", labels: [] };

// The streets with the most length in sight, each at its piece that is nearest to their middle.
function streetsInSight() {
  const key = JSON.stringify([view, width, height]),
    { xy, street } = segments;
  if (key === streetLabels.key) return streetLabels.labels;
  const all = new Map();
  for (let s = 0; s < street.length; s++) {
    if (!street[s]) continue;
    const x0 = screenX(xy, 2 * s),
      y0 = screenY(xy, 2 * s),
      dx = screenX(xy, 2 * s + 1) - x0,
      dy = screenY(xy, 2 * s + 1) - y0;
    if (!isInSight(x0 + dx / 2, y0 + dy / 2, -15)) continue;
    if (!all.has(street[s])) all.set(street[s], { text: data.streets[street[s]], length: 0, parts: [] });
    const entry = all.get(street[s]),
      length = Math.hypot(dx, dy);
    entry.length += length;
    entry.parts.push({ x: x0 + dx / 2, y: y0 + dy / 2, length, turn: 2 * Math.atan2(dy, dx) });
  }
  const longest = [...all.values()]
    .filter(({ text, length }) => length > 4 * text.length)
    .sort((a, b) => b.length - a.length);
  const labels = longest.slice(0, MOST_STREETS).map(({ text, length, parts }) => {
    const mean = (some, of) => some.reduce((sum, part) => sum + of(part) * part.length, 0) / length;
    const gap = (part, x, y) => Math.hypot(part.x - x, part.y - y),
      middle = [mean(parts, ({ x }) => x), mean(parts, ({ y }) => y)];
    const { x, y } = parts.reduce((a, b) => (gap(b, ...middle) < gap(a, ...middle) ? b : a));
    // Doubled angles make the two directions of a street agree.
    const near = parts.filter((part) => gap(part, x, y) < 40);
    return {
      text,
      x,
      y,
      angle:
        Math.atan2(
          mean(near, ({ turn }) => Math.sin(turn)),
          mean(near, ({ turn }) => Math.cos(turn)),
        ) / 2,
    };
  });
  streetLabels = { key, labels };
  return labels;
}

// The labels that keep `room` pixels from the `taken` points, which gain theirs. Of several for one `owner`, the first
// that does.
function withRoom(labels, taken, font, room = 12) {
  const kept = [],
    owners = new Set();
  pen.font = `${font} system-ui, sans-serif`;
  for (const { text: whole, x, y, angle = 0, owner = {} } of labels) {
    if (owners.has(owner)) continue;
    const text = whole.length > 32 ? `${whole.slice(0, 30)}…` : whole,
      half = pen.measureText(text).width / 2,
      points = [];
    for (let along = -half; along < half + 8; along += 8)
      points.push([x + along * Math.cos(angle), y + along * Math.sin(angle)]);
    if (points.some(([px, py]) => taken.some(([tx, ty]) => (px - tx) ** 2 + (py - ty) ** 2 < room * room))) continue;
    taken.push(...points);
    owners.add(owner);
    kept.push({ text, x, y, angle, font: pen.font });
  }
  return kept;
}

function drawLabels(labels) {
  Object.assign(pen, {
    textAlign: "center",
    textBaseline: "middle",
    fillStyle: colours.ink,
    strokeStyle: colours.paper,
    lineWidth: 3,
    lineJoin: "round",
  });
  for (const { text, x, y, angle, font } of labels) {
    pen.font = font;
    pen.save();
    pen.translate(x, y);
    pen.rotate(angle);
    pen.strokeText(text, 0, 0);
    pen.fillText(text, 0, 0);
    pen.restore();
  }
}

function namesOf({ plan, outcome }, visible, size) {
  const rings = outcome.worst.slice(0, MOST_RINGED).map((v) => [screenX(vertices.xy, v), screenY(vertices.xy, v)]);
  const taken = [...(drawn.marks.size > MOST_NAMED ? [] : drawn.marks.values()), ...rings];
  const ofCenters =
    drawn.marks.size > MOST_NUMBERED / 2
      ? []
      : plan.centers.flatMap((center, c) => {
          const at = drawn.marks.get(center.number),
            text = [center.name, isFull(center, outcome.loads[c]) && "full"].filter(Boolean).join(": ");
          return at && text ? [-25, 25].map((drop) => ({ text, x: at[0], y: at[1] + drop, owner: center })) : [];
        });
  const named = visible.filter((v) => vertices.label[v]);
  const ofClients =
    named.length > MOST_NAMED && !vertices.haveNames
      ? []
      : named
          .slice(0, MOST_NAMED)
          .map((v) => ({
            text: vertices.label[v],
            x: screenX(vertices.xy, v),
            y: screenY(vertices.xy, v) + Math.max(radiusOf(vertices.people[v], size), 9) + 10,
          }));
  return {
    centers: withRoom(ofCenters, taken, "bold 11px"),
    places: withRoom(ofClients, taken, "11px", named.length > MOST_NAMED ? 40 : 12),
    streets: segments?.street ? withRoom(streetsInSight(), taken, "11px", view.scale < 2 * wholeScale ? 30 : 18) : [],
  };
}
