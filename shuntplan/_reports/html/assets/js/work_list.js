// The work list: all of it, one day of it, or the blocks that the search found.

const LONG_LIST = 400; // longer lists open on their first day
const dayOf = (step) => midnight(Math.max(step.time, data.period[0]));

function workRow(step, previous) {
  const cell = (text, style = "") => html("td", { class: style }, text);
  const place = (name) => cell(name, step.block.stays.length ? "" : "alarm");
  return html(
    "tr", { class: previous && dayOf(previous) !== dayOf(step) ? "new-day" : "" },
    cell(step.time === -OPEN_END ? "At start" : timeText(step.time)),
    cell(blockLink(step.block)),
    cell(step.action === "moves" ? html("b", {}, step.action) : step.action),
    cell(step.train), place(step.from), place(step.to),
    cell(String(step.stock), "number"), cell(step.note, "quiet"),
  );
}

function drawWorkList() {
  const { found } = timeline;
  const day = byId("work-day").value;
  const wanted = (step) => (found ? found.has(step.block) : !day || dayOf(step) === Number(day));
  const shown = steps.filter(wanted).slice(0, found ? LONG_LIST : Infinity);
  const scope = found ? `the search for “${byId("search").value}”` : day && dayText(Number(day));
  byId("work-day").disabled = found !== null;
  byId("work-scope").textContent = scope && `${shown.length} of ${steps.length} events: ${scope}.`;
  replaceContent(byId("work-rows"), shown.map((step, index) => workRow(step, shown[index - 1])));
}

function startWorkList() {
  const days = [...new Set(steps.map(dayOf))].map((day) => html("option", { value: day }, dayText(day)));
  const choice = replaceContent(byId("work-day"), html("option", { value: "" }, "All days"), days);
  choice.selectedIndex = steps.length > LONG_LIST ? 1 : 0;
  choice.onchange = drawWorkList;
  drawWorkList();
}
