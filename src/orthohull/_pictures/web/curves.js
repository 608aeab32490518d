// The area and a count against the angle, each with its optima and a cursor.

// In pixels. The left one is set to fit the labels.
const MARGIN = { left: 0, right: 14, top: 24, bottom: 22 };
// A click this close to an optimum means the optimum, which can be far narrower than a pixel.
const SNAP_PIXELS = 6;

const CURVES = [
  { quantity: "area", name: "Area", xy: sweep.areaCurve, objectives: ["min-area", "max-area"] },
  sweep.others
    ? { quantity: "inside", name: "Inside", xy: sweep.others.curve, objectives: ["min-inside"] }
    : { quantity: "steps", name: "Steps", xy: sweep.stepsCurve, objectives: ["min-steps"] },
].map((curve) => ({
  ...curve,
  svg: byId(`${curve.quantity}-curve`),
  optima: sweep.optima.filter(({ objective }) => curve.objectives.includes(objective)),
}));

function written(number) {
  const size = Math.abs(number);
  if (size && (size < 1e-3 || size >= 1e9)) return number.toExponential(6).replace(/\.?0*e/, "e");
  return number.toLocaleString("en", { maximumSignificantDigits: size < 1e7 ? 7 : 9 });
}

function append(parent, tag, attributes, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// At most about `most` round numbers in a range, which are no closer than `least`.
function ticks(low, high, most, factors, least = 0) {
  const rough = Math.max((high - low) / most, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [...factors, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, at) => Math.abs(first + at) * step);
}

function valueRange({ xy, quantity }) {
  const values = xy.filter((_, at) => at % 2);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const least = quantity === "area" ? sweep.leastAreaSpan * high || 1 : 2;
  const padding = Math.max(0.06 * (high - low), (least - (high - low)) / 2);
  return [Math.max(0, low - padding), high + padding];
}

function valueTicks(curve) {
  const most = Math.max(4, curve.svg.getBoundingClientRect().height / 36);
  return ticks(...valueRange(curve), most, [1, 2, 5], curve.quantity === "area" ? 0 : 1);
}

function drawCurves() {
  const labels = CURVES.flatMap(valueTicks).map(written);
  MARGIN.left = 10 + 7 * Math.max(...labels.map((label) => label.length));
  CURVES.forEach(drawCurve);
}

function drawCurve(curve) {
  const { svg, xy, quantity } = curve;
  const { width, height } = svg.getBoundingClientRect();
  const [low, high] = valueRange(curve);
  const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];
  const [left, right] = [MARGIN.left, width - MARGIN.right];
  const x = (angle) => left + (angle / sweep.period) * (right - left);
  const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);

  svg.replaceChildren();
  append(svg, "text", { class: "name", x: left, y: top - 8 }, curve.name);
  for (const angle of ticks(0, sweep.period, (right - left) / 42, [1, 1.5, 3, 5])) {
    append(svg, "line", { class: "grid", x1: x(angle), x2: x(angle), y1: top, y2: bottom });
    const place = { x: x(angle), y: bottom + 15, "text-anchor": "middle" };
    append(svg, "text", place, `${written(angle)}°`);
  }
  for (const value of valueTicks(curve)) {
    append(svg, "line", { class: "grid", x1: left, x2: right, y1: y(value), y2: y(value) });
    append(svg, "text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, written(value));
  }
  const points = Array.from(xy, (value, at) => (at % 2 ? y(value) : x(value)).toFixed(1));
  append(svg, "polyline", { class: "curve", points: points.join(" ") });
  for (const { name, angle } of curve.optima) {
    const place = { cx: x(angle), cy: y(numbersAt(angle)[quantity]) };
    append(append(svg, "circle", { class: "optimum", r: 5, ...place }), "title", {}, name);
  }
  const cursor = append(svg, "g", {});
  append(cursor, "line", { class: "cursor", y1: top, y2: bottom });
  const reading = append(cursor, "circle", { class: "reading", r: 3 });

  curve.pointAt = (angle, numbers) => {
    cursor.setAttribute("transform", `translate(${x(angle)})`);
    reading.setAttribute("cy", y(numbers[quantity]));
  };
}

// The angle under a pointer, and the optimum there if any.
function pointedAt({ svg, optima }, event) {
  const { left, width } = svg.getBoundingClientRect();
  const perPixel = sweep.period / (width - MARGIN.left - MARGIN.right);
  const degrees = (event.clientX - left - MARGIN.left) * perPixel;
  const angle = Math.min(Math.max(degrees, 0), sweep.period);
  const distance = (optimum) => Math.abs(optimum.angle - angle) / perPixel;
  const [nearest] = [...optima].sort((one, other) => distance(one) - distance(other));
  return { angle, optimum: distance(nearest) <= SNAP_PIXELS ? nearest : null };
}
