// The work list: all of it, one night of it, or what the search found.

const LONG_LIST = 400; // longer lists open on their first night
const REMEMBERED = `work list of ${location.pathname}`;

/** As a watch shows it, so never 29:10. */
function sheetTime(time) {
  if (data.clock.kind !== "hours") return timeText(time);
  return `${data.clock.days > 2 ? `day ${dayNumber(time) + 1} ` : ""}${hourText(modulo(time, DAY))}`;
}

function workRow(step, previous) {
  const cell = (text, style = "") => html("td", { class: style }, text);
  const place = (name) => cell(name, step.block.unparked ? "alarm" : "");
  return html(
    "tr", { class: previous && previous.night !== step.night ? "new-day" : "" },
    cell(step.time === -OPEN_END ? "At start" : sheetTime(step.time)),
    cell(blockLink(step.block)),
    cell(step.action === "moves" ? html("b", {}, step.action) : step.action),
    cell([step.train, step.diagram && `diagram ${step.diagram}`].filter(Boolean).join(", ")), place(step.from), place(step.to),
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
  const all = steps.filter(found ? isFound : (step) => !night || step.night === Number(night));
  const listed = all.slice(0, found ? LONG_LIST : Infinity);
  const cut = listed.length < all.length ? `, which has ${all.length - listed.length} more` : "";
  const scope = found ? `the search for “${byId("search").value}”${cut}` : night && data.nights[night];
  byId("work-day").disabled = found !== null;
  byId("work-scope").textContent = scope && `${listed.length} of ${steps.length} events: ${scope}.`;
  byId("work").querySelector(".sheet-scope").textContent = scope && `Only ${scope}.`;
  replaceContent(byId("work-rows"), listed.map((step, index) => workRow(step, listed[index - 1])));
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
  const nights = data.nights.map((night, index) => html("option", { value: index }, night));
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
