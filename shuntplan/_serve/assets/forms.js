// The dialog for a closure or an event. The server says what each form asks.

const dialog = make("dialog", { id: "workbench-dialog", ariaLabel: "Steer the plan" });
let opening = null; // the kind of form that has been asked for, until it is shown

function field({ name, label, options, value, required }, given) {
  const input = options
    ? make("select", { name }, options.map((option) => make("option", { value: option }, option)))
    : make("input", { name, type: "text", value, required, placeholder: required ? "" : "optional" });
  if (name in given && (!options || options.includes(given[name]))) input.value = given[name];
  return make("label", {}, label, input);
}

/** Without a `kind`, the first event. `given` are answers to start with. */
async function openForm(kind, given = {}) {
  opening = { do: kind, ...given };
  const minute = Math.floor(planPage.replay.time());
  const forms = await fetch(address("forms", { minute })).then((response) => response.json());
  opening = null;
  if (forms.refused) return tell(`Refused: ${forms.refused.join(" ")}`, true);
  const events = Object.keys(forms).filter((name) => name !== "close");
  const kinds = kind === "close" ? [kind] : events;
  const { selected, tabStop } = planPage.timeline;
  const start = { block: (selected ?? tabStop?.block)?.id, place: tabStop?.place.name, ...given };

  const fields = make("div");
  const refusal = make("p", { role: "alert", className: "bad" });
  const which = make("select", { name: "do" }, kinds.map((name) => make("option", { value: name }, forms[name].title)));
  which.value = kinds.includes(kind) ? kind : kinds[0];
  which.onchange = () => fields.replaceChildren(...forms[which.value].questions.map((one) => field(one, start)));
  which.onchange();
  const onsubmit = async (event) => {
    event.preventDefault();
    if (await act(answers(), (text) => (refusal.textContent = text))) dialog.close();
  };
  dialog.replaceChildren(make("form", { onsubmit },
    make("h2", {}, kind === "close" ? forms.close.title : "Report an event"),
    make("label", { hidden: kind === "close" }, "What has happened", which),
    fields,
    make("p", { className: "quiet small" }, "Write times as in the timetable."),
    refusal,
    make("button", { type: "submit", className: "primary" }, "Save and plan"),
    button("cancel", "Cancel", () => dialog.close()),
  ));
  if (!dialog.open) dialog.showModal();
}

const answers = () =>
  Object.fromEntries([...new FormData(dialog.firstChild)].map(([name, value]) => [name, value.trim()]));
