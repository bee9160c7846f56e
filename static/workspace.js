// The workspace from the keyboard, and the list kept in step with the open record.

const RECORD_LINKS = "#list ol a[data-key]";
const DIRECTIONS = { ArrowDown: 1, ArrowUp: -1 };

const searchBox = document.querySelector(".index [type=search]");
// Whether the cursor was in the editor when the keyboard asked for the next record.
let wasEditing = false;

// The links of the list, one for each record.
function recordLinks() {
  return [...document.querySelectorAll(RECORD_LINKS)];
}

// The article that shows the open record, if there is one.
function openRecord() {
  return document.querySelector("#record article");
}

// Highlights the open record in the list.
function markOpenRecord() {
  const openKey = openRecord()?.dataset.key;
  for (const link of recordLinks()) link.setAttribute("aria-current", link.dataset.key === openKey);
}

// Opens the next record of the list, or with a direction of -1 the one before. Above the first is the search box.
async function stepThroughList(direction) {
  const focused = document.activeElement;
  wasEditing = Boolean(focused.closest("#editor"));
  const links = recordLinks();
  const focusedIndex = links.indexOf(focused);
  const openIndex = focused === searchBox ? -1 : links.findIndex((link) => link.ariaCurrent === "true");
  const index = focusedIndex < 0 ? openIndex : focusedIndex;
  let next = links[index + direction];
  const pageLink = document.querySelector(direction > 0 ? "#list [rel=next]" : "#list [rel=prev]");
  if (!next && pageLink && openIndex >= 0) next = await turnPage(pageLink, direction);
  if (next) {
    next.focus();
    next.click();
  } else if (direction < 0) {
    searchBox?.focus();
  }
}

// Loads the next or the previous page of the list, and returns the link that adjoins the page that was left.
async function turnPage(pageLink, direction) {
  const oldFirstKey = recordLinks()[0].dataset.key;
  await htmx.ajax("GET", pageLink.href, { target: "#list" });
  const links = recordLinks();
  if (direction > 0) return links[0];
  // The previous page may overlap the one that was left.
  const oldFirstIndex = links.findIndex((link) => link.dataset.key === oldFirstKey);
  return links.at(oldFirstIndex < 0 ? -1 : oldFirstIndex - 1);
}

// Searches at once for what is typed, and opens the first record found.
async function openFirstMatch() {
  const querystring = new URLSearchParams(new FormData(searchBox.form));
  htmx.trigger(searchBox.form, "htmx:abort");
  await htmx.ajax("GET", `${searchBox.form.action}?${querystring}`, { target: "#list" });
  stepThroughList(1);
}

function focusFirstField() {
  openRecord()?.querySelector(".is-own :is(textarea, .running, [type=text]), #source")?.focus();
}

// What shows an element or its attribute: the attribute's control, the element's part of the form, or its typeset text.
function findPart(key, attribute) {
  const control = document.getElementById(`a.${key}.${attribute}`)?.closest(".control");
  return control ?? document.getElementById(`n${key}`) ?? document.getElementById(`e${key}`);
}

// Marks what a worklist or a link is about, and returns the field to start in.
function highlightSought() {
  const paths = openRecord()?.dataset.sought?.trim().split(" ") ?? [];
  const parts = [];
  for (const path of paths) {
    const [key, attribute] = path.split("/");
    const isWholeRecord = !attribute && key === openRecord().dataset.key;
    const part = isWholeRecord ? null : findPart(key, attribute);
    if (part) parts.push(part);
  }
  for (const part of parts) part.classList.add("is-sought");
  parts[0]?.scrollIntoView({ block: "nearest" });
  return parts[0]?.querySelector("textarea, .running, select, [type=text]");
}

document.addEventListener("keydown", (event) => {
  if (event.isComposing || event.defaultPrevented) return;
  const { target, key } = event;
  const isTyping = target.matches("input, select, textarea, [contenteditable]");
  const isInList = target === searchBox || target === document.body || target.closest("#list");
  const isCommand = event.ctrlKey || event.metaKey;
  const isSearchKey = isCommand ? key === "k" : key === "/" && !isTyping;
  const direction = DIRECTIONS[key];
  if (event.altKey && !isCommand && event.code === "KeyN") document.getElementById("new")?.click();
  else if (!searchBox) return;
  else if (isSearchKey) searchBox.select();
  else if (direction && !isCommand && (event.altKey || isInList)) stepThroughList(direction);
  else if (key === "Enter" && target === searchBox) openFirstMatch();
  else return;
  event.preventDefault();
});

// The next record opens in the tab, and with the form, that the last one was in.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  const link = detail.elt;
  if (!link.matches(RECORD_LINKS)) return;
  const currentTab = document.querySelector("#record .tabs [aria-current]");
  const tabUrl = new URL(currentTab?.href ?? link.href);
  const requestedUrl = new URL(detail.path, location);
  const formId = document.getElementById("editor")?.elements.form.value;
  if (formId) requestedUrl.searchParams.set("form", formId);
  else requestedUrl.searchParams.delete("form");
  const path = tabUrl.pathname.replace(/entries\/\d+/, `entries/${link.dataset.key}`);
  detail.path = path + requestedUrl.search;
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  markOpenRecord();
  if (target.id !== "record") return;
  document.querySelector(".workspace").classList.add("has-record");
  document.querySelector(".record-pane").scrollTop = 0;
  const soughtField = highlightSought();
  if (wasEditing && soughtField) soughtField.focus();
  else if (wasEditing) focusFirstField();
  wasEditing = false;
});

// A save may change a headword, or take the record out of a worklist.
document.addEventListener("saved", () => {
  if (searchBox) htmx.ajax("GET", location.href, { target: "#list" });
});

document.querySelector("#list [aria-current=true]")?.scrollIntoView({ block: "nearest" });
const firstSoughtField = highlightSought();
// On a slow line, someone may be typing already.
if (document.activeElement === document.body) {
  const isNewRecord = openRecord() && !openRecord().dataset.key;
  if (isNewRecord) focusFirstField();
  else firstSoughtField?.focus();
}
