// Says so when a request made in the background fails, guards half-filled forms, and closes drop-down menus.

// `status` is that of a failed request, 0 if nothing answered, and null once all is well again.
function reportTrouble(status) {
  const isSignedOut = status === 401 || status === 403;
  document.getElementById("signed-out").hidden = !isSignedOut;
  const isTooLarge = status === 413;
  document.getElementById("too-large").hidden = !isTooLarge;
  document.getElementById("trouble").hidden = status === null || isSignedOut || isTooLarge;
}

// What a page asks by itself, now and then, neither raises the alarm nor ends it.
const isQuiet = (detail) => "quiet" in (detail.requestConfig?.elt?.dataset ?? {});

document.addEventListener("htmx:sendError", ({ detail }) => isQuiet(detail) || reportTrouble(0));
document.addEventListener("htmx:afterSwap", ({ detail }) => isQuiet(detail) || reportTrouble(null));

document.addEventListener("htmx:responseError", ({ detail }) => {
  if (isQuiet(detail)) return;
  // The whole page can explain what a part of it cannot.
  if (detail.requestConfig.verb === "get") location.assign(detail.xhr.responseURL);
  else reportTrouble(detail.xhr.status);
});

for (const form of document.querySelectorAll("form[data-guarded]")) {
  let isChanged = false;
  form.addEventListener("input", () => (isChanged = true));
  form.addEventListener("submit", () => (isChanged = false));
  window.addEventListener("beforeunload", (event) => isChanged && event.preventDefault());
}

document.addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll(".dropdown[open], .help[open]")) menu.open = menu.contains(event.target);
});

// A long text with a fault in it opens at that line.
for (const area of document.querySelectorAll("textarea[data-line]")) {
  const lines = area.value.split("\n").slice(0, Number(area.dataset.line));
  const end = lines.join("\n").length;
  area.focus();
  area.setSelectionRange(end - lines.at(-1).length, end);
  area.scrollTop = (lines.length - 5) * parseFloat(getComputedStyle(area).lineHeight);
}

document.addEventListener("click", async ({ target }) => {
  if (!target.dataset?.copy) return;
  const field = document.getElementById(target.dataset.copy);
  field.select();
  await navigator.clipboard?.writeText(field.value).then(() => (target.textContent = "Copied"), () => {});
});

document.addEventListener("submit", (event) => {
  if (event.target.dataset.confirm && !confirm(event.target.dataset.confirm)) event.preventDefault();
});
