// The points and the hull, painted as the hull is defined: fill in the staircases, then rub out
// the steps' empty wedges. So whiskers, lone points and overlaps need no code of their own.

const FILLED_SHARE = 0.92;
const EDGE_PIXELS = 1.75;
const MOST_DIRECTIONS = 12;
const BEYOND = 3; // than any two points of the picture are apart

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);

// An empty canvas with y up, and the length of a pixel in the picture's units.
function clearedCanvas(id) {
  const canvas = byId(id);
  const { width, height } = canvas.getBoundingClientRect();
  const [columns, rows] = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== columns || canvas.height !== rows) {
    [canvas.width, canvas.height] = [columns, rows];
  }
  const zoom = (FILLED_SHARE / 2) * Math.min(columns / sweep.halfSize[0], rows / sweep.halfSize[1]);
  const pen = canvas.getContext("2d");
  pen.resetTransform();
  pen.clearRect(0, 0, columns, rows);
  pen.setTransform(zoom, 0, 0, -zoom, columns / 2, rows / 2);
  pen.lineJoin = "round";
  return [pen, devicePixelRatio / zoom];
}

// Through x, y, x, y and so on. NaN lifts the pen.
function pathThrough(xy) {
  const path = new Path2D();
  for (let at = 0; at < xy.length; at += 2) {
    if (Number.isNaN(xy[at - 2])) path.moveTo(xy[at], xy[at + 1]);
    else path.lineTo(xy[at], xy[at + 1]);
  }
  return path;
}

function stroke(pen, path, name, width, dashes = []) {
  pen.strokeStyle = colour(name);
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke(path);
}

function fill(pen, path, name, opacity) {
  pen.fillStyle = colour(name);
  pen.globalAlpha = opacity;
  pen.fill(path);
  pen.globalAlpha = 1;
}

// The more dots, the smaller; and tiny ones are squares, which are quicker.
function paintDots(pen, xy, name, largest) {
  const share = Math.min(1, Math.max(0.3, (100 / xy.length) ** 0.25));
  const radius = largest * share;
  pen.fillStyle = colour(name);
  for (let at = 0; at < xy.length; at += 2) {
    if (share < 0.45) {
      pen.fillRect(xy[at] - radius, xy[at + 1] - radius, 2 * radius, 2 * radius);
    } else {
      pen.beginPath();
      pen.arc(xy[at], xy[at + 1], radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }
}

// A staircase's points in order, its corners (the points and the apexes between them), and the
// shift that takes its wedges' sides a unit of length further from the hull.
function traceStaircase(members, number, angle) {
  const start = sweep.wedges[2 * number] + angle * RADIANS;
  const aperture = sweep.wedges[2 * number + 1];
  const [x1, y1] = [Math.cos(start), Math.sin(start)];
  const [x2, y2] = [Math.cos(start + aperture), Math.sin(start + aperture)];
  const sine = Math.sin(aperture);
  const along = (point) =>
    sweep.points[2 * point] * (x2 - x1) + sweep.points[2 * point + 1] * (y2 - y1);
  const [points, corners] = [[], []];
  for (const point of [...members].sort((one, other) => along(one) - along(other))) {
    const [x, y] = [sweep.points[2 * point], sweep.points[2 * point + 1]];
    if (points.length) {
      const [lastX, lastY] = [points.at(-2), points.at(-1)];
      const run = ((x - lastX) * y2 - (y - lastY) * x2) / sine;
      corners.push(lastX + run * x1, lastY + run * y1);
    }
    points.push(x, y);
    corners.push(x, y);
  }
  return { points, corners, outward: [(x1 + x2) / sine, (y1 + y2) / sine] };
}

// What lies outside a staircase's steps by more than a margin.
function wedgesOf({ corners, outward }, margin) {
  const moved = (xy, distance) => xy.map((value, at) => value + distance * outward[at % 2]);
  const farEnds = [...corners.slice(-2), ...corners.slice(0, 2)];
  return pathThrough(moved(corners, margin).concat(moved(farEnds, BEYOND)));
}

const hasStep = (staircase) => staircase.points.length > 2;

function paintHull(pen, staircases, pixel) {
  const boundary = pathThrough(staircases.flatMap((staircase) => staircase.corners));
  boundary.closePath();
  fill(pen, boundary, "hull", 0.2);
  stroke(pen, boundary, "hull", EDGE_PIXELS * pixel);
  pen.globalCompositeOperation = "destination-out";
  for (const staircase of staircases.filter(hasStep)) {
    pen.fill(wedgesOf(staircase, (EDGE_PIXELS / 2) * pixel));
  }
  pen.globalCompositeOperation = "source-over";
}

function paintOverlaps(pen, staircases) {
  const half = staircases.length / 2;
  for (let number = 0; number < half; number++) {
    const [one, opposite] = [staircases[number], staircases[number + half]];
    if (!hasStep(one) || !hasStep(opposite)) continue;
    pen.save();
    pen.clip(wedgesOf(one, 0));
    fill(pen, wedgesOf(opposite, 0), "overlap", 0.5);
    pen.restore();
  }
}

function paintDirections(pen, angle, pixel) {
  const reach = pixel * (pen.canvas.width + pen.canvas.height);
  const rays = sweep.directions.flatMap((line) => {
    const radians = (line + angle) * RADIANS;
    const [x, y] = [reach * Math.cos(radians), reach * Math.sin(radians)];
    return [NaN, NaN, 0, 0, x, y, NaN, NaN, 0, 0, -x, -y];
  });
  stroke(pen, pathThrough(rays), "point", 0.6 * pixel, [6 * pixel, 5 * pixel]);
}

function paintTurning(angle, withOverlaps) {
  const [pen, pixel] = clearedCanvas("turning");
  if (sweep.nPoints === 0) return;
  const degrees = angle % sweep.period;
  const staircases = staircasesAt(degrees).map((members, number) =>
    traceStaircase(members, number, degrees),
  );
  paintHull(pen, staircases, pixel);
  if (withOverlaps) paintOverlaps(pen, staircases);
  if (sweep.directions.length <= MOST_DIRECTIONS) paintDirections(pen, degrees, pixel);
  paintDots(pen, staircases.flatMap((staircase) => staircase.points), "hull", 3.2 * pixel);
}

function paintStill() {
  const [pen, pixel] = clearedCanvas("still");
  paintDots(pen, sweep.backdrop, "point", 2.2 * pixel);
  if (sweep.others) paintDots(pen, sweep.others.backdrop, "other", 3.2 * pixel);
  if (byId("show-convex-hull").checked) {
    stroke(pen, pathThrough(sweep.convexHull), "convex-hull", 1.5 * pixel);
  }
  if (byId("show-arcs").checked) stroke(pen, pathThrough(sweep.arcs), "arcs", 1.5 * pixel);
}
