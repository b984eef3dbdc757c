// Loads each new page as it comes, and takes the view along.

const POLL_MILLISECONDS = { busy: 200, idle: 700, lost: 2000 };
const VIEW = `workbench ${loaded.case}`;
let [timer, leaving] = [null, false];

async function poll() {
  clearTimeout(timer);
  try {
    const response = await fetch(address("state"));
    state = { ...loaded, lost: false, ...(await response.json()) };
  } catch {
    state = { ...state, lost: true };
  }
  drawBar();
  if (state.version !== loaded.version && !dragging && !acting && !leaving) {
    leaving = true;
    addEventListener("pagehide", () => sessionStorage.setItem(VIEW, JSON.stringify(view())));
    location.reload();
  }
  clearTimeout(timer);
  timer = setTimeout(poll, POLL_MILLISECONDS[state.lost ? "lost" : acting || state.due ? "busy" : "idle"]);
}

function view() {
  const focus = document.activeElement;
  const anchor = [...document.querySelectorAll("section[id]")].find((s) => s.getBoundingClientRect().bottom > innerHeight / 2);
  const page = {
    scroll: scrollY > 0 && anchor ? [anchor.id, anchor.getBoundingClientRect().top] : null,
    focus: focus.id,
    message: [message.textContent, message.className === "bad"],
    form: dialog.open ? { answers: answers(), focus: focus.name } : opening && { answers: opening },
  };
  if (!planPage) return { ...earlier, ...page };
  const { from, to, selected, replaying, tabStop } = planPage.timeline;
  const onBlock = focus.closest("#bands, #details") && (selected ?? tabStop?.block);
  return {
    ...page,
    zoom: byId("pan").hidden ? null : [from, to - from],
    time: replaying ? planPage.replay.time() : null,
    search: byId("search").value,
    yard: byId("yard") && [byId("yard-zoom")?.value, byId("yard").parentElement.scrollLeft, byId("yard").parentElement.scrollTop],
    selected: selected?.id,
    block: onBlock?.id,
  };
}

function restoreTimeline({ zoom, time, search, selected, block, yard }) {
  const named = (id) => planPage.blocks.find((one) => one.id === id);
  if (search) Object.assign(byId("search"), { value: search }).dispatchEvent(new Event("input"));
  const [piece] = named(block)?.pieces ?? [];
  if (piece) planPage.focusPiece(piece);
  if (named(selected)) planPage.select(named(selected), document.activeElement);
  planPage.setView(...(zoom ?? [-Infinity, Infinity]));
  if (piece) byId("bands").querySelector("[tabindex='0']")?.focus({ preventScroll: true });
  if (typeof time === "number") planPage.replay.show(time);
  if (!yard) return;
  const [scale, ...scrolled] = yard;
  if (scale && byId("yard-zoom")) Object.assign(byId("yard-zoom"), { value: scale }).dispatchEvent(new Event("input"));
  byId("yard")?.parentElement.scrollTo(...scrolled);
}

async function restore({ scroll, focus, message, form, ...timeline }) {
  tell(...message);
  if (planPage && "zoom" in timeline) restoreTimeline(timeline);
  if (focus && !timeline.block) byId(focus)?.focus({ preventScroll: true });
  const anchor = scroll && byId(scroll[0]);
  scrollTo(0, anchor ? scrollY + anchor.getBoundingClientRect().top - scroll[1] : 0);
  if (form && steerable()) {
    await openForm(form.answers.do, form.answers);
    dialog.firstChild?.elements[form.focus]?.focus();
  }
}

const earlier = JSON.parse(sessionStorage.getItem(VIEW));
sessionStorage.removeItem(VIEW);
history.scrollRestoration = earlier ? "manual" : "auto";
document.body.append(dialog);
startBar();
if (steerable()) startDragging();
if (earlier) restore(earlier);
poll();
