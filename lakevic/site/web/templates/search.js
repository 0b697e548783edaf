// Rank the index's passages for the query in the address, and list them with an excerpt each.
const { pattern, terms, marked } = window.bookFind;
const MOST = 60;
const EXCERPT = 220;
const WEIGHT = { chapter: 300, page: 200, checks: 120, claim: 100, errata: 80, api: 0 };
const PLACE = /\b(?:(eq)(?:uation|n)?|(fig)(?:ure)?|(table)|(appendix))s?[\s.(-]*(\d+(?:[.-]\d+)*[a-z]?)\b\)?/i;

const query = (new URLSearchParams(location.search).get("q") ?? "").trim().slice(0, 200);
const asked = query.replace(/^\((\d[\d.]*[a-z]?)\)$/, "eq $1");
const named = PLACE.exec(asked);
const place = named && `${named.slice(1, 5).join("")} ${named[5].replaceAll("-", ".")}`.toLowerCase();
const words = terms(asked);
const beside = named ? terms(asked.replace(PLACE, " ")) : words;
const digits = (text) => text.replace(/[,\s]/g, "").replace("−", "-");
const has = (text, wanted) => wanted.every((word) => text.search(pattern([word])) >= 0);
function kind({ page, ofPaper }) {
  if (ofPaper) return page.includes("/checks/") ? "checks" : "chapter";
  return /^book\/(errata|api)$/.exec(page)?.[1] ?? "page";
}
const names = ({ page, title, cited }) => `${page.replace("book/", "")} ${title} ${cited}`;

// A query may name a page outright, or a claim: by its id, its printed number or its place in the paper.
function directScore(page, passage) {
  const { id, number, places = [], heading, text } = passage;
  if (id && [id, passage.anchor].includes(query.toLowerCase())) return 3000;
  if (number && digits(number) === digits(query)) return 2500;
  if (!place && words.length && passage === page.passages.find((first) => !first.id) && has(names(page), words)) return 1000 + WEIGHT[kind(page)];
  if (!place || !has(`${names(page)} ${heading} ${text}`, beside)) return 0;
  const inHeading = PLACE.exec(heading);
  if (!id && kind(page) === "chapter" && inHeading?.[5] === named[5] && heading.toLowerCase().includes(place.split(" ")[0])) return 2400;
  if (id === place.replace(/[ .]/g, "-")) return 2300;
  if (places.includes(place)) return 2200;
  return places.some((other) => other.replace(/[a-z]$/, "") === place) ? 2100 : 0;
}

function wordScore(page, { id, heading, text }) {
  const own = `${heading} ${text}`;
  const count = own.match(pattern(words))?.length ?? 0;
  if (!count || !has(`${names(page)} ${own}`, words)) return 0;
  const phrase = words.length > 1 && own.toLowerCase().includes(query.toLowerCase());
  return 1 + WEIGHT[id ? "claim" : kind(page)] + 60 * has(heading, words) + 150 * phrase + 150 * has(own, words) + 3 * Math.min(count, 10);
}

function excerpt(text) {
  const phrase = text.toLowerCase().indexOf(query.toLowerCase());
  const found = phrase >= 0 ? phrase : text.search(pattern(words));
  const start = found > EXCERPT / 3 ? text.lastIndexOf(" ", found - EXCERPT / 3) + 1 : 0;
  const end = text.indexOf(" ", start + EXCERPT);
  return `${start ? "… " : ""}${end < 0 ? text.slice(start) : `${text.slice(start, end)} …`}`;
}

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function item({ page, passage }) {
  const href = `${page.page}.html?${new URLSearchParams({ find: query })}#${passage.anchor}`;
  return element(
    "li",
    {},
    element("a", { href }, passage.heading),
    element("small", { className: "aside" }, [page.title, passage.id].filter(Boolean).join(" · ")),
    element("p", { className: "context" }, marked(excerpt(passage.text), words)),
  );
}

for (const field of document.querySelectorAll("input[name=q]")) field.value = query;
if (query) {
  const hits = window.bookIndex
    .flatMap((page) => page.passages.map((passage) => ({ page, passage })))
    .map((hit) => ({ ...hit, score: directScore(hit.page, hit.passage) || wordScore(hit.page, hit.passage) }))
    .filter(({ score }) => score)
    .sort((one, other) => other.score - one.score);
  const count = `${hits.length || "No"} ${hits.length === 1 ? "passage" : "passages"}`;
  const rest = hits.length > MOST ? ` These are the best ${MOST}.` : "";
  document.querySelector("#search-results [role=status]").textContent = `${count} for “${query}”.${rest}`;
  document.querySelector("#search-results ol").append(...hits.slice(0, MOST).map(item));
} else {
  document.querySelector("main input[name=q]").focus();
}
