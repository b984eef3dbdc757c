// Choosing one sheet, and one night of it. The address keeps the choice, so it can be passed on.

function showSheet() {
  const [chosen, night] = [byId("sheet-choice").value, byId("sheet-night").value];
  const scope = night && `Only ${byId("sheet-night").selectedOptions[0].text}.`;
  for (const sheet of document.querySelectorAll(".sheet")) {
    sheet.classList.toggle("other", chosen !== "sheets" && sheet.id !== chosen);
    sheet.querySelector(".sheet-scope").textContent = scope;
  }
  for (const rows of document.querySelectorAll("[data-noon]")) rows.hidden = night !== "" && rows.dataset.noon !== night;
  byId("sheet-print").dataset.print = chosen;
}

function followAddress() {
  const [, chosen, night = ""] = location.hash.match(/^#(sheet-\d+|sheets)(?:@(-?\d+))?$/) ?? [];
  if (!byId(chosen)) return;
  byId("sheet-choice").value = chosen;
  byId("sheet-night").value = night;
  byId("sheet-night").selectedIndex = Math.max(byId("sheet-night").selectedIndex, 0);
  showSheet();
  byId("work").scrollIntoView();
}

function startSheets() {
  const noons = [...new Set([...document.querySelectorAll("[data-noon]")].map((rows) => Number(rows.dataset.noon)))];
  const nights = noons.sort((a, b) => a - b).map((noon) => html("option", { value: noon }, `the night from ${dayText(noon)} noon`));
  replaceContent(byId("sheet-night"), html("option", { value: "" }, "The whole period"), nights).hidden = nights.length < 2;
  byId("sheet-choice").onchange = byId("sheet-night").onchange = () => {
    location.replace(`#${[byId("sheet-choice").value, byId("sheet-night").value].filter(Boolean).join("@")}`);
  };
  addEventListener("hashchange", followAddress);
  showSheet();
  followAddress();
}
