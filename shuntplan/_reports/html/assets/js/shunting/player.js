// The replay's controls, and its account of what goes on at the chosen second.

const [firstSecond, lastSecond] = [60 * data.period[0] - 60, 60 * data.period[1] + 60];
const eventSeconds = [...new Set([firstSecond, ...jobs.map((job) => job.start), lastSecond])];
const PACE = 60; // seconds of the plan in each of the speed's milliseconds
const HURRY = 15; // times as fast, while nothing moves
let [shownSecond, frameRequest, toldFor] = [firstSecond, null, null];

const replayTime = () => shownSecond / 60;
const showTime = (minute) => stopAt(60 * minute);
const nextSecond = () => eventSeconds.find((second) => second > shownSecond) ?? lastSecond;
const previousSecond = () => eventSeconds.findLast((second) => second < shownSecond) ?? firstSecond;

function tellHappening(time) {
  const now = jobs.filter((job) => runs(job, time) || job.start === time).sort((a, b) => Boolean(a.task) - Boolean(b.task));
  const next = jobs.filter((job) => job.start === nextSecond());
  const unparked = presentAt(nowhere, time / 60).filter(({ block }) => !block.stays.length).map((piece) => piece.block.name);
  const told = JSON.stringify([now.map((job) => job.index), nextSecond(), unparked]);
  if (told === toldFor) return; // or its links would vanish under the pointer
  toldFor = told;
  const list = (title, items, none) => html("div", {},
    html("h3", {}, title),
    items.length ? html("ul", {}, items.map((job) => html("li", {}, jobWords(job)))) : html("p", {}, none),
  );
  replaceContent(
    byId("happening"),
    fill(list("Now", now, "Nothing is being done."), {}, [
      unparked.length > 0 && html("p", { class: "alarm" }, `✕ Left out, as it has no place: ${unparked.join(", ")}`),
    ]),
    list(next.length ? `Next, ${secondText(next[0].start)}` : "Next", next, "Nothing more starts."),
  );
}

function showSecond(wanted, byUser = true) {
  timeline.replaying = byUser;
  shownSecond = clamp(wanted, firstSecond, lastSecond);
  const whole = Math.floor(shownSecond);
  byId("time").value = whole;
  byId("time").setAttribute("aria-valuetext", secondText(whole));
  byId("now").textContent = secondText(whole);
  drawYard(shownSecond);
  tellHappening(whole);
  markTime();
  if (timeline.selected || timeline.found) markBlocks();
}

function setPlaying(playing, since = performance.now()) {
  cancelAnimationFrame(frameRequest);
  frameRequest = playing ? requestAnimationFrame(() => playOn(since)) : null;
  if (byId("play").textContent === (playing ? "Pause" : "Play")) return;
  byId("play").textContent = playing ? "Pause" : "Play";
  byId("happening").setAttribute("aria-live", playing ? "off" : "polite");
}

function playOn(since) {
  const now = performance.now();
  const step = (Math.min(now - since, 100) * PACE) / Number(byId("speed").value);
  const lively = jobs.some((job) => job.kind !== "task" && job.start - GLIDE <= shownSecond && shownSecond < job.end + GLIDE);
  const hurried = Math.min(shownSecond + HURRY * step, nextSecond() - GLIDE);
  showSecond(Math.max(shownSecond + step, lively ? -Infinity : hurried));
  setPlaying(shownSecond < lastSecond, now);
}

function stopAt(second) {
  setPlaying(false);
  showSecond(second);
}

function startPlayer() {
  Object.assign(byId("time"), { min: firstSecond, max: lastSecond });
  byId("time").oninput = () => stopAt(byId("time").valueAsNumber);
  byId("time").onkeydown = (event) => {
    const by = { ArrowLeft: -30, ArrowRight: 30 }[event.key];
    if (!by) return;
    event.preventDefault();
    stopAt(shownSecond + by);
  };
  byId("previous").onclick = () => stopAt(previousSecond());
  byId("next").onclick = () => stopAt(nextSecond());
  byId("play").onclick = () => {
    if (!frameRequest && shownSecond === lastSecond) showSecond(firstSecond);
    setPlaying(!frameRequest);
  };
  document.addEventListener("click", ({ target }) => {
    const second = target.closest("[data-second]")?.dataset.second;
    if (second === undefined) return;
    stopAt(Number(second));
    byId("replay").scrollIntoView();
  });
  // The last train coming into a full yard says more at a glance than the empty yard would.
  const lastIn = jobs.findLast((job) => job.kind === "arrive");
  const move = jobs.find((job) => job.kind === "move" && job.index > lastIn?.index);
  showSecond(move ? Math.floor((move.start + move.end) / 2) : firstSecond, false);
}
