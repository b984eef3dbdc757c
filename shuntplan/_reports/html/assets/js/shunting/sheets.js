// Choosing one sheet, and one night of it. The address keeps the choice, so it can be passed on.

function showSheet() {
  const [chosen, night] = [byId("sheet-choice").value, byId("sheet-night").value];
  for (const duty of document.querySelectorAll(".duty")) duty.classList.toggle("other", chosen !== "sheets" && duty.id !== chosen);
  for (const sheet of document.querySelectorAll("[data-noon]")) sheet.hidden = night !== "" && sheet.dataset.noon !== night;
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
  byId("sheet-choice").onchange = byId("sheet-night").onchange = () => {
    location.replace(`#${[byId("sheet-choice").value, byId("sheet-night").value].filter(Boolean).join("@")}`);
  };
  addEventListener("hashchange", followAddress);
  showSheet();
  followAddress();
}
