// The plan as linked objects. A "piece" is a block somewhere for a while: a stay, a wait on a
// platform, or the whole time of an unparked block.

const data = JSON.parse(byId("plan-data").textContent);
const { places, blocks, unit } = data;
const OPEN_END = 1e12; // minus this for no arrival, plus this for no departure
const TYPE_PATTERNS = 12;

const isTrack = (place) => "ends" in place;
const tidy = (size) => Number(size.toFixed(6)); // sums of sizes have floating-point dust
const largest = (values, least) => values.reduce((a, b) => Math.max(a, b), least);
const types = [...new Set(blocks.map((block) => block.type))].sort();
const typeFill = (type) => `url(#type-${types.indexOf(type) % TYPE_PATTERNS})`;

const nowhere = { name: "Not parked", closed: [], pieces: [] };
const pieces = [];

function addPiece(piece) {
  piece.index = pieces.length;
  pieces.push(piece);
  piece.place.pieces.push(piece);
  piece.block.pieces.push(piece);
  return piece;
}

function addPieces(block) {
  const wait = (event, start, end) =>
    start < end && addPiece({ kind: "waiting", block, place: places[event.platform], start, end });
  block.pieces = [];
  if (!block.stays.length) {
    addPiece({ kind: "unparked", block, place: nowhere, start: block.start, end: block.end });
    return;
  }
  wait(block.arrival, block.start, block.stays[0][1]);
  block.stays = block.stays.map(([place, start, end, enter, leave, offsets]) =>
    addPiece({ kind: "parked", block, place: places[place], start, end, enter, leave, offsets }),
  );
  wait(block.departure, block.stays.at(-1).end, block.end);
}

for (const place of places) place.pieces = [];
blocks.forEach((block, index) => addPieces(Object.assign(block, { index })));
for (const place of [...places, nowhere]) place.pieces.sort((a, b) => a.start - b.start);

const moves = blocks.flatMap((block) =>
  block.stays.slice(1).map((to, leg) => ({ block, from: block.stays[leg], to, time: to.start })),
);
const steps = data.steps.map(([time, block, action, train, from, to, note, stock]) => (
  { time, block: blocks[block], action, train, from, to, note, stock }
));

const presentAt = (place, time) => place.pieces.filter((p) => p.start <= time && time <= p.end);
const closedAt = (place, time) => place.closed.some(([start, end]) => start <= time && time <= end);

/** How far a stay is from the buffer stop, or from end B. */
const offsetAt = (stay, time) => stay.offsets.findLast(([from]) => from <= time)[1];

/** Blocks with exactly this name or train, else those that contain the text. */
function findBlocks(query) {
  const text = query.trim().toLowerCase();
  const search = (test) => blocks.filter((block) =>
    [block.name, block.arrival?.train, block.departure?.train].some((n) => n && test(n.toLowerCase())),
  );
  const exact = search((name) => name === text);
  return text ? new Set(exact.length ? exact : search((name) => name.includes(text))) : null;
}
