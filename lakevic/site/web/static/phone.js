// On a phone: the right colours at once, a sign and keyboard access for whatever scrolls, and drawers that close.
(() => {
  "use strict";

  const BOXES = ".scrolls, .formula, .pst-scrollable-table-container, .text_html, [style*=overflow], pre, dt.sig";

  // The theme chooses light or dark only once the whole page has come, and then has to style it all again.
  const page = document.documentElement.dataset;
  if (page.mode === "auto") page.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";

  function hiddenSides(box) {
    const room = box.scrollWidth - box.clientWidth;
    if (room < 2) return "";
    // Until a box has its sign, its padding counts as overflow, though it hides nothing.
    const { overflowX, paddingRight } = getComputedStyle(box);
    if (!/auto|scroll/.test(overflowX) || (!box.dataset.scrolls && room < parseFloat(paddingRight) + 2)) return "";
    return [box.scrollLeft > 1 && "left", box.scrollLeft < room - 1 && "right"].filter(Boolean).join(" ") || "right";
  }

  // All are measured before any is changed, or the page would be laid out again for each.
  function markScrollers(boxes) {
    for (const [box, sides] of boxes.map((box) => [box, hiddenSides(box)])) {
      if (sides) {
        box.dataset.scrolls = sides;
        box.tabIndex = 0;
      } else if (box.dataset.scrolls) {
        delete box.dataset.scrolls;
        box.removeAttribute("tabindex");
      }
    }
  }

  addEventListener("DOMContentLoaded", () => {
    const boxes = [...document.querySelectorAll(BOXES)];
    // The sign changes a box's height, which an observer may not do while it is being told.
    const watcher = new ResizeObserver((changes) =>
      requestAnimationFrame(() => markScrollers(changes.map(({ target }) => target))),
    );
    boxes.forEach((box) => watcher.observe(box));
    document.fonts.addEventListener("loadingdone", () => markScrollers(boxes));
    addEventListener("load", () => markScrollers(boxes));
  });
  addEventListener("scroll", ({ target }) => target.dataset?.scrolls && markScrollers([target]), true);

  // The theme's arrow that unfolds a chapter in the menu has no name.
  addEventListener("DOMContentLoaded", () => {
    for (const arrow of document.querySelectorAll(".bd-sidenav summary")) {
      arrow.setAttribute("aria-label", `Pages under ${arrow.closest("li").querySelector("a").textContent.trim()}`);
    }
  });

  // A link within the page loads nothing, so the theme would leave its drawer over the place.
  addEventListener("click", ({ target }) => target.closest("dialog[id$='sidebar-modal'] a[href]")?.closest("dialog").close(), true);
})();
