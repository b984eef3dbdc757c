// What the page offers to copy is always the whole override file, so that nothing in it is lost.
// An edit says, key by key, which entries give way to which lines (see pins/edits.py).

const copiedPins = new Map(); // block's name -> edit; they stay in, as the file may have them by now

/** The file after the edits, as text and <ins> elements. */
function editedFile(edits) {
  const { preamble, sections } = data.overrides;
  const known = new Set(sections.map(([key]) => key));
  const added = [...new Set(edits.flatMap(Object.keys))].filter((key) => !known.has(key));
  const marked = (text) => html("ins", {}, text);
  return [preamble, [...sections, ...added.map((key) => [key, "", [], ""])].map(([key, text, entries, tail]) => {
    const own = edits.filter((edit) => key in edit).map((edit) => edit[key]);
    if (!own.length) return text;
    const [head] = own[0];
    const touched = (index) => own.some(([, put]) => index in put);
    const lines = (index) => [...new Set(own.flatMap(([, put]) => put[index] ?? []))].map(marked);
    return [
      text.startsWith(head) ? head : marked(head),
      entries.map(([typed, comments], index) => (touched(index) ? [comments, lines(index)] : typed)),
      lines(entries.length), tail,
    ];
  })];
}

/** `pinned` names the block if the edit is a pin. A remedy was tried alone, so it comes alone. */
function drawOffer(offer, edit, pinned) {
  const others = pinned === undefined ? [] : [...copiedPins].filter(([name]) => name !== pinned);
  const file = html("pre", { tabindex: -1 }, editedFile([...others.map(([, pin]) => pin), edit]));
  const copy = html("button", { type: "button", "data-copy": "" }, "Copy");
  const forget = html("button", { type: "button", class: "link" }, "Leave them out");
  copy.onclick = () => {
    if (pinned !== undefined) copiedPins.set(pinned, edit);
    copyText(file, copy);
    redrawPins(offer);
  };
  forget.onclick = () => {
    copiedPins.clear();
    redrawPins();
  };
  offer.redraw = pinned === undefined ? null : () => drawOffer(offer, edit, pinned);
  replaceContent(
    offer,
    html("p", { class: "small" },
      Object.keys(edit).length ? "" : "The file has this already. ",
      "Copy this, and make it the whole of ", html("code", {}, data.overrides.path),
      ". It keeps all that the file held when this plan was made, comments too.",
    ),
    html("div", { class: "yaml" }, file, copy),
    others.length > 0 && html("p", { class: "small quiet" },
      `It also has the pins that you copied here for ${others.map(([name]) => name).join(", ")}. `, forget,
    ),
  );
  requestAnimationFrame(() => (file.scrollTop = (file.querySelector("ins")?.offsetTop ?? 0) - 24));
  return offer;
}

function redrawPins(except) {
  for (const offer of document.querySelectorAll(".offer")) if (offer !== except) offer.redraw?.();
}

function pinOffer(block) {
  const note = (text) => html("p", { class: "quiet" }, text);
  if (data.overrides.ignored) return note("This plan ignores the override file. To pin a block, plan without --no-overrides.");
  if (!block.pin) return note(`There is nothing to pin. ${block.unparked ? "It has no place." : "Its start track is set by the timetable."}`);
  return [html("h3", {}, "To pin it"), drawOffer(html("div", { class: "offer" }), block.pin, block.id)];
}

function startOffers() {
  hooks.details.push(pinOffer);
  for (const offer of document.querySelectorAll(".offer[data-edit]")) {
    const draw = () => drawOffer(offer, JSON.parse(offer.dataset.edit), offer.dataset.pins);
    const fold = offer.closest("details.pin"); // there may be thousands, each with a long file
    if (fold) fold.firstElementChild.addEventListener("click", draw);
    else draw();
  }
}
