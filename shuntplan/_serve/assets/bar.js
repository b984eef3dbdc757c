// The bar above the page: what the planner is doing, what is wrong, and the actions.

const { planPage } = window; // absent where the page has no timeline
const byId = (id) => document.getElementById(id);
const loaded = JSON.parse(byId("workbench-state").textContent);
let state = loaded;
let acting = false;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter(Boolean));
  return element;
}

const button = (id, text, onclick, title = "") =>
  make("button", { id: `workbench-${id}`, type: "button", onclick, title }, text);

const address = (path, more = {}) =>
  `/.workbench/${path}?${new URLSearchParams({ case: loaded.case, ...more })}`;

const status = make("p", { id: "workbench-status", role: "status" });
const message = make("p", { id: "workbench-message", role: "alert" });
const problems = make("ul", { id: "workbench-problems", role: "alert" });
const actions = {
  close: button("close", "Close a track…", () => openForm("close"), "Key: C"),
  event: button("event", "Report an event…", () => openForm(), "Key: E"),
  undo: button("undo", "Undo", () => act({ do: "undo" })),
  accept: button("accept", "Accept", () => act({ do: "accept" }), "Make this the plan in force"),
};
const bar = make("div", { id: "workbench", role: "region", ariaLabel: "Workbench" },
  make("div", {}, status, loaded.case && Object.values(actions)), message, problems);

const steerable = () => Boolean(planPage) && !state.finished && ["plan", "draft"].includes(loaded.kind);

function statusText() {
  if (state.lost) return "The workbench has stopped, so this page no longer follows the files.";
  if (acting) return `Trying it… ${state.progress}`;
  if (state.problems.length) return loaded.kind === "old" ? "This case fails. The plan below is old." : "This case fails.";
  if (state.due && loaded.kind === "draft") return `This is a draft, and the search goes on. ${state.progress}`;
  if (state.due) return `Planning again; what is below is for earlier files. ${state.progress}`;
  if (state.finished) return "This period is finished.";
  return (!loaded.case && state.progress) || "Up to date with the files.";
}

function drawBar() {
  const setText = (element, text) => element.textContent !== text && (element.textContent = text);
  setText(status, statusText());
  bar.className = state.lost || state.problems.length ? "bad" : acting || state.due ? "warn" : "good";
  if (problems.textContent !== state.problems.join("")) {
    problems.replaceChildren(...state.problems.map((text) => make("li", {}, text)));
  }
  // Not `disabled`, which would take the focus away.
  const possible = { close: steerable(), event: steerable(), undo: state.undo, accept: steerable() && !state.due };
  for (const [name, element] of Object.entries(actions)) element.ariaDisabled = acting || !possible[name];
  actions.undo.title = state.undo ? `${state.undo}. Key: Ctrl+Z` : "";
}

function tell(text, refused = false) {
  message.textContent = text;
  message.className = refused ? "bad" : "";
}

/** Resolves to whether it was done. `show` is given the outcome in words. */
async function act(action, show = tell) {
  if (acting) return false;
  acting = true;
  tell("");
  drawBar();
  let answer;
  try {
    const response = await fetch(address("act"), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ ...action, version: loaded.version }),
    });
    answer = await response.json();
  } catch {
    answer = { refused: ["The workbench gave no answer. Its terminal may say why."] };
  }
  acting = false;
  drawBar();
  if (answer.done) tell(answer.done);
  else show(`Refused: ${answer.refused.join(" ")}`, true);
  setTimeout(poll);
  return Boolean(answer.done);
}

function onShortcut(event) {
  const key = event.key.toLowerCase();
  if (!loaded.case || event.altKey || event.target.closest("input:not([type=range]), select, dialog")) return;
  const command = event.ctrlKey || event.metaKey;
  const action = command ? key === "z" && !event.shiftKey && actions.undo : { c: actions.close, e: actions.event }[key];
  if (!action) return;
  event.preventDefault();
  action.click();
}

function startBar() {
  document.body.prepend(bar);
  bar.addEventListener("click", (event) => event.target.ariaDisabled === "true" && event.stopPropagation(), true);
  addEventListener("keydown", onShortcut);
  drawBar();
  const keepRoom = () => document.documentElement.style.setProperty("--workbench", `${bar.offsetHeight}px`);
  keepRoom();
  new ResizeObserver(keepRoom).observe(bar);
  for (const card of steerable() ? document.querySelectorAll("[data-remedy]:has([data-edit])") : []) {
    const { remedy } = card.dataset;
    card.firstElementChild.after(button(`remedy-${remedy}`, "Apply", () => act({ do: "remedy", remedy })));
  }
}
