// The list, the chosen building's fields, and the keys and the pointer that drive the page.

const ROW_HEIGHT = 44;
// A chosen building is shown with at least this many units around it.
const LEAST_VIEW = 20;
// A pointer that moves further than this many pixels drags, and does not click.
const SLOP = 4;
const MEASURED = /^(area|height|height_max|ground_z|z_\w+|angle|fit|misfit|tolerance|length|width|long_axis)$/;
const list = byId("list");

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function cell(name, row) {
  const value = fields.get(name)?.[row] ?? "";
  if (typeof value !== "number" || !MEASURED.test(name)) return String(value);
  const text = value.toLocaleString("en", { maximumFractionDigits: name === "area" ? 1 : 2 });
  if (name === "area") return `${text} ${data.areaUnit}`;
  // Without our `ground_z`, a height is the input's own, in an unknown unit.
  return fields.has("ground_z") && /height|z/.test(name) ? `${text} m` : text;
}

// Only the rows in sight exist.
function fillList() {
  const first = Math.floor(list.scrollTop / ROW_HEIGHT);
  const stop = Math.min(first + Math.ceil(list.clientHeight / ROW_HEIGHT) + 1, outlines.length);
  const items = [];
  for (let row = first; row < stop; row++) {
    const item = element("div", "");
    const name = cell("key", row) + (fields.has("part") ? ` / ${cell("part", row)}` : "");
    item.append(...[name, cell("area", row), cell("doubt", row)].map((text) => element("span", text)));
    Object.assign(item.style, { top: `${row * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` });
    item.setAttribute("role", "option");
    item.setAttribute("aria-selected", row === map.chosen);
    item.onclick = () => goTo(row);
    items.push(item);
  }
  byId("rows").replaceChildren(...items);
}

function choose(row) {
  map.chosen = row;
  byId("fields").hidden = row < 0;
  if (row >= 0) {
    const names = [...fields.keys()].filter((name) => cell(name, row) !== "");
    const pairs = names.flatMap((name) => [element("dt", name), element("dd", cell(name, row))]);
    byId("fields").replaceChildren(...pairs);
    const top = row * ROW_HEIGHT;
    list.scrollTop = Math.min(Math.max(list.scrollTop, top + ROW_HEIGHT - list.clientHeight), top);
  }
  fillList();
  redraw(true);
}

function goTo(row) {
  if (outlines.length === 0) return;
  choose(Math.min(Math.max(row, 0), outlines.length - 1));
  lookAt(outlines[map.chosen].box, 0.55, LEAST_VIEW * data.unit.steps);
}

function toggleOutlines() {
  map.showsOutlines = !map.showsOutlines;
  redraw();
}

const next = () => goTo(map.chosen + 1);
const previous = () => goTo(map.chosen - 1);
const zoomIn = () => zoomBy(1.5);
const zoomOut = () => zoomBy(1 / 1.5);
const KEYS = new Map([
  ...["ArrowDown", "ArrowRight", "j"].map((key) => [key, next]),
  ...["ArrowUp", "ArrowLeft", "k"].map((key) => [key, previous]),
  ["Home", () => goTo(0)],
  ["End", () => goTo(outlines.length)],
  ["Escape", () => choose(-1)],
  ["+", zoomIn],
  ["=", zoomIn],
  ["-", zoomOut],
  ["0", showAll],
  ["o", toggleOutlines],
  ["O", toggleOutlines],
]);

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || !KEYS.has(event.key)) return;
  event.preventDefault();
  KEYS.get(event.key)();
});

let drag = null;
canvas.onpointerdown = (event) => {
  if (!event.isPrimary || event.button !== 0) return;
  canvas.setPointerCapture(event.pointerId);
  drag = { x: event.offsetX, y: event.offsetY, hasMoved: false };
};
canvas.onpointermove = (event) => {
  if (!drag || !event.isPrimary) return;
  const [dx, dy] = [event.offsetX - drag.x, event.offsetY - drag.y];
  if (!drag.hasMoved && Math.hypot(dx, dy) < SLOP) return;
  view.x -= dx / view.zoom;
  view.y -= dy / view.zoom;
  drag = { x: event.offsetX, y: event.offsetY, hasMoved: true };
  redraw(true);
};
canvas.onpointerup = (event) => {
  if (drag && !drag.hasMoved) choose(rowAt(event.offsetX, event.offsetY));
  drag = null;
};
canvas.onpointercancel = () => (drag = null);
canvas.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    zoomBy(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
  },
  { passive: false },
);

byId("zoom-in").onclick = zoomIn;
byId("zoom-out").onclick = zoomOut;
byId("show-all").onclick = showAll;
byId("summary").textContent = data.summary;
byId("notes").append(...data.notes.map((note) => element("p", note)));
byId("rows").style.height = `${outlines.length * ROW_HEIGHT}px`;
list.onscroll = fillList;
matchMedia("(prefers-color-scheme: dark)").onchange = () => redraw();
new ResizeObserver(() => {
  fitCanvas();
  fillList();
}).observe(canvas);
fitCanvas();
showAll();
fillList();
