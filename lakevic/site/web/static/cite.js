// Give each claim a button that offers its link and its citation.
(() => {
  "use strict";
  const DIALOG = `<h2 id="cite-title">Cite this claim</h2>
    <label>Link<textarea readonly rows="2"></textarea></label><button type="button">Copy the link</button>
    <label>Citation<textarea readonly rows="5"></textarea></label><button type="button">Copy the citation</button>
    <p role="status"></p><form method="dialog"><button>Close</button></form>`;

  function makeDialog() {
    const dialog = Object.assign(document.createElement("dialog"), { className: "cite", innerHTML: DIALOG });
    dialog.setAttribute("aria-labelledby", "cite-title");
    for (const button of dialog.querySelectorAll("label + button")) {
      button.addEventListener("click", async () => {
        const field = button.previousElementSibling.control;
        field.select();
        // A page that is served over plain http has no navigator.clipboard.
        const written = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
        const copied = written || document.execCommand("copy");
        dialog.querySelector("[role=status]").textContent = copied ? "Copied." : "It is selected: copy it.";
      });
    }
    return document.body.appendChild(dialog);
  }

  function offer(name, { template, address }) {
    const dialog = document.querySelector("dialog.cite") ?? makeDialog();
    const [link, citation] = dialog.querySelectorAll("textarea");
    link.value = (address || location.href.split(/[?#]/)[0]) + name.hash;
    citation.value = template.replace(" ID", () => ` ${name.textContent}`).replace("#ANCHOR", () => name.hash);
    dialog.querySelector("[role=status]").textContent = "";
    dialog.showModal();
  }

  addEventListener("DOMContentLoaded", () => {
    const details = document.querySelector("meta[name=claim-citation]");
    for (const name of details ? document.querySelectorAll("a.claim-id") : []) {
      const button = Object.assign(document.createElement("button"), { type: "button", className: "cite-claim" });
      button.textContent = "Cite";
      button.setAttribute("aria-label", `Cite ${name.textContent}`);
      button.addEventListener("click", () => offer(name, JSON.parse(details.content)));
      name.after(" ", button);
    }
  });
})();
