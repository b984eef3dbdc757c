// Minutes written as the rest of the plan writes them. Minute 0 starts Monday 1 January 2001.

const DAY = 1440;
const WEEK = 7 * DAY;
const WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];

const modulo = (value, by) => ((value % by) + by) % by;
const midnight = (time) => time - modulo(time, DAY);
const twoDigits = (value) => String(value).padStart(2, "0");
const isoDate = (time) => new Date(Date.UTC(2001, 0, 1, 0, time)).toISOString().slice(0, 10);

function hourText(time) {
  const minutes = data.clock.kind === "hours" && time >= 0 ? time : modulo(time, DAY);
  return `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}

function weekday(time) {
  const week = data.clock.kind === "weekly" ? Math.floor((time - data.clock.origin) / WEEK) : 0;
  return WEEKDAYS[modulo(Math.floor(time / DAY), 7)] + (week > 0 ? `+${week}` : week || "");
}

function dayText(time) {
  if (data.clock.kind === "hours") return `Day ${Math.floor(time / DAY) + 1}`;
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
  for (let start = midnight(from) - DAY + data.night.start; start < to; start += DAY) {
    if (start + data.night.length > from) nights.push([start, start + data.night.length]);
  }
  return nights;
}
