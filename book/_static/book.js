// The ledger's filters, tables on a phone, and links into folded evidence.
(() => {
  "use strict";

  function startFilters(form) {
    const rows = [...document.querySelectorAll("table.ledger tbody tr")];
    const selects = [...form.querySelectorAll("select")];
    const asked = new URLSearchParams(location.search);
    const apply = () => {
      for (const row of rows) {
        row.hidden = selects.some(({ name, value }) => value && row.dataset[name] !== value);
      }
      form.querySelector("output").value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} claims`;
    };
    for (const select of selects) {
      if ([...select.options].some(({ value }) => value === asked.get(select.name))) {
        select.value = asked.get(select.name);
      }
    }
    form.addEventListener("change", apply);
    // Going back restores the selects only after the page has loaded.
    addEventListener("pageshow", apply);
    form.hidden = false;
    apply();
  }

  // On a phone, a table of sentences reads better as cards. Each cell then needs its column's name.
  function labelWordyTable(table) {
    const names = [...table.querySelectorAll("thead th")].map((cell) => cell.textContent.trim());
    const cells = [...table.querySelectorAll("td")];
    const wordy = cells.some((cell) => cell.textContent.split(" ").length > 5 && !cell.querySelector(".math"));
    if (names.length < 3 || !wordy || table.querySelector("thead .math")) return;
    for (const cell of cells.filter((cell) => cell.cellIndex)) cell.dataset.label = names[cell.cellIndex];
    table.classList.add("wordy");
  }

  const linkTarget = () => document.getElementById(decodeURIComponent(location.hash.slice(1)) || null);

  function revealTarget() {
    linkTarget()?.closest("details")?.setAttribute("open", "");
    linkTarget()?.scrollIntoView({ behavior: "instant" });
  }

  let readerHasMoved = false;
  for (const event of ["wheel", "pointerdown", "keydown"]) addEventListener(event, () => (readerHasMoved = true));
  addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".ledger-filters").forEach(startFilters);
    document.querySelectorAll("article table:not(.ledger, .numbers)").forEach(labelWordyTable);
    revealTarget();
  });
  addEventListener("hashchange", revealTarget);
  addEventListener("load", async () => {
    // The font of the formulas moves everything, so wait for it.
    await document.fonts.ready;
    if (!readerHasMoved) revealTarget();
    document.documentElement.dataset.ready = "";
  });
})();
