// The part of the map that is in sight. The point (x, y) of the data is drawn at (x * view.scale + view.x, y *
// view.scale + view.y).

const canvas = byId("map"),
  pen = canvas.getContext("2d");
const view = { scale: 1, x: 0, y: 0 };
let width = 0,
  height = 0,
  wholeScale = 1;

const screenX = (xy, i) => xy[2 * i] * view.scale + view.x;
const screenY = (xy, i) => xy[2 * i + 1] * view.scale + view.y;
const onScreen = ({ x, y }) => [x * view.scale + view.x, y * view.scale + view.y];
const isInSight = (x, y, margin = 20) => x > -margin && y > -margin && x < width + margin && y < height + margin;
const inSight = (xy, i) => isInSight(screenX(xy, i), screenY(xy, i));

const wipe = () => pen.clearRect(0, 0, width + 1, height + 1); // the canvas is rounded up to whole pixels

function nearest(xy, x, y, within, isOne = () => true) {
  let found = -1,
    least = within * within;
  for (let i = 0; 2 * i < xy.length; i++) {
    const squared = (screenX(xy, i) - x) ** 2 + (screenY(xy, i) - y) ** 2;
    if (squared < least && isOne(i)) [found, least] = [i, squared];
  }
  return found;
}

function lookAt(x, y, scale) {
  Object.assign(view, { scale, x: width / 2 - x * scale, y: height / 2 - y * scale });
}

// The middle of some points, and the scale at which they fill the map.
function frameOf(xy) {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    xy.reduce(
      ([low, high], value, i) => (i % 2 === axis ? [Math.min(low, value), Math.max(high, value)] : [low, high]),
      [Infinity, -Infinity],
    ),
  );
  return [
    (left + right) / 2,
    (top + bottom) / 2,
    Math.min(width / Math.max(right - left, 1), height / Math.max(bottom - top, 1)),
  ];
}

const lookAtAll = () => lookAt(...frameOf(data.frame).slice(0, 2), wholeScale);

// Zoom to some points, unless they are already in sight and far enough apart.
function closeIn(xy) {
  const [x, y, filling] = frameOf(xy),
    scale = clamp(0.5 * filling, wholeScale, 60 * wholeScale);
  if (scale > 2 * view.scale || xy.some((_, i) => i % 2 === 0 && !inSight(xy, i / 2))) lookAt(x, y, scale);
}

function resize() {
  if (!canvas.clientWidth || (canvas.clientWidth === width && canvas.clientHeight === height)) return;
  const middle = [(width / 2 - view.x) / view.scale, (height / 2 - view.y) / view.scale],
    zoomed = view.scale / wholeScale,
    isFirst = !width;
  [width, height] = [canvas.clientWidth, canvas.clientHeight];
  Object.assign(canvas, { width: Math.ceil(width * devicePixelRatio), height: Math.ceil(height * devicePixelRatio) });
  pen.scale(devicePixelRatio, devicePixelRatio);
  wholeScale = 0.9 * frameOf(data.frame)[2];
  if (isFirst) lookAtAll();
  else lookAt(...middle, zoomed * wholeScale);
  draw();
}

function zoom(factor, x = width / 2, y = height / 2) {
  const ratio =
    clamp(view.scale * factor, Math.min(wholeScale, width / data.size) / 2, wholeScale * 20000) / view.scale;
  Object.assign(view, { scale: view.scale * ratio, x: x - (x - view.x) * ratio, y: y - (y - view.y) * ratio });
  moved();
}

function pan(x, y) {
  view.x += x;
  view.y += y;
  moved();
}

// While a large map moves, its last full drawing is shifted and stretched. It is drawn afresh once it rests.
const last = { image: document.createElement("canvas"), view: null, slow: false, isKept: false };
let resting = 0;

function moved() {
  byId("tip").hidden = true;
  clearTimeout(resting);
  if (!last.slow) return draw();
  if (!last.isKept)
    Object.assign(last.image, { width: canvas.width, height: canvas.height }).getContext("2d").drawImage(canvas, 0, 0);
  last.isKept = true;
  const ratio = view.scale / last.view.scale;
  wipe();
  pen.drawImage(last.image, view.x - last.view.x * ratio, view.y - last.view.y * ratio, width * ratio, height * ratio);
  drawScale();
  resting = setTimeout(draw, 150);
}

function drawScale() {
  if (!data.scale) return;
  const [size, unit] = data.scale,
    least = (55 * size) / view.scale,
    power = 10 ** Math.floor(Math.log10(least));
  const length = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  const textContent = unit === "m" && length >= 1000 ? `${brief(length / 1000)} km` : `${brief(length)} ${unit}`;
  Object.assign(byId("scale"), { hidden: false, textContent }).style.width = `${(length / size) * view.scale}px`;
}
