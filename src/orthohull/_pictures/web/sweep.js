// The sweep's data, and what can be looked up in it.

const ARRAYS = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};
const RADIANS = Math.PI / 180;

const byId = (id) => document.getElementById(id);

function unpack(_, value) {
  if (value?.base64 === undefined) return value;
  const text = atob(value.base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new ARRAYS[value.type](bytes.buffer);
}

const sweep = JSON.parse(byId("data").textContent, unpack);

// How many of the sorted numbers are at most `value`.
function countUpTo(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function rowAt(starts, table, value) {
  const row = countUpTo(starts, value) - 1;
  return table.subarray(3 * row, 3 * row + 3);
}

function numbersAt(angle) {
  const degrees = angle % sweep.period;
  const radians = degrees * RADIANS;
  const [constant, cosine, sine] = rowAt(sweep.areaStarts, sweep.areaTerms, degrees);
  const [steps, staircases, components] = rowAt(sweep.countStarts, sweep.counts, radians);
  const area = constant + cosine * Math.cos(2 * radians) + sine * Math.sin(2 * radians);
  const inside = sweep.inside[countUpTo(sweep.insideStarts, radians) - 1];
  return { area: area > sweep.negligibleArea ? area : 0, steps, staircases, components, inside };
}

// The closest angle for which the page has numbers.
function knownAngle(angle) {
  if (!sweep.isSampled) return angle;
  const next = countUpTo(sweep.areaStarts, angle);
  const [below, above] = [sweep.areaStarts[next - 1], sweep.areaStarts[next] ?? sweep.period];
  return angle - below <= above - angle ? below : above;
}

const replay = { staircases: [], nPlayed: Infinity };

// The set of points on each staircase: those at angle 0, changed by the events since.
function staircasesAt(angle) {
  const nDue = countUpTo(sweep.eventAngles, angle % sweep.period);
  if (nDue < replay.nPlayed) {
    let end = 0;
    replay.nPlayed = 0;
    replay.staircases = Array.from(sweep.firstSizes, (size) => {
      end += size;
      return new Set(sweep.firstPoints.subarray(end - size, end));
    });
  }
  for (let event = replay.nPlayed; event < nDue; event++) {
    const members = replay.staircases[sweep.eventStaircases[event]];
    if (sweep.eventIsIn[event]) members.add(sweep.eventPoints[event]);
    else members.delete(sweep.eventPoints[event]);
  }
  replay.nPlayed = nDue;
  return replay.staircases;
}
