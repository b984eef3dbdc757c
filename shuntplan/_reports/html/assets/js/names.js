// The names of places, shortened so that no two read the same.

const shortNames = new Map(); // by the characters that there is room for

function placeLabel(place, width) {
  const room = Math.max(3, Math.floor(width / CHARACTER_WIDTH));
  if (!shortNames.has(room)) shortNames.set(room, toldApart(places.map(({ name }) => name), room));
  return shortNames.get(room)[places.indexOf(place)] ?? shortened(place.name, width);
}

/** Keeps the start of each name, and the part where it first differs from its likest. */
function toldApart(names, room) {
  const shared = (a, b) => Math.max(0, [...`${a}\0`].findIndex((letter, at) => letter !== b[at]));
  const differsAt = names.map((name) => largest(names.map((other) => shared(name, other)), 0));
  const cut = (head) => names.map((name, index) => {
    if (name.length <= room) return name;
    if (differsAt[index] < room - 2) return `${name.slice(0, room - 1)}…`;
    const tail = room - head - 1;
    const end = Math.min(name.length, differsAt[index] + Math.min(3, tail));
    return `${name.slice(0, head)}…${name.slice(end - tail, end)}`;
  });
  const heads = [...Array(room - 1).keys()].sort((a, b) => Math.abs(a - room / 3) - Math.abs(b - room / 3));
  const head = heads.find((length) => new Set(cut(length)).size === names.length);
  const numbered = (name, index) => shortened(`${index + 1}·${name}`, room * CHARACTER_WIDTH);
  return head === undefined ? names.map(numbered) : cut(head);
}
