// What is told about one block: the tooltip, and the panel.

const blockLink = (block) =>
  html("button", { type: "button", class: "link", "data-block": block.index }, block.name);

function pieceText({ kind, place, start, end, enter, leave }) {
  const where = { parked: "On", waiting: "Waits at" }[kind];
  const ends = [enter && `, in at end ${enter}`, leave && `, out at end ${leave}`].filter(Boolean);
  const times = `from ${timeText(start)} to ${timeText(end)}`;
  return `${where ? `${where} ${place.name}` : "Not parked"} ${times}${ends.join("")}`;
}

function blockLines(block, emphasised) {
  const event = (verb, time, { platform, train, diagram }) =>
    `${verb} ${timeText(time)} at ${places[platform].name}${train && `, train ${train}`}${diagram && `, diagram ${diagram}`}`;
  return [
    [html("b", {}, `Block ${block.name}`), ` · ${block.type}, ${block.size} ${unit}`],
    block.arrival ? event("Arrives", block.start, block.arrival) : "In the yard at the start",
    ...block.pieces.map((piece) => html(piece === emphasised ? "b" : "span", {}, pieceText(piece))),
    block.departure ? event(block.unparked ? "Due to depart" : "Departs", block.end, block.departure) : "Remains in the yard",
  ].map((line) => html("p", {}, line));
}

function showTooltip(piece, x, { top, bottom }) {
  const tooltip = replaceContent(byId("tooltip"), blockLines(piece.block, piece));
  Object.assign(tooltip.style, { left: 0, top: 0 }); // where it can take its full width
  tooltip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  tooltip.style.left = `${clamp(x - width / 2, 4, innerWidth - width - 20)}px`;
  tooltip.style.top = `${bottom + height + 8 < innerHeight ? bottom + 8 : top - height - 8}px`;
}

function hideTooltip() {
  byId("tooltip").hidden = true;
}

function showDetails(block, close) {
  const button = (text, action) =>
    Object.assign(html("button", { type: "button" }, text), { onclick: action });
  const replay = () => {
    showTime(block.arrival ? block.start : -OPEN_END);
    byId("replay").scrollIntoView();
    byId("time").focus();
  };
  const panel = replaceContent(
    byId("details"),
    button("Close", close),
    blockLines(block),
    block.notes.map((note) => html("p", { class: "quiet" }, note)),
    hooks.details.map((hook) => hook(block)),
    byId("replay") && button("Show in the replay", replay),
  );
  panel.hidden = false;
  panel.focus({ preventScroll: true });
}
