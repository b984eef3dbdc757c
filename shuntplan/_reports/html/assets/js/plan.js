// The plan as linked objects. A "piece" is a block somewhere for a while: a stay, a wait on a
// platform, or the whole time of an unparked block.

const data = JSON.parse(byId("plan-data").textContent);
const { places, blocks, unit } = data;
const OPEN_END = 1e12; // minus this for no arrival, plus this for no departure
const TYPE_PATTERNS = 12;

// What a kind of plan adds: each is called when the timeline is drawn (with its frame), when the
// search changes, and for further lines in a block's panel.
const hooks = { timeline: [], search: [], details: [] };

const isTrack = (place) => "ends" in place;
const tidy = (size) => Number(size.toFixed(6)); // sums of sizes have floating-point dust
const largest = (values, least) => values.reduce((a, b) => Math.max(a, b), least);
const types = [...new Set(blocks.map((block) => block.type))].sort();
const typeFill = (type) => `url(#type-${types.indexOf(type) % TYPE_PATTERNS})`;

const nowhere = { name: "Not parked", closed: [], passing: [], pieces: [] };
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
  if (block.unparked) addPiece({ kind: "unparked", block, place: nowhere, start: block.start, end: block.end });
  if (!block.stays.length) return; // an unparked block that stood in the yard keeps its room
  if (block.arrival) wait(block.arrival, block.start, block.stays[0][1]);
  block.stays = block.stays.map(([place, start, end, enter, leave, offsets]) =>
    addPiece({ kind: "parked", block, place: places[place], start, end, enter, leave, offsets }),
  );
  if (block.departure) wait(block.departure, block.stays.at(-1).end, block.end);
}

for (const place of places) place.pieces = [];
blocks.forEach((block, index) => addPieces(Object.assign(block, { index })));
for (const place of [...places, nowhere]) place.pieces.sort((a, b) => a.start - b.start);

const moves = blocks.flatMap((block) =>
  block.stays.slice(1).map((to, leg) => ({ block, from: block.stays[leg], to, time: to.start })),
);

const presentAt = (place, time) => place.pieces.filter((p) => p.start <= time && time <= p.end);
const closedAt = (place, time) => place.closed.some(([start, end]) => start <= time && time <= end);

/** How far a stay is from the buffer stop, or from end B. */
const offsetAt = (stay, time) => stay.offsets.findLast(([from]) => from <= time)[1];
