// The one angle that everything shows, and all the ways to change it.

const SECONDS_PER_PERIOD = 12;
const MOST_DIRECTIONS_NAMED = 6;
const FINE_STEP = 10 ** -sweep.decimals;

const state = { angle: sweep.optima[0].angle, animation: null };

const rounded = (angle, decimals = sweep.decimals) => Number(angle.toFixed(decimals));
const shortened = (angle) => rounded(angle, sweep.decimals + 2);

function wrapped(angle) {
  const rest = angle % sweep.period;
  return rest < 0 ? rest + sweep.period : rest;
}

function show() {
  const { angle } = state;
  const numbers = numbersAt(angle);
  byId("slider").value = angle;
  byId("angle").value = shortened(angle);
  for (const [name, value] of Object.entries(numbers)) byId(name).textContent = written(value);
  for (const optimum of sweep.optima) {
    byId(optimum.objective).setAttribute("aria-current", optimum.angle === angle);
  }
  for (const curve of CURVES) curve.pointAt(angle, numbers);
  paintTurning(angle, numbers.components > 1 && byId("show-overlaps").checked);
}

function showAll() {
  drawCurves();
  paintStill();
  show();
}

function turnTo(angle) {
  pause();
  state.angle = knownAngle(Math.min(angle, sweep.period));
  show();
}

function pause() {
  cancelAnimationFrame(state.animation);
  state.animation = null;
  byId("play").textContent = "Play";
}

function playOrPause() {
  if (state.animation !== null) {
    // Come to rest on an angle that can be written down.
    turnTo(rounded(state.angle));
    return;
  }
  const from = state.angle;
  let began = null;
  const advance = (now) => {
    began ??= now;
    const periods = (now - began) / 1000 / SECONDS_PER_PERIOD;
    state.angle = knownAngle(wrapped(from + periods * sweep.period));
    show();
    state.animation = requestAnimationFrame(advance);
  };
  state.animation = requestAnimationFrame(advance);
  byId("play").textContent = "Pause";
}

function onKey(event) {
  if (event.target === byId("angle") || event.altKey || event.ctrlKey || event.metaKey) return;
  const sign = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (sign) {
    turnTo(rounded(wrapped(state.angle + sign * FINE_STEP * (event.shiftKey ? 1 : 10))));
  } else if (event.key === " " && !event.target.matches("button, [type=checkbox]")) {
    playOrPause();
  } else {
    return;
  }
  event.preventDefault();
}

function followPointer(curve) {
  const follow = (event) => {
    const { angle, optimum } = pointedAt(curve, event);
    turnTo(optimum ? optimum.angle : rounded(angle));
  };
  curve.svg.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    curve.svg.setPointerCapture(event.pointerId);
    follow(event);
  });
  curve.svg.addEventListener("pointermove", (event) => {
    if (curve.svg.hasPointerCapture(event.pointerId)) follow(event);
  });
}

function aboutOthers() {
  const { nPoints, backdrop } = sweep.others;
  const nDots = backdrop.length / 2;
  const sample = nDots < nPoints ? `${written(nDots)} of them ` : "";
  return `${written(nPoints)} other${nPoints === 1 ? "" : "s"} (${sample}in green)`;
}

function describe() {
  const { nPoints, directions, period, areaUnit } = sweep;
  const lines =
    directions.length > MOST_DIRECTIONS_NAMED
      ? `${written(directions.length)} directions`
      : `directions ${directions.map((line) => `${shortened(line)}°`).join(", ")}`;
  const points = `${nPoints.toLocaleString("en")} point${nPoints === 1 ? "" : "s"}`;
  const nDots = sweep.backdrop.length / 2;
  const sample = nDots < nPoints ? ` (${written(nDots)} of them shown in grey)` : "";
  const sets = `${points}${sample}${sweep.others ? ` · ${aboutOthers()}` : ""}`;
  byId("summary").textContent = `${sets} · ${lines} · period ${shortened(period)}°`;
  byId("of-others").hidden = !sweep.others;
  byId(sweep.others ? "steps-curve" : "inside-curve").remove();
  if (areaUnit) byId("area-name").textContent = `Area (${areaUnit})`;
  for (const note of sweep.notes) append(byId("notes"), "p", {}, note);
}

function connect() {
  const [slider, typed] = [byId("slider"), byId("angle")];
  Object.assign(slider, { max: sweep.period, step: FINE_STEP.toFixed(sweep.decimals) });
  slider.addEventListener("input", () => turnTo(slider.valueAsNumber));
  typed.addEventListener("focus", pause);
  typed.addEventListener("change", () =>
    turnTo(Number.isFinite(typed.valueAsNumber) ? wrapped(typed.valueAsNumber) : state.angle),
  );
  for (const { objective, name, angle } of sweep.optima) {
    const button = append(byId("optima"), "button", { id: objective, type: "button" }, name);
    append(button, "small", {}, `${shortened(angle)}°`);
    button.addEventListener("click", () => turnTo(angle));
  }
  CURVES.forEach(followPointer);
  byId("show-arcs").disabled = sweep.arcs === null;
  byId("play").addEventListener("click", playOrPause);
  byId("switches").addEventListener("change", showAll);
  document.addEventListener("keydown", onKey);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", showAll);
  new ResizeObserver(showAll).observe(byId("picture"));
}

describe();
connect();
showAll();
