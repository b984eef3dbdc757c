// Minutes written as the rest of the plan writes them. Minute 0 starts Monday 1 January 2001.
// A minute counts true time; only `clockFace` and `firstShowing` know when the depot's clock changes.

const DAY = 1440;
const WEEK = 7 * DAY;
const WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];

const modulo = (value, by) => ((value % by) + by) % by;
const twoDigits = (value) => String(value).padStart(2, "0");

const clockFace = (time) => time + (data.clock.changes.findLast(([from]) => from <= time)?.[1] ?? 0);
const firstShowing = (face) =>
  data.clock.changes.reduce((time, [from, ahead]) => (time >= from ? Math.max(from, face - ahead) : time), face);

const dayNumber = (time) => Math.floor(clockFace(time) / DAY);
const isoDate = (time) => new Date(Date.UTC(2001, 0, 1, 0, clockFace(time))).toISOString().slice(0, 10);

/** Tells the two passes of the hour that the clock repeats apart. */
function season(time) {
  let before = 0;
  for (const [from, ahead] of data.clock.changes) {
    if (Math.abs(time - from + 0.5) < before - ahead) return time < from ? " (summer time)" : " (winter time)";
    before = ahead;
  }
  return "";
}

function hourText(time) {
  const minutes = data.clock.kind === "hours" && time >= 0 ? clockFace(time) : modulo(clockFace(time), DAY);
  return `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}${season(time)}`;
}

function weekday(time) {
  const week = data.clock.kind === "weekly" ? Math.floor((time - data.clock.origin) / WEEK) : 0;
  return WEEKDAYS[modulo(dayNumber(time), 7)] + (week > 0 ? `+${week}` : week || "");
}

function dayText(time) {
  if (data.clock.kind === "hours") return `Day ${dayNumber(time) + 1}`;
  return data.clock.kind === "dates" ? `${weekday(time)} ${isoDate(time)}` : weekday(time);
}

function timeText(time) {
  if (Math.abs(time) === OPEN_END) return time < 0 ? "the start" : "the end";
  if (data.clock.kind === "hours") {
    const back = Math.max(0, -Math.floor((time - data.clock.day_starts) / DAY));
    return hourText(time + back * DAY) + (back ? ` -${back}d` : "");
  }
  return `${data.clock.days > 7 ? dayText(time) : weekday(time)} ${hourText(time)}`;
}

/** The nights that touch a stretch of time. */
function nightsIn(from, to) {
  const nights = [];
  for (let day = dayNumber(from) - 1; day <= dayNumber(to); day += 1) {
    const [start, end] = [0, data.night.length].map((into) => firstShowing(day * DAY + data.night.start + into));
    if (start < to && end > from) nights.push([start, end]);
  }
  return nights;
}
