// The time axis above the timeline, and the chart of stock against capacity below it.

/** Steps of up to an hour go by true time, so that a repeated hour has its ticks twice. */
function multiplesIn(frame, step) {
  const [face, time] = step > 60 ? [clockFace, firstShowing] : [Number, Number];
  const times = [];
  for (let at = Math.ceil(face(frame.from) / step) * step; time(at) <= frame.to; at += step) times.push(time(at));
  return times;
}

function ticks(frame) {
  const step = [5, 10, 15, 30, 60, 120, 180, 360, 720].find((s) => s * frame.perMinute >= (data.clock.changes.length ? 84 : 48));
  return step ? multiplesIn(frame, step) : [];
}

function drawTimeGrid(frame, top, bottom) {
  if (DAY * frame.perMinute < 4) return []; // the days would merge
  const line = (style) => (time) => path(`M${frame.x(time)},${top}V${bottom}`, style);
  return [
    nightsIn(frame.from, frame.to).map(([start, end]) =>
      box(frame.x(start), top, frame.x(end) - frame.x(start), bottom - top, "night"),
    ),
    ticks(frame).map(line("grid")),
    multiplesIn(frame, DAY).map(line("grid midnight")),
  ];
}

function drawAxis(frame) {
  const stride = DAY * Math.ceil((data.clock.days > 7 ? 100 : 24) / (DAY * frame.perMinute));
  const days = [];
  for (let midnight = dayNumber(frame.from) * DAY; midnight <= clockFace(frame.to); midnight += stride) {
    const day = firstShowing(midnight);
    const text = fitting((frame.x(day + stride) - frame.x(day) - 4) * 0.88, dayText(day), weekday(day));
    if (data.clock.kind !== "hours" || text !== weekday(day)) {
      days.push(label(text, frame.x(day) + 4, 9, "name"));
    }
    if (day >= frame.from) days.push(path(`M${frame.x(day)},1V17`, "grid midnight"));
  }
  const hours = ticks(frame).filter((time) => frame.x(time) < frame.width - 16);
  redraw(
    byId("axis"), frame.width, 34,
    days, hours.map((time) => label(hourText(time).replace(/\((\w+) time\)/, "$1"), frame.x(time), 26, "faint middle")),
  );
}

/** The room on the open tracks, as [from when, how much]. */
function capacityLevels() {
  const tracks = places.filter((place) => place.parking);
  const changes = tracks.flatMap((track) => track.closed.flatMap(([start, end]) => [start, end + 1]));
  return [-OPEN_END, ...changes].filter((time) => time < OPEN_END).sort((a, b) => a - b).map((time) => [
    time, tidy(tracks.reduce((sum, track) => sum + (closedAt(track, time) ? 0 : track.capacity), 0)),
  ]);
}

const capacities = capacityLevels();
const stocks = [[-OPEN_END, 0], ...data.stock];

function drawStock(frame) {
  const [top, bottom] = [24, 104];
  const most = largest([...stocks, ...capacities].map(([, level]) => level), 0) || 1;
  const y = (level) => bottom - (level / most) * (bottom - top - 4);
  const levelAt = (levels, time) => levels.findLast(([from]) => from <= time)[1];
  const stairs = (levels) => {
    const inView = levels.filter(([time]) => time > frame.from && time <= frame.to);
    const rest = inView.map(([time, level]) => `H${frame.x(time)}V${y(level)}`).join("");
    return `M${frame.left},${y(levelAt(levels, frame.from))}${rest}H${frame.x(frame.to)}`;
  };
  const area = `${stairs(stocks)}V${bottom}H${frame.left}Z`;
  const capacity = levelAt(capacities, frame.from);
  const title = `Stock in ${unit}, against the room on open tracks (dashed)`;
  redraw(
    byId("stock"), frame.width, bottom + 8,
    svg("clipPath", { id: "above-capacity" }, path(`${stairs(capacities)}V0H${frame.left}Z`, "")),
    label(fitting(frame.width - frame.left, title, "Stock and room on tracks"), frame.left, 12, "faint"),
    path(area, "stock"),
    svg("path", { d: area, class: "excess", "clip-path": "url(#above-capacity)" }),
    drawTimeGrid(frame, top, bottom),
    path(stairs(capacities), "capacity"),
    label("Stock", 0, 12, "name"),
    [...new Set([0, capacity, ...(y(capacity) - y(most) > 11 ? [most] : [])])].map((level) =>
      label(level, frame.left - 8, y(level), "faint end"),
    ),
  );
}
