// Filters the ledger. The filters live in the address, so that a view can be linked to.
"use strict";
const PAGE = 100;
const VERDICTS = ["agrees", "no evidence", "differs", "inconclusive", "not comparable", "large gap"];
const byId = (id) => document.getElementById(id);
const stored = JSON.parse(byId("ledger").textContent);
const claims = stored.rows.map(readClaim);
const form = byId("filters");
const selects = [...form.querySelectorAll("select")];
let wanted = new URLSearchParams();
let found = [];
let limit = PAGE;

function readClaim(row) {
  const claim = Object.fromEntries(stored.names.map((name, i) => [name, row[i]]));
  const words = stored.names.filter((name) => !["id", "links", "explanation", "anchor", "version"].includes(name));
  const texts = [stored.titles[claim.paper], stored.roles[claim.role], ...words.map((name) => claim[name])];
  claim.text = searchable(claim.label, texts);
  // The values under which each filter shows it.
  claim.filed = {
    paper: [claim.paper],
    table: [claim.label],
    method: [claim.method_name],
    role: [claim.role],
    verdict: claim.standing === "large gap" ? [claim.verdict, claim.standing] : [claim.standing],
    cause: [claim.cause],
    kind: [claim.kind],
    row: [claim.id],
  };
  return claim;
}

function passes(claim, names) {
  return names.every((name) => !wanted.get(name) || claim.filed[name].includes(wanted.get(name)));
}

// A filter offers what the paper chosen has, and the method's what the table chosen has.
function offered(name) {
  const above = { paper: [], table: ["paper"] }[name] ?? ["paper", "table"];
  const values = new Set(claims.filter((claim) => passes(claim, above)).flatMap((claim) => claim.filed[name]));
  values.delete("");
  if (name === "verdict") return VERDICTS.filter((verdict) => values.has(verdict));
  const isTable = (label) => label.startsWith("Table");
  const inOrder = (a, b) => isTable(b) - isTable(a) || a.localeCompare(b, "en", { numeric: true });
  return name === "table" ? [...values].sort(inOrder) : [...values];
}

function fillFilters() {
  for (const select of selects) {
    const chosen = wanted.get(select.name) ?? "";
    const names = { paper: stored.titles, role: stored.roles }[select.name] ?? {};
    const values = [...new Set([...offered(select.name), chosen])].filter(Boolean);
    select.replaceChildren(new Option("all", ""), ...values.map((value) => new Option(names[value] ?? value, value)));
    select.value = chosen;
  }
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

const link = (href, text, className = "") => element("a", { href, className }, text);
const slug = (term) => term.replaceAll(" ", "-");
const note = (text) => text && element("p", { className: "note" }, text);

function term(word, className) {
  return element("a", { href: `index.html#term-${slug(word)}`, title: stored.meanings[word], className }, word);
}

function standing(claim) {
  const reason = claim.cause || claim.no_evidence;
  const why = claim.explanation && link(claim.explanation, reason ? `Why: ${reason}` : "Why", "why");
  const badge = term(claim.standing, `verdict ${slug(claim.standing)}`);
  return element("div", { className: "standing" }, badge, " ", why || (reason && term(reason, "term")));
}

function description(claim) {
  const role = claim.role === "comparator" ? " (comparator)" : "";
  const setting = claim.setting.replaceAll(" = ", "\u00a0=\u00a0");
  const what = [claim.method_name + role, claim.measure, setting].filter(Boolean).join(" · ");
  const table = link(stored.links[claim.links].table, `${stored.titles[claim.paper]}, ${claim.label}`, "table");
  return element("div", { className: "what" }, table, element("p", {}, what), note(claim.note));
}

function values(claim) {
  const line = (whose, text) => element("p", {}, element("b", {}, whose), ` ${text || "–"}`);
  const ours = claim.se ? `${claim.ours} (s.e. ${claim.se})` : claim.ours;
  const reading = claim.under_reading && `Under the reading “${claim.reading}”: ${claim.other}`;
  return element("div", { className: "values" }, line("Paper", claim.theirs), line("Ours", ours), note(reading));
}

function moreLinks(claim) {
  const { table, source } = stored.links[claim.links];
  const functions = Object.entries(source).flatMap(([job, all]) =>
    all.map(([name, address]) => link(address, all.length > 1 ? `${job} ${name}` : job, job)),
  );
  const all = [link(`#row=${claim.id}`, "link to this row", "row"), link(`${table}-command`, "command", "command"), ...functions];
  return element("ul", { className: "links note" }, ...all.map((each) => element("li", {}, each)));
}

function showRows() {
  const card = (claim) =>
    element("li", { className: "claim" }, standing(claim), description(claim), values(claim), moreLinks(claim));
  byId("rows").replaceChildren(...found.slice(0, limit).map(card));
  byId("more").hidden = found.length <= limit;
}

function show() {
  const matches = matcher(wanted.get("q") ?? "");
  const names = [...selects.map((select) => select.name), "row"];
  found = claims.filter((claim) => passes(claim, names) && matches(claim.text));
  limit = PAGE;
  fillFilters();
  showRows();
  form.hidden = wanted.has("row");
  byId("count").textContent = `${found.length} of ${claims.length} claims.`;
  byId("all").hidden = found.length === claims.length;
}

function csv(rows) {
  const computed = (text) => /^\s*[-=+@]/.test(text) && Number.isNaN(Number(text));
  const field = (text) => `"${computed(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
  return `\ufeff${rows.map((row) => row.map(field).join(",")).join("\n")}\n`;
}

function readAddress() {
  wanted = new URLSearchParams(location.hash.slice(1));
  // The ledger's file names a table by its number alone.
  if (/^\d/.test(wanted.get("table") ?? "")) wanted.set("table", `Table ${wanted.get("table")}`);
  form.elements.q.value = wanted.get("q") ?? "";
  show();
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", ({ target }) => {
  wanted = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
  if (target.name === "paper" || target.name === "table") {
    for (const { name } of selects) if (!offered(name).includes(wanted.get(name))) wanted.delete(name);
  }
  history.replaceState(null, "", `#${wanted}`);
  show();
});
byId("more").addEventListener("click", () => {
  limit += 5 * PAGE;
  showRows();
});
byId("download").addEventListener("click", ({ target }) => {
  const rows = found.map((claim) => stored.columns.map((name) => claim[name]));
  URL.revokeObjectURL(target.href);
  target.href = URL.createObjectURL(new Blob([csv([stored.columns, ...rows])], { type: "text/csv" }));
});
addEventListener("hashchange", () => {
  readAddress();
  scrollTo(0, 0);
});
readAddress();
