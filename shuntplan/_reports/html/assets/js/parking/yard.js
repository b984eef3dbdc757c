// The schematic of the yard at one minute. Each platform has a line down the left side, and a
// track joins the lines of the platforms that it lists. End A is on the left.

function layOutYard(width) {
  const platforms = places.filter((place) => !isTrack(place));
  const row = places.length > 16 ? 24 : 36;
  const spacing = Math.min(16, (width * 0.15) / (platforms.length || 1));
  const nameX = 16 + platforms.length * spacing;
  const longestName = largest(places.map((place) => place.name.length), 2);
  const left = nameX + Math.min(longestName * CHARACTER_WIDTH + 8, width * 0.22) + 16;
  const right = width - (width < 600 ? 18 : 130);
  const scale = (right - left) / (largest(places.map((place) => place.capacity), 0) || 1);
  const y = (place) => (places.indexOf(place) + (isTrack(place) ? 1 : 0.6)) * row;
  const lineX = (index) => 2 + index * spacing;
  return { width, height: (places.length + 0.6) * row, platforms, row, nameX, left, right, scale, y, lineX };
}

function drawLeads(yard) {
  const { y, lineX, nameX } = yard;
  return yard.platforms.map((platform, index) => {
    const x = lineX(index);
    const served = places.filter((place) => place.platforms?.includes(index));
    const turnouts = served.map((track) => `M${x},${y(track) - 10}q0,10 10,10H${nameX - 4}`);
    const down = served.length ? `q-10,0 -10,10V${y(served.at(-1)) - 10}` : "";
    return path(`M${nameX - 4},${y(platform)}H${x + 10}${down}${turnouts.join("")}`, "lead");
  });
}

function drawPlace(yard, place, time) {
  const { left, row } = yard;
  const y = yard.y(place);
  const length = place.capacity * yard.scale || (yard.right - left) / 4;
  const present = presentAt(place, time);
  const parked = present.filter((piece) => piece.kind === "parked");
  const load = tidy(parked.reduce((sum, stay) => sum + stay.block.size, 0));
  const closed = closedAt(place, time);
  const state = closed ? "closed" : place.capacity ? `${load} of ${place.capacity}` : "no parking";
  const traits = [!isTrack(place) && "platform", place.through && "A to B only", place.types?.join(", ")];
  const trait = traits.filter(Boolean).join(", ");
  const summary = [state, trait].filter(Boolean).join(" · ");
  const noteX = left + length + 24;
  return svg(
    "g", { "data-place": place.name, role: "group", "aria-label": `${place.name}: ${summary}` },
    !isTrack(place) && box(left, y + row * 0.14, length, row * 0.26, "slab"),
    closed && box(left, y - row * 0.3, length, row * 0.6, "closed"),
    path(`M${left - 4},${y}h${length + 8}`, "rail"),
    place.ends === 1 && path(`M${left + length + 4},${y - 7}v14`, "buffer"),
    place.ends === 2 && [label("A", left - 6, y, "faint end"), label("B", left + length + 7, y, "faint")],
    label(placeLabel(place, left - yard.nameX - 20), yard.nameX, y, "name"),
    label(fitting((yard.width - noteX) * 1.2, summary, state), noteX, y, "faint"),
    present.map((piece) => drawUnit(yard, piece, time, length)),
  );
}

function drawUnit(yard, piece, time, length) {
  const { block, place } = piece;
  const waits = piece.kind === "waiting";
  const width = Math.min(block.size * yard.scale, waits ? length / place.waitLanes : length);
  const offset = waits ? length - (piece.lane + 1) * (length / place.waitLanes) : offsetAt(piece, time) * yard.scale;
  const x = yard.left + length - offset - width;
  const [y, height] = [yard.y(place), yard.row * 0.62];
  const motion = waits ? "" : time === piece.start ? "arriving" : time === piece.end ? "leaving" : "";
  const long = waits ? `${block.name} waits` : `${block.name} · ${block.type}`;
  return svg(
    "g",
    { class: `stay ${piece.kind} ${motion}`, "data-piece": piece.index, "data-block": block.index },
    svg("rect", {
      class: "shape", x: x + 1, y: y - height / 2, width: Math.max(width - 2, 1), height, rx: 5,
      fill: typeFill(block.type),
    }),
    label(fitting(width, long, block.name), x + width / 2, y, "middle"),
  );
}

function drawYard(time) {
  const yard = layOutYard(drawingWidth("yard"));
  const rows = places.map((place) => drawPlace(yard, place, time));
  redraw(byId("yard"), yard.width, yard.height, drawLeads(yard), rows);
}
