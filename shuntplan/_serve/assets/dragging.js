// Sending a block to another track: by dragging it, or from its panel.

const DRAG_PIXELS = 6;
let dragging = false;

const movable = (block) => block.pieces.filter((piece) => piece.kind !== "waiting");

function move(piece, place) {
  const visits = movable(piece.block).filter((other) => other.place === piece.place);
  const { id: block } = piece.block;
  return act({ do: "move", block, from: piece.place.name, visit: `${visits.indexOf(piece)}`, to: place.name });
}

/** The timeline draws each stay. The replay draws a block where it is at its time. */
function pieceAt(target) {
  const { piece, block } = target.closest(".stay")?.dataset ?? {};
  if (piece) return movable(planPage.pieces[piece].block).find(({ index }) => index === Number(piece));
  const pieces = block ? movable(planPage.blocks[block]) : [];
  return pieces.findLast(({ start }) => start <= planPage.replay.time()) ?? pieces[0];
}

/** The place under the pointer, and its outline on the screen. */
function targetAt({ clientX: x, clientY: y }) {
  const area = byId("bands").getBoundingClientRect();
  for (const [place, band] of planPage.timeline.layout.bands) {
    const [top, height] = [area.top + band.top - 3, band.height + 6];
    const inside = area.left <= x && x <= area.right && top <= y && y < top + height;
    if (inside && planPage.places.includes(place)) return [place, new DOMRect(area.left, top, area.width, height)];
  }
  const drawn = document.elementsFromPoint(x, y).map((e) => e.closest("#yard [data-place]")).find(Boolean);
  const place = planPage.places.find(({ name }) => name === drawn?.dataset.place);
  return place ? [place, drawn.getBoundingClientRect()] : [];
}

function onPointerDown(down) {
  const piece = down.button === 0 && !acting && pieceAt(down.target);
  if (!piece) return;
  down.stopPropagation(); // or the timeline would pan
  const [mark, ghost] = ["mark", "ghost"].map((name) => make("div", { id: `workbench-${name}` }));
  const listening = new AbortController();
  const listen = (type, handle) => addEventListener(type, handle, { capture: true, signal: listening.signal });
  const end = () => {
    listening.abort();
    mark.remove();
    ghost.remove();
    dragging = false;
  };
  listen("pointermove", (event) => {
    dragging ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > DRAG_PIXELS;
    if (!dragging) return;
    const [place, area] = targetAt(event);
    planPage.hideTooltip();
    getSelection().removeAllRanges();
    document.body.append(mark, ghost);
    ghost.textContent = place && place !== piece.place ? `${piece.block.name} → ${place.name}` : piece.block.name;
    Object.assign(ghost.style, { left: `${event.clientX + 12}px`, top: `${event.clientY + 12}px` });
    mark.hidden = !place || place === piece.place;
    for (const side of area ? ["left", "top", "width", "height"] : []) mark.style[side] = `${area[side]}px`;
  });
  listen("pointerup", (event) => {
    const [place] = dragging ? targetAt(event) : [];
    end();
    if (place && place !== piece.place) move(piece, place);
  });
  listen("pointercancel", end);
  listen("keydown", (event) => event.key === "Escape" && end());
}

function moveForms(block) {
  return movable(block).map((piece) => {
    const others = planPage.places.filter((place) => place !== piece.place);
    others.sort((a, b) => Boolean(b.parking) - Boolean(a.parking));
    const to = make("select", {}, others.map(({ name }) => make("option", {}, name)));
    const onsubmit = (event) => {
      event.preventDefault();
      move(piece, others[to.selectedIndex]);
    };
    const words = piece.kind === "unparked" ? "Park on " : `Instead of ${piece.place.name} `;
    const form = make("form", { className: "workbench-move", onsubmit }, make("label", {}, words, to), make("button", {}, "Move"));
    to.addEventListener("keydown", (event) => event.key === "Enter" && onsubmit(event));
    form.dataset.moves = piece.index;
    return form;
  });
}

function onMoveKey(event) {
  const piece = event.key.toLowerCase() === "m" && !event.ctrlKey && !event.metaKey && pieceAt(event.target);
  if (!piece) return;
  event.preventDefault();
  planPage.select(piece.block, event.target);
  byId("details").querySelector(`[data-moves="${piece.index}"] select`).focus();
}

function startDragging() {
  for (const id of ["bands", "yard"]) byId(id)?.parentElement.addEventListener("pointerdown", onPointerDown, true);
  byId("chart").addEventListener("keydown", onMoveKey);
  planPage.hooks.details.unshift(moveForms);
  byId("keys")?.append(" Drag a block to another track, or press M on it.");
  document.body.classList.add("steerable");
}
