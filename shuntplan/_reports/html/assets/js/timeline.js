// The timeline's state and controls: zoom, pan, search, selection and the keyboard.

const margin = Math.max(15, Math.round((data.period[1] - data.period[0]) / 80));
const whole = { from: data.period[0] - margin, to: data.period[1] + margin };
const timeline = {
  ...whole, frame: null, layout: null, found: null, selected: null, tabStop: null, replaying: false,
};
const SHORTEST_VIEW = 30;
const PAPER = { width: 900, budget: 560 };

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
  const time = byId("time").valueAsNumber;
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

function search() {
  const found = (timeline.found = findBlocks(byId("search").value));
  const count = found?.size === 1 ? "1 block" : `${found?.size || "No"} blocks`;
  const [first] = found ?? [];
  byId("matches").textContent = found ? `${count} found${first ? "; Enter goes there" : ""}` : "";
  if (first) bringIntoView(first);
  markBlocks();
  drawWorkList();
}

function neighbour(piece, key) {
  const line = piece.place.pieces;
  if (key === "ArrowLeft" || key === "ArrowRight") {
    return line[line.indexOf(piece) + (key === "ArrowLeft" ? -1 : 1)];
  }
  const used = [...timeline.layout.bands.keys()].filter((place) => place.pieces.length);
  const next = used[used.indexOf(piece.place) + (key === "ArrowUp" ? -1 : 1)];
  const time = middleOf(piece);
  const distance = (other) => Math.max(other.start - time, time - other.end, 0);
  return next?.pieces.reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

function focusPiece(piece) {
  bringIntoView(piece);
  const element = setTabStop(piece);
  element.scrollIntoView({ block: "nearest" });
  element.focus();
}

function onKey(event) {
  const piece = pieceOf(event);
  if (!piece || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key.startsWith("Arrow")) focusPiece(neighbour(piece, event.key) ?? piece);
  else if (["+", "=", "-"].includes(event.key)) zoom(event.key === "-" ? 0.5 : 2, middleOf(piece));
  else if (["Enter", " "].includes(event.key)) select(piece.block, event.target);
  else if (event.key === "Escape") hideTooltip();
  else return;
  event.preventDefault();
}

function drag(down) {
  const bands = byId("bands");
  const { from } = timeline;
  bands.onpointermove = (move) => {
    const pixels = move.clientX - down.clientX;
    if (!move.buttons) bands.onpointermove = null;
    else if (Math.abs(pixels) > 4 || bands.hasPointerCapture(move.pointerId)) {
      bands.setPointerCapture(move.pointerId);
      setView(from - pixels / timeline.frame.perMinute);
    }
  };
}

function onWheel(event) {
  if (!event.ctrlKey) return;
  event.preventDefault();
  const { left, from, perMinute } = timeline.frame;
  const x = event.clientX - byId("bands").getBoundingClientRect().left;
  zoom(event.deltaY < 0 ? 1.25 : 0.8, from + (x - left) / perMinute);
}

function tell(event) {
  const piece = pieceOf(event);
  const area = event.target.getBoundingClientRect();
  if (piece) showTooltip(piece, event.clientX ?? area.left + area.width / 2, area);
  if (piece && event.type === "focusin") setTabStop(piece);
}

function startTimeline() {
  // The listeners sit on containers, as a focus listener would make an SVG itself focusable.
  for (const id of ["chart", "replay"]) {
    byId(id).addEventListener("pointerover", tell);
    byId(id).addEventListener("pointerout", hideTooltip);
  }
  byId("chart").addEventListener("focusin", tell);
  byId("chart").addEventListener("focusout", hideTooltip);
  byId("chart").addEventListener("keydown", onKey);
  byId("bands").addEventListener("pointerdown", drag);
  byId("bands").addEventListener("wheel", onWheel, { passive: false });
  byId("zoom-in").onclick = () => zoom(2);
  byId("zoom-out").onclick = () => zoom(0.5);
  byId("zoom-all").onclick = () => setView(whole.from, Infinity);
  byId("pan").oninput = (event) => setView(event.target.valueAsNumber);
  byId("search").oninput = search;
  byId("search").onkeydown = (event) => {
    const [first] = timeline.found ?? [];
    if (event.key !== "Enter" || !first) return;
    event.preventDefault();
    focusPiece(first.pieces[0]);
  };
  drawLegend();
  setView(whole.from, data.clock.days > 9 ? WEEK : Infinity);
}
