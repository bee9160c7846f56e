// The workspace from the keyboard: / finds, the arrows walk the list. Keeps the open record marked in the list.

const search = document.querySelector("input[type=search]");
const links = () => [...document.querySelectorAll("#list ol a")];

function markOpenRecord() {
  const key = document.querySelector("#record article")?.dataset.key;
  for (const link of links()) link.setAttribute("aria-current", link.dataset.key === key);
}

function step(direction) {
  const all = links();
  const from = document.activeElement === search ? -1 : all.indexOf(document.activeElement);
  const open = document.activeElement === search ? -1 : all.findIndex((link) => link.ariaCurrent === "true");
  const next = all[(from < 0 ? open : from) + direction];
  if (next) {
    next.focus();
    next.click();
  } else if (direction < 0) search.focus();
}

document.addEventListener("keydown", (event) => {
  if (!search || event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  const isTyping = event.target.matches("input, select, textarea, [contenteditable]");
  const isInList = event.target === search || event.target === document.body || event.target.closest("#list");
  if (event.key === "/" && !isTyping) search.select();
  else if (event.key === "ArrowDown" && isInList) step(1);
  else if (event.key === "ArrowUp" && isInList) step(-1);
  else if (event.key === "Enter" && event.target === search) step(1);
  else return;
  event.preventDefault();
});

document.addEventListener("htmx:afterSwap", (event) => {
  markOpenRecord();
  if (event.target.id !== "record") return;
  document.querySelector(".workspace").classList.add("has-record");
  document.querySelector(".desk").scrollTop = 0;
});

document.querySelector("#list [aria-current=true]")?.scrollIntoView({ block: "nearest" });
