// Lines along which consists stand and run, measured from their first point.

function measured(points) {
  const marks = [0];
  points.slice(1).forEach(([x, y], index) => marks.push(marks[index] + Math.hypot(x - points[index][0], y - points[index][1])));
  return { points, marks, length: marks.at(-1) };
}

/** Beyond either end the line goes straight on. */
function pointAt({ points, marks }, distance) {
  const index = clamp(marks.findLastIndex((mark) => mark <= distance), 0, points.length - 2);
  const share = (distance - marks[index]) / (marks[index + 1] - marks[index] || 1);
  return points[index].map((value, axis) => value + share * (points[index + 1][axis] - value));
}

const heading = ([x1, y1], [x2, y2]) => (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;

function stretch(line, from, to) {
  const corners = line.points.filter((_, index) => from < line.marks[index] && line.marks[index] < to);
  return `M${[pointAt(line, from), ...corners, pointAt(line, to)].join("L")}`;
}

// A berth's line runs from end A to end B. `scale` is in pixels for a unit of size.
const berths = new Map(Object.entries(data.yard.berths).map(([name, [a, b, y, scale]]) => (
  [name, { ...measured([[a, y], [b, y]]), scale: Math.min(scale, data.yard.scale) }]
)));

/** The whole of a move's first place, its route, and the whole of its last. */
function runOf(job, target) {
  const [leave, enter] = job.ends;
  const farEnd = (place, end) => berths.get(place).points[end === "A" ? 1 : 0];
  return measured([farEnd(job.place, leave), ...data.yard.ways[job.way], farEnd(target, enter)]);
}
