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

function pointsOf(line, from, to) {
  const corners = line.points.filter((_, index) => from < line.marks[index] && line.marks[index] < to);
  return [pointAt(line, from), ...corners, pointAt(line, to)];
}

const stretch = (line, from, to) => `M${pointsOf(line, from, to).join("L")}`;

/** Some points, moved sideways: down the page, if the offset is positive. */
function beside(points, offset) {
  const down = points.at(-1)[0] < points[0][0] ? -offset : offset;
  return points.map(([x, y], index) => {
    const angle = (heading(points[index - 1] ?? [x, y], points[index + 1] ?? [x, y]) * Math.PI) / 180;
    return [x - down * Math.sin(angle), y + down * Math.cos(angle)];
  });
}

/** The area between two offsets from some points. */
const band = (points, near, far) => `M${[...beside(points, near), ...beside(points, far).reverse()].join("L")}z`;

/** A text amid a stretch, along it and never upside down. */
function labelAlong(text, line, from, to, style = "middle", offset = 0) {
  const [x, y] = beside([from, (from + to) / 2, to].map((distance) => pointAt(line, distance)), offset)[1];
  const slant = modulo(heading(pointAt(line, from), pointAt(line, to)) + 90, 180) - 90;
  return fill(label(text, x, y, style), slant ? { transform: `rotate(${slant} ${x} ${y})` } : {}, []);
}

// A berth's line runs from end A to end B. `scale` is in pixels for a unit of size.
const berths = new Map(Object.entries(data.yard.berths).map(([name, [points, scale]]) => (
  [name, { ...measured(points), scale: Math.min(scale, data.yard.scale) }]
)));

/** The line of a place, or a short one through a junction. */
function lineOf(name) {
  if (berths.has(name)) return berths.get(name);
  const [x, y] = data.yard.junctions[name];
  return measured([[x - 0.5, y], [x + 0.5, y]]);
}

/** The whole of a move's first place, its route, and the whole of its last. */
function runOf(job, target) {
  const [leave, enter] = job.ends;
  const from = (place, end) => (end === "A" ? berths.get(place).points : berths.get(place).points.toReversed());
  return measured([...from(job.place, leave).slice(1).reverse(), ...data.yard.ways[job.way], ...from(target, enter).slice(1)]);
}

/** Scrolls so that a point, in shares of the drawing's width and height, is amid the view. */
function centreOn(x, y) {
  const frame = byId("yard").parentElement;
  frame.scrollTo(x * frame.scrollWidth - frame.clientWidth / 2, y * frame.scrollHeight - frame.clientHeight / 2);
}

function followTrains(points) {
  const [frame, { width, height }] = [byId("yard").parentElement, byId("yard").viewBox.baseVal];
  const shares = points.map(([x, y]) => [x / width, y / height]);
  const within = (offset, size) => offset > 0 && offset < size;
  const seen = ([x, y]) => within(x * frame.scrollWidth - frame.scrollLeft, frame.clientWidth) && within(y * frame.scrollHeight - frame.scrollTop, frame.clientHeight);
  if (shares.length && !shares.some(seen)) centreOn(...shares[0]);
}

byId("yard-zoom")?.addEventListener("input", ({ target }) => {
  const frame = byId("yard").parentElement;
  const middle = [(frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth, (frame.scrollTop + frame.clientHeight / 2) / frame.scrollHeight];
  byId("yard").style.setProperty("--zoom", 2 ** target.valueAsNumber);
  centreOn(...middle);
});

// A large yard opens where most of its tracks are.
if (data.yard.crowded) {
  const middles = [...berths.values()].map((line) => pointAt(line, line.length / 2));
  const median = (axis) => middles.map((point) => point[axis]).sort((a, b) => a - b)[middles.length >> 1];
  const { width, height } = byId("yard").viewBox.baseVal;
  centreOn(median(0) / width, median(1) / height);
}
