// The work list: all of it, one night of it, or what the search found.

const LONG_LIST = 400; // longer lists open on their first night
const NOON = DAY / 2; // a list that is cut here keeps each night whole
const REMEMBERED = `work list of ${location.pathname}`;

const noonBefore = (step) => midnight(Math.max(step.time, data.period[0]) - NOON) + NOON;

function nightText(noon) {
  const next = data.clock.kind === "hours" ? dayText(noon + DAY) : weekday(noon + DAY);
  return `${dayText(noon)} noon to ${next} noon`;
}

function workRow(step, previous) {
  const cell = (text, style = "") => html("td", { class: style }, text);
  const place = (name) => cell(name, step.block.unparked ? "alarm" : "");
  return html(
    "tr", { class: previous && noonBefore(previous) !== noonBefore(step) ? "new-day" : "" },
    cell(step.time === -OPEN_END ? "At start" : timeText(step.time)),
    cell(blockLink(step.block)),
    cell(step.action === "moves" ? html("b", {}, step.action) : step.action),
    cell(step.train), place(step.from), place(step.to),
    cell(String(step.stock), "number"), cell(step.note),
  );
}

function isFound(step) {
  const named = ({ name }) => [step.from, step.to].some((end) => end.replace(/ \(end [AB]\)$/, "") === name);
  return timeline.foundPlaces.length ? timeline.foundPlaces.some(named) : timeline.found.has(step.block);
}

function drawWorkList() {
  const { found } = timeline;
  const night = byId("work-day").value;
  const all = steps.filter(found ? isFound : (step) => !night || noonBefore(step) === Number(night));
  const shown = all.slice(0, found ? LONG_LIST : Infinity);
  const cut = shown.length < all.length ? `, which has ${all.length - shown.length} more` : "";
  const scope = found ? `the search for “${byId("search").value}”${cut}` : night && nightText(Number(night));
  byId("work-day").disabled = found !== null;
  byId("work-scope").textContent = scope && `${shown.length} of ${steps.length} events: ${scope}.`;
  byId("work").querySelector(".sheet-scope").textContent = scope && `Only ${scope}.`;
  replaceContent(byId("work-rows"), shown.map((step, index) => workRow(step, shown[index - 1])));
}

/** Keeps a value over a reload, and gives it back. A browser may refuse storage to a file. */
function remembered(value) {
  try {
    if (value !== undefined) sessionStorage.setItem(REMEMBERED, value);
    return sessionStorage.getItem(REMEMBERED);
  } catch {
    return null;
  }
}

function startWorkList() {
  const nights = [...new Set(steps.map(noonBefore))].map((noon) => html("option", { value: noon }, nightText(noon)));
  const choice = replaceContent(byId("work-day"), html("option", { value: "" }, "The whole period"), nights);
  const before = [...choice.options].findIndex((option) => option.value === remembered());
  choice.selectedIndex = before >= 0 ? before : Number(steps.length > LONG_LIST);
  choice.onchange = () => {
    remembered(choice.value);
    drawWorkList();
  };
  hooks.search.push(drawWorkList);
  drawWorkList();
}
