// Steering the timeline by keyboard and pointer.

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
    byId(id)?.addEventListener("pointerover", tell);
    byId(id)?.addEventListener("pointerout", hideTooltip);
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
  document.addEventListener("click", ({ target }) => {
    const opener = target.closest("[data-block]");
    if (opener) select(blocks[opener.dataset.block], opener);
  });
  addEventListener("resize", () => {
    if (!matchMedia("print").matches && drawingWidth("chart") !== timeline.frame.width) drawTimeline();
  });
  startSearch();
  drawLegend();
  setView(whole.from, data.clock.days > 9 ? WEEK : Infinity);
  // For the workbench, which adds its scripts when it serves the page.
  window.planPage = {
    places, blocks, pieces, timeline, hooks, setView, select, focusPiece, hideTooltip,
    replay: byId("replay") && { time: replayTime, show: showTime },
  };
}
