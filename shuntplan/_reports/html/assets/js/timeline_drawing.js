// Draws the bands of the timeline, and only what is in view.

const MOST_ARROWS = 120; // with more in view, only those of the selected and the found blocks show

function drawBands(frame, layout) {
  const bands = [...layout.bands];
  const shapes = pieces.filter((p) => frame.shows(p.start, p.end)).map((p) => outline(frame, layout, p));
  const arrows = moves.filter((move) => frame.shows(move.time, move.time));
  byId("bands").classList.toggle("crowded", arrows.length > MOST_ARROWS);
  redraw(
    byId("bands"), frame.width, layout.height,
    bands.map(([place, band]) => drawBand(frame, place, band)),
    drawTimeGrid(frame, 0, layout.height),
    drawTextures(shapes),
    shapes.map(drawPiece),
    arrows.map((move) => drawMove(frame, layout, move)),
    svg("line", { id: "cursor", class: "cursor", y1: 0, y2: layout.height }),
  );
}

function drawBand(frame, place, { top, height, bottom }) {
  const kind = place === nowhere ? "unparked" : isTrack(place) ? "track" : "platform";
  const middle = top + height / 2;
  const marksEnds = place.ends === 2;
  const aside = frame.narrow || place === nowhere ? "" : kind === "track" ? place.capacity : "platform";
  const nameRoom = frame.left - (aside === "" ? 4 : 72);
  const asideX = frame.left - (places.some((other) => other.ends === 2) ? 16 : 8);
  const style = `band ${kind}${timeline.foundPlaces.includes(place) ? " found" : ""}`;
  return [
    fill(box(frame.left, top, frame.width - frame.left, height, style), place === nowhere ? {} : { "data-place": place.name }, []),
    label(placeLabel(place, nameRoom), 0, middle, place === nowhere ? "name alarm" : "name"),
    label(aside, asideX, middle, "faint end"),
    marksEnds && height >= 22 && [
      label("A", frame.left - 4, top + 6, "faint end"),
      label("B", frame.left - 4, bottom - 5, "faint end"),
    ],
    place.closed.filter(([start, end]) => frame.shows(start, end)).map(([start, end]) => {
      const [x, width] = [frame.x(start), Math.max(frame.x(end) - frame.x(start), 2)];
      const name = label(fitting(width, "closed"), x + width / 2, middle, "name middle");
      return [box(x, top, width, height, "closed"), name];
    }),
    place.passing.filter(([start, end]) => frame.shows(start, end)).map(([start, end, train]) => fill(
      box(frame.x(start), top, Math.max(frame.x(end) - frame.x(start), 1.5), height, "passing"), {},
      [svg("title", {}, `Train ${train} passes, ${timeText(Math.floor(start))} to ${timeText(Math.ceil(end))}`)],
    )),
  ];
}

/** A rectangle, with a step wherever the block closes up on a track with two ends. */
function outline(frame, layout, piece) {
  const start = Math.max(piece.start, frame.from);
  const shifts = (piece.offsets ?? []).map(([time]) => time).filter((t) => t > start && t <= frame.to);
  const times = [start, ...shifts];
  const right = Math.max(frame.x(piece.end), frame.x(start) + 2);
  const parts = times.map((time, index) => {
    const [top, height] = extentAt(layout, piece, time);
    const end = index + 1 < times.length ? frame.x(times[index + 1]) : right;
    return { left: frame.x(time), right: end, top, height };
  });
  const upper = parts.map((p) => `${p.left},${p.top} ${p.right},${p.top}`);
  const lower = parts.map((p) => `${p.right},${p.top + p.height} ${p.left},${p.top + p.height}`);
  return { piece, parts, points: [...upper, ...lower.reverse()].join(" ") };
}

/** One path for all blocks of a type, as browsers are slow to fill many shapes with a pattern. */
function drawTextures(shapes) {
  const paths = new Map();
  for (const { piece, points } of shapes.filter(({ piece }) => piece.kind === "parked")) {
    const texture = typeFill(piece.block.type);
    paths.set(texture, `${paths.get(texture) ?? ""}M${points}Z`);
  }
  return [...paths].map(([texture, d]) => svg("path", { d, fill: texture, class: "texture" }));
}

function drawPiece({ piece, parts, points }) {
  const { name } = piece.block;
  const before = piece.start === -OPEN_END ? "« " : piece.enter ? `${piece.enter} › ` : "";
  const after = piece.end === OPEN_END ? " »" : piece.leave ? ` › ${piece.leave}` : "";
  const long = piece.kind === "unparked" ? `✕ ${name} is not parked` : before + name + after;
  const caption = ({ left, right, top, height }) => {
    const text = height >= 9 && fitting(right - left, long, name);
    return text && label(text, (left + right) / 2, top + height / 2, "middle");
  };
  return svg(
    "g",
    {
      class: `stay ${piece.kind}`, role: "button", tabindex: -1,
      "data-piece": piece.index, "data-block": piece.block.index,
      "aria-label": `Block ${name}: ${pieceText(piece)}`,
    },
    svg("polygon", { class: "shape", points, fill: "transparent" }),
    parts.map(caption),
  );
}

function drawMove(frame, layout, { block, from, to, time }) {
  const [y1, y2] = [from, to].map((stay) => {
    const [top, height] = extentAt(layout, stay, time);
    return top + height / 2;
  });
  const x = frame.x(time);
  const d = `M${x},${y1} Q${x - Math.abs(y2 - y1) / 8},${(y1 + y2) / 2} ${x},${y2}`;
  return svg("path", { d, class: "move", "data-mover": block.index });
}

function drawLegend() {
  const swatch = (style, fill = "none") =>
    svg("g", { class: style }, svg("rect", { class: "shape", x: 1, y: 1, width: 22, height: 12, fill }));
  const any = (test) => pieces.some(test);
  const entries = [
    ...types.slice(0, TYPE_PATTERNS).map((type) => [true, swatch("parked", typeFill(type)), type]),
    [unparkedLanes, swatch("unparked"), "not parked"],
    [any((piece) => piece.kind === "waiting"), swatch("waiting"), "waits on the platform"],
    [places.some((place) => place.closed.length), box(0, 0, 24, 14, "closed"), "closed"],
    [data.passing?.length, box(9, 0, 6, 14, "passing"), "a train passes"],
    [moves.length, path("M3,7H23", "move"), "move"],
    [true, box(0, 0, 24, 14, "night"), "night"],
    [any((piece) => piece.enter || piece.leave), null, "A › 7 › B: in at end A, out at end B"],
    [any((piece) => piece.start === -OPEN_END), null, "« there from the start"],
    [any((piece) => piece.end === OPEN_END), null, "» remains"],
  ];
  replaceContent(byId("legend"), entries.filter(([used]) => used).map(([, sample, text]) =>
    html("li", {}, sample && svg("svg", { width: 24, height: 14, "aria-hidden": true }, sample), text),
  ));
}
