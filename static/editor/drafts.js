// Keeps unsaved work in this browser, and finds it again. Each open page has drafts of its own.

const PAGE_ID = Math.random().toString(36).slice(2);
// These say how the page was asked for, not what was written.
const PAGE_FIELDS = ["csrfmiddlewaretoken", "mode", "form"];
// Every open page answers this message with its ID.
const ROLL_CALL = "who is there";
const ANSWER_MILLISECONDS = 120;
const channel = new BroadcastChannel("lsdp-drafts");

channel.addEventListener("message", ({ data }) => {
  if (data === ROLL_CALL) channel.postMessage(PAGE_ID);
});

// How the storage key of every draft of this record begins. The page's ID follows.
function keyPrefix(form) {
  return `lsdp-draft/${form.dataset.draft}/`;
}

// The storage keys of the drafts of this record, whichever page wrote them.
function draftKeys(form) {
  return Object.keys(localStorage).filter((key) => key.startsWith(keyPrefix(form)));
}

// What is written in the form, by the names of its fields.
export function valuesOf(form) {
  const values = {};
  for (const [name, value] of new FormData(form)) {
    if (typeof value === "string" && !PAGE_FIELDS.includes(name)) values[name] = value;
  }
  return values;
}

// Stores this page's draft. Returns false if the browser has no room.
export function keep(form) {
  try {
    localStorage.setItem(keyPrefix(form) + PAGE_ID, JSON.stringify(valuesOf(form)));
    return true;
  } catch {
    return false;
  }
}

// Removes this page's draft.
export function forget(form) {
  localStorage.removeItem(keyPrefix(form) + PAGE_ID);
}

// Whether any page has a draft of this record.
export function hasAny(form) {
  return draftKeys(form).length > 0;
}

// This page's draft of the record; else one that a closed page left behind, which becomes ours; else null.
export async function find(form) {
  const ownKey = keyPrefix(form) + PAGE_ID;
  if (!(ownKey in localStorage)) {
    const openPages = await findOpenPages();
    const abandonedKey = draftKeys(form).find((key) => !openPages.has(key.split("/").at(-1)));
    if (!abandonedKey) return null;
    const draft = localStorage.getItem(abandonedKey);
    localStorage.removeItem(abandonedKey);
    localStorage.setItem(ownKey, draft);
  }
  return JSON.parse(localStorage.getItem(ownKey));
}

// The IDs of the other pages that are open in this browser.
async function findOpenPages() {
  const pageIds = new Set();
  const noteAnswer = ({ data }) => pageIds.add(data);
  channel.addEventListener("message", noteAnswer);
  channel.postMessage(ROLL_CALL);
  await new Promise((resolve) => setTimeout(resolve, ANSWER_MILLISECONDS));
  channel.removeEventListener("message", noteAnswer);
  return pageIds;
}
