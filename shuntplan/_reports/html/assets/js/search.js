// Finding a block, a train or a place. A name may be all three, so the others are offered too.

const SEARCHED = {
  block: (block) => [block.name, block.id],
  train: (block) => [block.arrival?.train, block.departure?.train],
  diagram: (block) => [block.arrival?.diagram, block.departure?.diagram],
};

/** What the text may mean, best first: whole names before parts, blocks before trains and places. */
function meanings(query) {
  const text = query.trim().toLowerCase();
  const [, only, name] = text.match(/^(block|train|diagram|track|platform) +(.+)/) ?? [];
  const matching = (test) => [
    ...Object.entries(SEARCHED).map(([kind, names]) => (
      { kind, places: [], blocks: blocks.filter((b) => names(b).some((n) => n && test(n.toLowerCase()))) }
    )),
    ...["track", "platform"].map((kind) => {
      const named = places.filter((p) => isTrack(p) === (kind === "track") && test(p.name.toLowerCase()));
      return { kind, places: named, blocks: named.flatMap((p) => p.pieces.map((piece) => piece.block)) };
    }),
  ].filter((meaning) => meaning.blocks.length || meaning.places.length);
  const tries = [
    () => matching((n) => n === text),
    () => matching((n) => n === name).filter(({ kind }) => kind === only),
    () => matching((n) => n.includes(text)),
  ];
  return tries.reduce((found, next) => (found.length ? found : next()), []);
}

function search(kind) {
  const query = byId("search").value.trim();
  const all = query ? meanings(query) : [];
  const meant = all.find((meaning) => meaning.kind === kind) ?? all[0];
  timeline.found = query ? new Set(meant?.blocks) : null;
  timeline.foundPlaces = meant?.places ?? [];
  const size = timeline.found?.size;
  const where = timeline.foundPlaces.map((place) => place.name).slice(0, 6).join(", ");
  const more = timeline.foundPlaces.length > 6 ? " and more" : "";
  const count = `${size || "No"} block${size === 1 ? "" : "s"} found${where && ` on ${where}${more}`}`;
  byId("matches").textContent = query && `${count}${meant ? "; Enter goes there" : ""}`;
  replaceContent(byId("meanings"), all.length > 1 && all.map((meaning) => Object.assign(
    html("button", { type: "button", "aria-pressed": meaning === meant }, `${meaning.kind} ${query}`),
    { onclick: () => (search(meaning.kind), byId("search").focus()) },
  )));
  const [first] = timeline.found ?? [];
  if (first && !where) bringIntoView(first);
  drawTimeline();
  for (const hook of hooks.search) hook();
}

function goToFound() {
  const [place] = timeline.foundPlaces;
  const [block] = timeline.found ?? [];
  const inView = place?.pieces.find((piece) => timeline.frame.shows(piece.start, piece.end));
  const piece = place ? inView ?? place.pieces[0] : block?.pieces[0];
  if (piece) focusPiece(piece);
  else byId("bands").querySelector(".band.found")?.scrollIntoView({ block: "center" });
}

function startSearch() {
  byId("search").oninput = () => search();
  byId("search").onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    goToFound();
  };
}
