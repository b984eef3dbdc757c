// Printing the whole page, or one part of it alone.

const PAPER = { width: 900, budget: 560 };

/** The part stays alone until it is told otherwise, as phones do not say when they have printed. */
function printAlone(part) {
  if (!byId("whole-plan")) {
    const hidden = [];
    for (let element = part; element !== document.body; element = element.parentElement) {
      hidden.push(...[...element.parentElement.children].filter((other) => other !== element));
    }
    for (const element of hidden) element.classList.add("set-aside");
    const back = html("button", { type: "button", id: "whole-plan" }, "‹ Back to the whole plan");
    back.onclick = () => {
      for (const element of hidden) element.classList.remove("set-aside");
      back.remove();
      drawTimeline();
      part.scrollIntoView();
    };
    part.before(back);
    scrollTo(0, 0);
  }
  print();
}

function startPrinting() {
  let unfolded = [];
  document.addEventListener("click", ({ target }) => {
    if (target.dataset.print) printAlone(byId(target.dataset.print));
  });
  addEventListener("beforeprint", () => {
    const now = new Date();
    const local = new Date(now - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
    for (const stamp of document.querySelectorAll(".printed")) stamp.textContent = `Printed ${local.replace("T", " ")}.`;
    unfolded = [...document.querySelectorAll(".more:not([open])")];
    for (const list of unfolded) list.open = true;
    drawTimeline(PAPER);
  });
  addEventListener("afterprint", () => {
    for (const list of unfolded) list.open = false;
    drawTimeline();
  });
}
