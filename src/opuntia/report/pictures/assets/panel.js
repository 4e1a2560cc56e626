// The list of centers beside the map, with their loads.

const MOST_LISTED = 500;

function element(tag, textContent = "") {
  return Object.assign(document.createElement(tag), { textContent });
}

function listLoads() {
  const listed = state.centers.slice(0, MOST_LISTED), list = byId("loads");
  const most = Math.max(...listed.map((center) => center.load));
  while (list.children.length > listed.length) list.lastChild.remove();
  listed.forEach((center, c) => {
    const row = list.children[c] ?? list.appendChild(element("button"));
    const change = center.load - (data.centers.load[center.number - 1] ?? center.load);
    const since = Math.abs(change) > 1e-9 * most ? ` (${change > 0 ? "+" : "−"}${brief(Math.abs(change))})` : "";
    const cells = [center.number, center.place + (center.existing ? " (existing)" : ""), loadOf(center) + since];
    row.replaceChildren(...cells.map((text) => element("span", text)));
    row.title = aboutCenter(center).join("\n");
    row.ariaPressed = center === state.selected;
    row.style.setProperty("--load", `${100 * center.load / (center.capacity ?? most) || 0}%`);
    row.onclick = () => {
      if (!isInSight(...onScreen(center))) lookAt(center.x, center.y, view.scale);
      select(center === state.selected ? null : center);
      byId("frame").scrollIntoView({ block: "nearest" });
    };
  });
}

function select(center) {
  tip.hidden = true;
  if (center === state.selected) return;
  state.selected = center;
  hands.selected();
  listLoads();
  draw();
}
