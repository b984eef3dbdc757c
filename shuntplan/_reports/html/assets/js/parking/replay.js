// The replay's controls, and its account of what happens at the chosen minute.

const steps = data.steps.map(([time, night, block, action, train, diagram, from, to, note, stock]) => (
  { time, night, block: blocks[block], action, train, diagram, from, to, note, stock }
));
const replayStart = data.period[0] - 1; // the yard before anything has happened
const eventTimes = [...new Set(steps.map((step) => step.time))].filter((time) => time > replayStart);
let player = null;

const replayTime = () => byId("time").valueAsNumber;
const nextEvent = () => eventTimes.find((time) => time > replayTime());
const previousEvent = () => eventTimes.findLast((time) => time < replayTime()) ?? replayStart;

function stepItem({ block, action, train, from, to, note }) {
  const way = from === to ? ` at ${to}` : `: ${from} → ${to}`;
  const aside = [train && `train ${train}`, note].filter(Boolean).join(", ");
  return html("li", {}, blockLink(block), ` ${action}${way}`, aside && html("span", { class: "quiet" }, ` (${aside})`));
}

function drawHappening(time) {
  const at = (minute) => steps.filter((step) => step.time === minute);
  const list = (title, items) => items.length > 0 && [html("h3", {}, title), html("ul", {}, items.map(stepItem))];
  const unparked = presentAt(nowhere, time).filter(({ block }) => !block.stays.length).map((piece) => piece.block.name);
  const stock = stocks.findLast(([from]) => from <= time)[1];
  const next = nextEvent();
  replaceContent(
    byId("happening"),
    html("p", {}, `Stock after this minute: ${stock} ${unit}`),
    unparked.length > 0 && html("p", { class: "alarm" }, `✕ Here with no place: ${unparked.join(", ")}`),
    list("Now", at(time)),
    next === undefined ? html("p", {}, "Nothing more happens.") : list(`Next, ${timeText(next)}`, at(next)),
  );
}

function showTime(wanted, byUser = true) {
  timeline.replaying = byUser;
  const slider = Object.assign(byId("time"), { value: clamp(wanted, replayStart, data.period[1]) });
  const time = replayTime();
  const text = time === replayStart ? "At start" : timeText(time);
  slider.setAttribute("aria-valuetext", text);
  byId("now").textContent = text;
  drawYard(time);
  drawHappening(time);
  markTime();
  if (timeline.selected || timeline.found) markBlocks();
}

function setPlaying(playing) {
  clearTimeout(player);
  player = playing ? setTimeout(playOn, Number(byId("speed").value)) : null;
  byId("play").textContent = playing ? "Pause" : "Play";
  byId("happening").setAttribute("aria-live", playing ? "off" : "polite");
}

function playOn() {
  showTime(nextEvent() ?? replayStart);
  setPlaying(nextEvent() !== undefined);
}

function startReplay() {
  const stopAt = (time) => {
    setPlaying(false);
    showTime(time);
  };
  byId("time").oninput = () => stopAt(replayTime());
  byId("previous").onclick = () => stopAt(previousEvent());
  byId("next").onclick = () => stopAt(nextEvent() ?? replayTime());
  byId("play").onclick = () => (player ? setPlaying(false) : playOn());
  Object.assign(byId("time"), { min: replayStart, max: data.period[1] });
  let drawnAt = 0;
  hooks.timeline.push(() => {
    if (drawnAt !== drawingWidth("yard")) drawYard(replayTime());
    drawnAt = drawingWidth("yard");
  });
  // The fullest moment says more at a glance than the empty yard would.
  const peak = steps.reduce((a, b) => (b.stock > a.stock ? b : a), { time: replayStart, stock: 0 });
  showTime(peak.time, false);
}
