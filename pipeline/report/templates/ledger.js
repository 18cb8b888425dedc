// Filters the ledger. The filters live in the address, so that a view can be linked to.
"use strict";
const PAGE = 200;
const stored = JSON.parse(document.getElementById("ledger").textContent);
const claims = stored.rows.map((row) => ({
  ...Object.fromEntries(stored.columns.map((name, i) => [name, row[i]])),
  text: row.join(" ").toLowerCase(),
}));
const form = document.getElementById("filters");
const selects = [...form.querySelectorAll("select")];
const more = document.getElementById("more");
let limit = PAGE;

function mentions(claim, word) {
  // "N=100" must match neither N=1000 nor another parameter that ends in N.
  const parameters = claim.cell.toLowerCase().split(";");
  return /^\w+=[\w.]+$/.test(word) ? parameters.includes(word) : claim.text.includes(word);
}

function tableRow(claim) {
  const row = document.createElement("tr");
  const texts = [
    `${claim.paper}, ${claim.table}`,
    [claim.cell.replaceAll(";", "; "), claim.method, claim.metric, claim.note].filter(Boolean).join(" · "),
    claim.published,
    claim.se ? `${claim.reproduced} (${claim.se})` : claim.reproduced,
  ];
  for (const text of texts) row.insertCell().textContent = text;
  const verdict = row.insertCell().appendChild(document.createElement("span"));
  verdict.className = `verdict ${claim.verdict.replace(" ", "-")}`;
  verdict.textContent = claim.verdict;
  return row;
}

function show() {
  const words = form.elements.q.value.toLowerCase().split(/[\s;]+/).filter(Boolean);
  const found = claims.filter(
    (claim) =>
      selects.every((select) => !select.value || claim[select.name] === select.value) &&
      words.every((word) => mentions(claim, word)),
  );
  document.getElementById("rows").replaceChildren(...found.slice(0, limit).map(tableRow));
  document.getElementById("count").textContent = `${found.length} of ${claims.length} claims.`;
  more.hidden = found.length <= limit;
}

function readAddress() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  for (const field of form.elements) field.value = wanted.get(field.name) ?? "";
  show();
}

for (const select of selects) {
  const values = new Set(claims.map((claim) => claim[select.name]));
  if (select.name === "verdict") ["agrees", "differs", "inconclusive", "not comparable"].forEach((v) => values.add(v));
  for (const value of [...values].sort()) select.add(new Option(value, value));
}
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", () => {
  const chosen = [...new FormData(form)].filter(([, value]) => value);
  history.replaceState(null, "", `#${new URLSearchParams(chosen)}`);
  limit = PAGE;
  show();
});
more.addEventListener("click", () => {
  limit += 5 * PAGE;
  show();
});
addEventListener("hashchange", readAddress);
readAddress();
