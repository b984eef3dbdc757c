// Starts the page, and listens for what concerns all of it.

startTimeline();
startReplay();
startWorkList();

document.addEventListener("click", ({ target }) => {
  const opener = target.closest("[data-block]");
  if (opener) select(blocks[opener.dataset.block], opener);
  if (target.matches("[data-copy]")) copyYaml(target);
});

addEventListener("resize", () => {
  if (matchMedia("print").matches || drawingWidth("chart") === timeline.frame.width) return;
  drawTimeline();
  drawYard(replayTime());
});

let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll(".more:not([open])")];
  for (const list of unfolded) list.open = true;
  drawTimeline(PAPER);
});
addEventListener("afterprint", () => {
  for (const list of unfolded) list.open = false;
  drawTimeline();
});
