// Says so above a table that is wider than the screen, and closes the menu of papers.
"use strict";
const watcher = new ResizeObserver((entries) => {
  for (const { target } of entries) target.previousElementSibling.hidden = target.scrollWidth <= target.clientWidth;
});
for (const scroller of document.querySelectorAll(".scroll")) {
  const hint = Object.assign(document.createElement("p"), { className: "hint", hidden: true });
  hint.textContent = "Scroll sideways for more columns →";
  scroller.before(hint);
  watcher.observe(scroller);
}

const menu = document.getElementById("papers");
addEventListener("click", ({ target }) => {
  if (!menu.contains(target)) menu.open = false;
});
