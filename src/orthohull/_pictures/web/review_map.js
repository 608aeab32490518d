// The map: outlines over a picture of the input. Its coordinates are the page's whole steps.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const fields = new Map(data.fields);
const canvas = byId("map");
const pen = canvas.getContext("2d");

// A shape that is smaller than this many pixels is drawn as its box.
const SPECK = 5;
// If drawing takes longer, a drag moves the last drawing, and the map is drawn once it rests.
const SLOW_MS = 12;
const REST_MS = 120;

function shapeOf(rings) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const ring of rings) {
    for (let i = 0; i < ring.length; i++) {
      if (i > 1) ring[i] += ring[i - 2];
      box[i % 2] = Math.min(box[i % 2], ring[i]);
      box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], ring[i]);
    }
  }
  return { rings, box };
}

const outlines = data.outlines.map(shapeOf);
const inputs = data.inputs.map(shapeOf);
const doubtful = outlines.filter((_, row) => fields.get("doubt")[row]);
const sure = outlines.filter((_, row) => !fields.get("doubt")[row]);
const reliefs = data.reliefs.map(({ box, url }) => {
  const image = new Image();
  image.onload = () => redraw();
  image.src = url;
  return { box, image };
});

// The point in the middle of the canvas, and the CSS pixels in a step.
const view = { x: 0, y: 0, zoom: 1 };
const map = { chosen: -1, showsOutlines: true, width: 1, height: 1, widest: 1 };
const last = { canvas: document.createElement("canvas"), view: null, ms: 0 };
let frame = 0;
let resting = 0;

const screenX = (x) => (x - view.x) * view.zoom + map.width / 2;
const screenY = (y) => (y - view.y) * view.zoom + map.height / 2;
const colour = (name) => getComputedStyle(canvas).getPropertyValue(`--${name}`);

function onScreen(box) {
  const [left, top, right, bottom] = [screenX(box[0]), screenY(box[1]), screenX(box[2]), screenY(box[3])];
  const isSeen = right >= 0 && bottom >= 0 && left <= map.width && top <= map.height;
  return isSeen ? [left, top, right - left, bottom - top] : null;
}

function trace(context, shape) {
  context.beginPath();
  for (const ring of shape.rings) {
    context.moveTo(screenX(ring[0]), screenY(ring[1]));
    for (let i = 2; i < ring.length; i += 2) context.lineTo(screenX(ring[i]), screenY(ring[i + 1]));
    context.closePath();
  }
}

function drawShapes(context, shapes, name, isFilled) {
  context.fillStyle = context.strokeStyle = colour(name);
  for (const shape of shapes) {
    const place = onScreen(shape.box);
    if (!place) continue;
    const size = Math.max(place[2], place[3]);
    if (size < SPECK) {
      context.fillRect(place[0], place[1], Math.max(place[2], 1), Math.max(place[3], 1));
      continue;
    }
    trace(context, shape);
    context.lineWidth = size < 6 * SPECK ? 1 : 2;
    if (isFilled) context.fill("evenodd");
    else context.stroke();
  }
}

function drawAll() {
  const start = performance.now();
  const context = last.canvas.getContext("2d");
  [last.canvas.width, last.canvas.height] = [canvas.width, canvas.height];
  context.scale(canvas.width / map.width, canvas.height / map.height);
  for (const { box, image } of reliefs) {
    const place = onScreen(box);
    if (place && image.complete) context.drawImage(image, ...place);
  }
  drawShapes(context, inputs, "input", true);
  if (map.showsOutlines) {
    drawShapes(context, sure, "sure", false);
    drawShapes(context, doubtful, "doubtful", false);
  }
  last.view = { ...view };
  show();
  last.ms = performance.now() - start;
}

// Puts the last drawing where it belongs in the present view.
function show() {
  const ratio = view.zoom / last.view.zoom;
  const [width, height] = [map.width * ratio, map.height * ratio];
  pen.setTransform(canvas.width / map.width, 0, 0, canvas.height / map.height, 0, 0);
  pen.clearRect(0, 0, map.width, map.height);
  const [left, top] = [screenX(last.view.x) - width / 2, screenY(last.view.y) - height / 2];
  pen.drawImage(last.canvas, left, top, width, height);
  if (map.chosen >= 0 && map.showsOutlines) {
    trace(pen, outlines[map.chosen]);
    [pen.strokeStyle, pen.lineWidth] = [colour("chosen"), 3];
    pen.stroke();
  }
  const pixels = view.zoom * data.unit.steps;
  const power = 10 ** Math.floor(Math.log10(120 / pixels));
  const length = power * [5, 2, 1].find((times) => times * power * pixels <= 120.001);
  byId("scale").style.width = `${length * pixels}px`;
  byId("scale").textContent = `${length.toLocaleString("en")} ${data.unit.name}`;
}

function redraw(isMoving = false) {
  cancelAnimationFrame(frame);
  clearTimeout(resting);
  const isPutOff = isMoving && last.ms > SLOW_MS;
  frame = requestAnimationFrame(isPutOff ? show : drawAll);
  if (isPutOff) resting = setTimeout(redraw, REST_MS);
}

function lookAt([left, top, right, bottom], share, leastSide = 1) {
  [view.x, view.y] = [(left + right) / 2, (top + bottom) / 2];
  const [width, height] = [right - left, bottom - top].map((side) => Math.max(side, leastSide));
  view.zoom = share * Math.min(map.width / width, map.height / height);
  redraw();
}

function showAll() {
  const boxes = [...outlines, ...inputs, ...reliefs].map(({ box }) => box);
  const side = (pick, i) => boxes.reduce((far, box) => pick(far, box[i]), boxes[0]?.[i] ?? 0);
  lookAt([side(Math.min, 0), side(Math.min, 1), side(Math.max, 2), side(Math.max, 3)], 0.95);
  map.widest = view.zoom / 4;
}

// The place under the pixel (x, y) stays there.
function zoomBy(factor, x = map.width / 2, y = map.height / 2) {
  const zoom = Math.min(Math.max(view.zoom * factor, map.widest), Math.max(5, view.zoom));
  view.x += (x - map.width / 2) * (1 / view.zoom - 1 / zoom);
  view.y += (y - map.height / 2) * (1 / view.zoom - 1 / zoom);
  view.zoom = zoom;
  redraw(true);
}

function rowAt(x, y) {
  pen.resetTransform();
  return outlines.findIndex((shape) => {
    const [left, top, width, height] = onScreen(shape.box) ?? [NaN];
    if (!(x >= left - 2 && x <= left + width + 2 && y >= top - 2 && y <= top + height + 2)) return false;
    trace(pen, shape);
    return Math.max(width, height) < SPECK || pen.isPointInPath(x, y, "evenodd");
  });
}

function fitCanvas() {
  [map.width, map.height] = [canvas.clientWidth || 1, canvas.clientHeight || 1];
  canvas.width = Math.ceil(map.width * devicePixelRatio);
  canvas.height = Math.ceil(map.height * devicePixelRatio);
  redraw();
}
