// The timeline's state: what is in view, found and selected.

const margin = Math.max(15, Math.round((data.period[1] - data.period[0]) / 80));
const whole = { from: data.period[0] - margin, to: data.period[1] + margin };
const timeline = {
  ...whole, frame: null, layout: null, found: null, foundPlaces: [], selected: null, tabStop: null,
  replaying: false,
};
const SHORTEST_VIEW = 30;

const elementOf = (piece) => byId("bands").querySelector(`[data-piece="${piece.index}"]`);
const pieceOf = (event) => pieces[event.target.closest("[data-piece]")?.dataset.piece];

function drawTimeline(paper = null) {
  const focused = byId("bands").contains(document.activeElement);
  const { from, to } = timeline;
  timeline.frame = makeFrame(paper?.width ?? drawingWidth("chart"), from, to);
  timeline.layout = layOutBands(paper?.budget ?? 2400);
  drawAxis(timeline.frame);
  drawBands(timeline.frame, timeline.layout);
  drawStock(timeline.frame);
  for (const hook of hooks.timeline) hook(timeline.frame);
  const pan = Object.assign(byId("pan"), { min: whole.from, max: whole.to - (to - from), value: from });
  pan.hidden = to - from === whole.to - whole.from;
  pan.setAttribute("aria-valuetext", `${timeText(from)} to ${timeText(to)}`);
  markBlocks();
  markTime();
  const stop = setTabStop(timeline.tabStop);
  if (focused) stop?.focus({ preventScroll: true });
}

/** The bands are one stop for the Tab key; the arrow keys go on from there. */
function setTabStop(piece) {
  const element = (piece && elementOf(piece)) ?? byId("bands").querySelector(".stay");
  byId("bands").querySelector("[tabindex='0']")?.setAttribute("tabindex", -1);
  element?.setAttribute("tabindex", 0);
  timeline.tabStop = pieces[element?.dataset.piece];
  return element;
}

function markBlocks() {
  byId("bands").classList.toggle("searching", timeline.found !== null);
  for (const element of document.querySelectorAll(".stay, [data-mover]")) {
    const block = blocks[element.dataset.block ?? element.dataset.mover];
    element.classList.toggle("found", timeline.found?.has(block) ?? false);
    element.classList.toggle("selected", block === timeline.selected);
  }
}

/** The line that shows where the replay is. */
function markTime() {
  const { frame } = timeline;
  const time = timeline.replaying ? replayTime() : frame.from;
  const visibility = timeline.replaying && frame.shows(time, time) ? "visible" : "hidden";
  fill(byId("cursor"), { x1: frame.x(time), x2: frame.x(time), visibility }, []);
}

function setView(from, length = timeline.to - timeline.from) {
  const span = Math.round(clamp(length, SHORTEST_VIEW, whole.to - whole.from));
  timeline.from = Math.round(clamp(from, whole.from, whole.to - span));
  timeline.to = timeline.from + span;
  drawTimeline();
}

const middleOf = (piece) =>
  (Math.max(piece.start, timeline.from) + Math.min(piece.end, timeline.to)) / 2;

function zoom(factor, around = (timeline.from + timeline.to) / 2) {
  setView(around - (around - timeline.from) / factor, (timeline.to - timeline.from) / factor);
}

function bringIntoView({ start, end }) {
  if (!timeline.frame.shows(start, end)) setView(start - (timeline.to - timeline.from) / 4);
}

function select(block, opener) {
  const close = () => {
    timeline.selected = null;
    byId("details").hidden = true;
    markBlocks();
    (opener.isConnected ? opener : setTabStop(block.pieces[0]))?.focus({ preventScroll: true });
  };
  timeline.selected = block;
  bringIntoView(block);
  markBlocks();
  hideTooltip();
  showDetails(block, close);
  byId("details").onkeydown = (event) => {
    if (event.key === "Escape") close();
  };
}
