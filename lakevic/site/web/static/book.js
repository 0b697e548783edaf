// Tables on a phone, and where a page opens: at a link's target, at a search's words, or where the reader left it.
(() => {
  "use strict";

  // On a phone, a table of sentences reads better as cards. Each cell then needs its column's name.
  function labelWordyTable(table) {
    const names = [...table.querySelectorAll("thead th")].map((cell) => cell.textContent.trim());
    const cells = [...table.querySelectorAll("td")];
    const wordy = cells.some((cell) => cell.textContent.split(" ").length > 5 && !cell.querySelector(".math"));
    if (names.length < 3 || !wordy || table.querySelector("thead .math")) return;
    for (const cell of cells.filter((cell) => cell.cellIndex)) cell.dataset.label = names[cell.cellIndex];
    table.classList.add("wordy");
  }

  const folds = () => [...document.querySelectorAll("article details")];
  // After Back or a reload, the browser restores the place, provided that the same folds are open.
  const returning = ["back_forward", "reload"].includes(performance.getEntriesByType("navigation")[0]?.type);
  let readerHasMoved = returning;
  let landing = null;

  function rememberFolds() {
    const open = folds().flatMap((fold, position) => (fold.open ? [position] : []));
    if (String(open) !== String(history.state?.open ?? [])) history.replaceState({ ...history.state, open }, "");
  }

  function reveal(element) {
    for (const fold of folds().filter((fold) => fold.contains(element))) fold.open = true;
    element?.scrollIntoView({ behavior: "instant", block: element.id ? "start" : "center" });
  }

  function linkTarget() {
    try {
      return document.getElementById(decodeURIComponent(location.hash.slice(1)));
    } catch {
      return null;
    }
  }

  function markSearch(target) {
    const words = bookFind.terms(new URLSearchParams(location.search).get("find") ?? "");
    const block = target && words.length ? bookFind.markPassage(target, words) : null;
    return target?.matches("section") && block && !block.matches("h1, h2, h3, h4") ? block.querySelector("mark") : target;
  }

  for (const event of ["wheel", "pointerdown", "keydown"]) addEventListener(event, () => (readerHasMoved = true));
  addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll("article table:not(.ledger, .numbers)").forEach(labelWordyTable);
    landing = markSearch(linkTarget());
    if (returning) folds().forEach((fold, position) => (fold.open = history.state?.open?.includes(position)));
    else reveal(landing);
    addEventListener("toggle", rememberFolds, true);
  });
  // The browser itself goes to a target that is in sight, and back from it.
  addEventListener("hashchange", () => {
    if (linkTarget()?.closest("details:not([open])")) reveal(linkTarget());
    rememberFolds();
  });
  addEventListener("load", async () => {
    // The font of the formulas moves everything, so wait for it.
    await document.fonts.ready;
    if (!readerHasMoved) reveal(document.querySelector("[data-landing]") ?? landing);
    document.documentElement.dataset.ready = "";
  });
})();
