const seen = { errors: [] };
addEventListener("error", (event) => seen.errors.push(event.message));

function act() {
  const where = () => [screenX(vertices.xy, VERTEX), screenY(vertices.xy, VERTEX)];
  const shownTip = () => (tip.hidden ? null : tip.textContent);
  const send = (Kind, type, [x, y], more) => {
    const box = canvas.getBoundingClientRect();
    canvas.dispatchEvent(new Kind(type, { clientX: box.left + x, clientY: box.top + y, bubbles: true, ...more }));
  };
  const home = where(), firstScale = view.scale, firstImage = canvas.toDataURL();
  seen.painted = pen.getImageData(0, 0, canvas.width, canvas.height).data.filter((v, i) => i % 4 === 3 && v).length;

  send(PointerEvent, "pointermove", [1, 1]);
  seen.tipAway = shownTip();

  send(PointerEvent, "pointerdown", [100, 100]);
  send(PointerEvent, "pointermove", [140, 75]);
  send(PointerEvent, "pointerup", [140, 75]);
  const moved = where();
  seen.dragged = [moved[0] - home[0], moved[1] - home[1]];

  // The wheel zooms about the pointer, whose place a wheel event gives in whole pixels.
  send(WheelEvent, "wheel", moved, { deltaY: -360 });
  seen.zoomed = view.scale / firstScale;
  seen.drift = Math.hypot(where()[0] - moved[0], where()[1] - moved[1]);
  seen.redrawn = canvas.toDataURL() !== firstImage;

  send(PointerEvent, "pointermove", where());
  seen.tip = shownTip();

  byId("reset").click();
  seen.reset = String(where()) === String(home);

  document.querySelectorAll("tbody tr")[1].click();
  seen.rowTip = shownTip();
  seen.table = document.querySelector("table").textContent;
  seen.bold = document.querySelectorAll("b").length;
  seen.requests = performance.getEntriesByType("resource").length;
}

addEventListener("load", act);
addEventListener("load", () => {
  document.body.append(Object.assign(document.createElement("pre"), { id: "seen", textContent: JSON.stringify(seen) }));
});
