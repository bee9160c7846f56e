// The workspace from the keyboard, and the list kept in step with the open record.

const search = document.querySelector(".index [type=search]");
const links = () => [...document.querySelectorAll("#list ol a[data-key]")];
const openRecord = () => document.querySelector("#record article");
let wasEditing = false;

function markOpenRecord() {
  for (const link of links()) link.setAttribute("aria-current", link.dataset.key === openRecord()?.dataset.key);
}

async function step(direction) {
  wasEditing = Boolean(document.activeElement.closest("#editor"));
  const focused = links().indexOf(document.activeElement);
  const open = document.activeElement === search ? -1 : links().findIndex((link) => link.ariaCurrent === "true");
  let next = links()[(focused < 0 ? open : focused) + direction];
  const page = document.querySelector(`#list [rel=${direction > 0 ? "next" : "prev"}]`);
  if (!next && page && open >= 0) {
    const edge = links()[0].dataset.key;
    await htmx.ajax("GET", page.href, { target: "#list" });
    const again = links().findIndex((link) => link.dataset.key === edge);
    next = direction > 0 ? links()[0] : links().at(again < 0 ? -1 : again - 1);
  }
  (next ?? (direction < 0 ? search : null))?.focus();
  next?.click();
}

async function openFirstMatch() {
  const address = `${search.form.action}?${new URLSearchParams(new FormData(search.form))}`;
  htmx.trigger(search.form, "htmx:abort");
  await htmx.ajax("GET", address, { target: "#list" });
  step(1);
}

function focusFirstField() {
  openRecord()?.querySelector(".is-own :is(textarea, .running, [type=text]), #source")?.focus();
}

// Marks what a worklist or a link is about, and returns the field to start in.
function showSought() {
  const sought = (openRecord()?.dataset.sought?.trim().split(" ") ?? []).map((each) => each.split("/"));
  const parts = sought
    .filter(([key, attribute]) => attribute || key !== openRecord().dataset.key)
    .map(([key, attribute]) => {
      const control = document.getElementById(`a.${key}.${attribute}`)?.closest(".control");
      return control ?? document.getElementById(`n${key}`) ?? document.getElementById(`e${key}`);
    })
    .filter(Boolean);
  for (const part of parts) part.classList.add("is-sought");
  parts[0]?.scrollIntoView({ block: "nearest" });
  return parts[0]?.querySelector("textarea, .running, select, [type=text]");
}

document.addEventListener("keydown", (event) => {
  if (event.isComposing || event.defaultPrevented) return;
  const isTyping = event.target.matches("input, select, textarea, [contenteditable]");
  const isInList = event.target === search || event.target === document.body || event.target.closest("#list");
  const isCommand = event.ctrlKey || event.metaKey;
  const direction = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.altKey && !isCommand && event.code === "KeyN") document.getElementById("new")?.click();
  else if (!search) return;
  else if (isCommand ? event.key === "k" : event.key === "/" && !isTyping) search.select();
  else if (direction && !isCommand && (event.altKey || isInList)) step(direction);
  else if (event.key === "Enter" && event.target === search) openFirstMatch();
  else return;
  event.preventDefault();
});

// The next record opens in the view, and with the form, that the last one was in.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (!detail.elt.matches("#list ol a[data-key]")) return;
  const view = new URL(document.querySelector("#record .tabs [aria-current]")?.href ?? detail.elt.href);
  const address = new URL(detail.path, location);
  const form = document.getElementById("editor")?.elements.form.value;
  if (form) address.searchParams.set("form", form);
  else address.searchParams.delete("form");
  detail.path = view.pathname.replace(/entries\/\d+/, `entries/${detail.elt.dataset.key}`) + address.search;
});

document.addEventListener("htmx:afterSwap", (event) => {
  markOpenRecord();
  if (event.target.id !== "record") return;
  document.querySelector(".workspace").classList.add("has-record");
  document.querySelector(".desk").scrollTop = 0;
  const sought = showSought();
  if (wasEditing && sought) sought.focus();
  else if (wasEditing) focusFirstField();
  wasEditing = false;
});

document.addEventListener("saved", () => search && htmx.ajax("GET", location.href, { target: "#list" }));

document.querySelector("#list [aria-current=true]")?.scrollIntoView({ block: "nearest" });
const soughtField = showSought();
// On a slow line, someone may be typing already.
if (document.activeElement === document.body) {
  if (openRecord() && !openRecord().dataset.key) focusFirstField();
  else soughtField?.focus();
}
