// A plan as the table of centers that the command writes and reads.

// A spreadsheet would run a cell that starts as a formula does. The reader takes the apostrophe off.
function cell(value) {
  const text = String(value ?? ""),
    inert = /^'*\s*[=+\-@]/.test(text) && !/^-[0-9]+(\.[0-9]+)?$/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

const uncelled = (text) => text.replace(/^'(?='*\s*[=+\-@])/, "");

function onTheGround({ x, y }) {
  const [left, top, size, squeeze, across180] = model.ground,
    east = (left + x * size) / squeeze;
  const places = clamp(Math.ceil(-Math.log10(size)) - 1, 0, 20);
  return [across180 && east > 180 ? east - 360 : east, top - y * size].map((value) => Number(value.toFixed(places)));
}

function tableOf({ centers }) {
  const columns = [
    [true, ["center", "status"], ({ number, status, isGiven }) => [number, isGiven ? "given" : status]],
    [centers.some(({ name }) => name), ["name"], ({ name }) => [name]],
    [
      true,
      ["id", "edge", "source", "target", "offset"],
      ({ vertex, edge, offset }) =>
        vertex >= 0
          ? [model.ids[vertex], "", "", "", ""]
          : ["", edge, model.ids[edges.source[edge]], model.ids[edges.target[edge]], offset],
    ],
    [model.ground, ["x", "y"], onTheGround],
    [streetArcs, ["address"], ({ place }) => [place]],
  ].filter(([isThere]) => isThere);
  const rows = [
    columns.flatMap(([, header]) => header),
    ...centers.map((center) => columns.flatMap(([, , of]) => of(center))),
  ];
  const text = rows.map((row) => `${row.map(cell).join(",")}\n`).join("");
  return /[^\x00-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

// Rows by their headers. A spreadsheet may have saved it with semicolons or tabs.
function recordsOf(text) {
  const delimiter = text.match(/[,;\t]/)?.[0] ?? ",",
    rows = [[]];
  for (const [, quoted, bare, end] of text.matchAll(
    new RegExp(`(?:"((?:[^"]|"")*)"|([^${delimiter}\r\n]*))(${delimiter}|\r\n?|\n|$)`, "g"),
  )) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
    if (end !== delimiter) rows.push([]);
  }
  const [header = [], ...filled] = rows.filter((row) => row.some(Boolean));
  return filled.map((row) =>
    Object.fromEntries(header.map((name, i) => [name.trim().toLowerCase(), uncelled(row[i] ?? "")])),
  );
}

function spotIn({ id, edge, source, target, offset }) {
  if (id) {
    const vertex = model.ids.lastIndexOf(id); // a matrix has its sites last
    const x = vertices.xy[2 * vertex],
      y = vertices.xy[2 * vertex + 1];
    return vertex >= (edges ? 0 : arrival.length) && { vertex, edge: -1, offset: 0, x, y, name: null, price: null };
  }
  const e = Number(edge || NaN),
    along = Number((offset || "?").replace(",", "."));
  const isEnd = (name, ends) => !name || name === model.ids[ends[e]];
  return (
    edges &&
    e in edges.source &&
    isEnd(source, edges.source) &&
    isEnd(target, edges.target) &&
    along >= 0 &&
    along <= graph.length[e] * (1 + 1e-12) &&
    spotOnEdge(e, Math.min(along, graph.length[e]))
  );
}

// The centers of a table, or what is wrong with it.
function centersIn(text) {
  const records = recordsOf(text),
    known = new Map([...sites, ...given.flatMap((plan) => plan.centers)].map((spot) => [spotKey(spot), spot]));
  if (!records.length || !("id" in records[0] || "edge" in records[0]))
    return "it is not a table of centers, as Download makes them";
  const spots = records.map(spotIn),
    numbers = records.map(({ center }) => Number(center));
  if (!spots.every(Boolean)) return `the place in row ${spots.findIndex((spot) => !spot) + 2} is not on this map`;
  const isNumbered =
    numbers.every((number) => Number.isInteger(number) && number > 0) && new Set(numbers).size === numbers.length;
  return records.map(({ status, name }, row) => {
    const spot = known.get(spotKey(spots[row])) ?? spots[row];
    return {
      ...spot,
      number: isNumbered ? numbers[row] : row + 1,
      ...statusOf(status?.trim().toLowerCase()),
      name: name || spot.name,
      place: spot.place ?? placeOf(spot),
    };
  });
}

byId("download").onclick = () => {
  const href = URL.createObjectURL(new Blob([tableOf(state.plan)], { type: "text/csv" }));
  element("a", "", { href, download: "centers.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
};
byId("load").onclick = () => byId("file").click();
byId("file").onchange = async ({ target }) => {
  const [file] = target.files;
  if (!file) return;
  const centers = centersIn(await file.text());
  target.value = ""; // so that the same file can be loaded again
  if (typeof centers === "string") set({ message: `${file.name} was not loaded: ${centers}.` });
  else commit(withCenters(state.plan, centers), { selected: null, message: `Loaded ${file.name}.` });
};
