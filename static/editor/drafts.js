// Keeps unsaved work in this browser, and finds it again. Each open page has drafts of its own.

const PAGE = Math.random().toString(36).slice(2);
// These say how the page was asked for, not what was written.
const OF_THE_PAGE = ["csrfmiddlewaretoken", "mode", "form"];
const ANSWER_MILLISECONDS = 120;
const pages = new BroadcastChannel("lsdp-drafts");

const prefix = (form) => `lsdp-draft/${form.dataset.draft}/`;

pages.addEventListener("message", ({ data }) => data === "who is there" && pages.postMessage(PAGE));

export function written(form) {
  const values = [...new FormData(form)].filter(([name, value]) => typeof value === "string" && !OF_THE_PAGE.includes(name));
  return Object.fromEntries(values);
}

// False if the browser has no room.
export function keep(form) {
  try {
    localStorage.setItem(prefix(form) + PAGE, JSON.stringify(written(form)));
    return true;
  } catch {
    return false;
  }
}

export function forget(form) {
  localStorage.removeItem(prefix(form) + PAGE);
}

export const hasAny = (form) => Object.keys(localStorage).some((key) => key.startsWith(prefix(form)));

// This page's draft of the record; else one that a page left behind, which becomes ours.
export async function find(form) {
  const own = prefix(form) + PAGE;
  if (!(own in localStorage)) {
    const open = await openPages();
    const left = Object.keys(localStorage).find((key) => key.startsWith(prefix(form)) && !open.has(key.split("/").at(-1)));
    if (!left) return null;
    const draft = localStorage.getItem(left);
    localStorage.removeItem(left);
    localStorage.setItem(own, draft);
  }
  return JSON.parse(localStorage.getItem(own));
}

async function openPages() {
  const open = new Set();
  const listen = ({ data }) => open.add(data);
  pages.addEventListener("message", listen);
  pages.postMessage("who is there");
  await new Promise((resolve) => setTimeout(resolve, ANSWER_MILLISECONDS));
  pages.removeEventListener("message", listen);
  return open;
}
