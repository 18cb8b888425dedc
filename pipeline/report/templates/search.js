// Matches a query against the words of a claim, however either is spelled.
"use strict";

// Subscripts become digits, accents and hats go, and "α = 1" becomes one word.
function plain(text) {
  return text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[−–]/g, "-")
    .replace(/⁄/g, "/")
    .replace(/\s*=\s*/g, "=");
}

// "Table 1A" becomes one word too, so that it finds neither Table 1B nor a value of 1.
function joinLabels(text) {
  return text.replace(/\b(table|figure|section|remark) +(?=\d)/g, "$1=");
}

function searchable(label, texts) {
  return `${joinLabels(plain(label))} ${plain(texts.join(" ; "))}`;
}

function pattern(word) {
  const literal = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
  const start = "(?<![\\p{L}\\p{N}])";
  const [, name, value] = word.match(/^([^=]+)=(.+)$/) ?? [];
  if (/^\d+$/.test(word)) return `${start}(?<!\\.)${word}(?!\\d|\\.\\d)`;
  // A word of one or two letters, such as EH, would otherwise be found inside others.
  if (!name) return (/^\p{L}{1,2}$/u.test(word) ? start : "") + literal(word);
  // N=100 must match neither N=1000 nor N=100.5, but δ=0.10 does match δ₁ = 0.1.
  const number = /^[\d.]+$/.test(value) && Number.isFinite(Number(value));
  const exact = number && !joinLabels(`${name} 1`).includes("=") ? String(Number(value)) : value;
  return `${start}${literal(name)}\\d?=${literal(exact)}(?!\\d|\\.\\d)`;
}

function matcher(query) {
  const words = joinLabels(plain(query))
    .split(/[\s;,·"“”]+/)
    .filter(Boolean);
  const patterns = words.map((word) => new RegExp(pattern(word), "u"));
  return (text) => patterns.every((each) => each.test(text));
}
