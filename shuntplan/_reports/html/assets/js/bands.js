// The timeline's layout: a band for each place, and where in its band each piece lies.

const LANE = 18; // the height of an unparked block
const BAND_GAP = 6;
const MOST_LANES = 240; // of the smallest block that a budget is cut into; a larger yard overruns it

/** Gives pieces that overlap in time different lanes, and returns how many it took. */
function assignLanes(overlapping) {
  const ends = [];
  for (const piece of overlapping) {
    const free = ends.findIndex((end) => end < piece.start);
    piece.lane = free < 0 ? ends.length : free;
    ends[piece.lane] = piece.end;
  }
  return ends.length;
}

const unparkedLanes = assignLanes(nowhere.pieces);
for (const place of places) {
  place.waitLanes = assignLanes(place.pieces.filter((piece) => piece.kind === "waiting"));
}

/**
 * Sizes are drawn to one scale: the smallest block can carry its name, if `budget` allows. A place
 * that stays empty is a thin line, and one that blocks only call at has half the scale.
 */
function layOutBands(budget) {
  const stays = pieces.filter((piece) => piece.kind === "parked");
  const share = (place) => (place.pieces.some((piece) => piece.kind === "parked") ? (place.parking === false ? 0.5 : 1) : 0);
  const drawn = places.map((place) => place.capacity * share(place));
  const longest = largest(drawn, 0) || 1;
  const smallest = -largest(stays.map((stay) => -stay.block.size), -longest);
  const total = drawn.reduce((sum, capacity) => sum + capacity, 0) || 1;
  const scale = Math.min(17 / smallest, 150 / longest, Math.max(budget / total, budget / MOST_LANES / smallest));

  const bands = new Map();
  let top = 2;
  const add = (place, height, ownScale) => {
    bands.set(place, { top, height, bottom: top + height, scale: ownScale });
    top += height + (ownScale === 0 && places.length > 30 ? 1 : BAND_GAP);
  };
  if (unparkedLanes) add(nowhere, unparkedLanes * LANE + 6);
  for (const place of [...places.filter(isTrack), ...places.filter((place) => !isTrack(place))]) {
    add(place, Math.max(place.capacity * scale * share(place), 14 * (place.waitLanes || 1)), scale * share(place));
  }
  return { bands, height: top };
}

/** The top and the height of a piece at a time. */
function extentAt(layout, piece, time) {
  const band = layout.bands.get(piece.place);
  if (piece.kind === "unparked") return [band.top + 4 + piece.lane * LANE, LANE - 2];
  if (piece.kind === "waiting") return [band.top + 1 + piece.lane * 14, 12];
  const height = piece.block.size * band.scale;
  return [band.bottom - offsetAt(piece, time) * band.scale - height, height];
}

/** Maps the time in view to the drawing, right of the column of names. */
function makeFrame(width, from, to) {
  const names = [...places, ...(unparkedLanes ? [nowhere] : [])].map((place) => place.name.length);
  const narrow = width < 600;
  const wanted = largest(names, 5) * CHARACTER_WIDTH + (narrow ? 8 : 76);
  const left = Math.min(wanted, width * (narrow ? 0.25 : 0.2));
  const perMinute = (width - 1 - left) / (to - from);
  const x = (time) => Math.round((left + (clamp(time, from, to) - from) * perMinute) * 10) / 10;
  const shows = (start, end) => start <= to && end >= from;
  return { width, left, from, to, narrow, perMinute, x, shows };
}
