// For every page: says so when a request in the background fails, guards half-filled forms, and closes menus.

// How many lines of a text area are kept in view, down to the one with the problem.
const CONTEXT_LINES = 5;

// Shows the banner for a failed request. `status` is 0 if nothing answered, and null once all is well again.
function reportTrouble(status) {
  const isSignedOut = status === 401 || status === 403;
  const isTooLarge = status === 413;
  document.getElementById("signed-out").hidden = !isSignedOut;
  document.getElementById("too-large").hidden = !isTooLarge;
  document.getElementById("trouble").hidden = status === null || isSignedOut || isTooLarge;
}

// Whether the page made a request by itself, as when it polls. Such a request neither shows a banner nor hides one.
function isQuiet(detail) {
  const sender = detail.requestConfig?.elt;
  return "quiet" in (sender?.dataset ?? {});
}

// Has the browser ask before it leaves a form that was changed and not sent.
function guardAgainstLeaving(form) {
  let isChanged = false;
  form.addEventListener("input", () => {
    isChanged = true;
  });
  form.addEventListener("submit", () => {
    isChanged = false;
  });
  window.addEventListener("beforeunload", (event) => {
    if (isChanged) event.preventDefault();
  });
}

// Opens a long text at the line that has a problem.
function selectProblemLine(textArea) {
  const lines = textArea.value.split("\n").slice(0, Number(textArea.dataset.line));
  const end = lines.join("\n").length;
  const start = end - lines.at(-1).length;
  textArea.focus();
  textArea.setSelectionRange(start, end);
  const lineHeight = parseFloat(getComputedStyle(textArea).lineHeight);
  textArea.scrollTop = (lines.length - CONTEXT_LINES) * lineHeight;
}

// Copies the field that a button names in its data-copy.
async function copyField(button) {
  const field = document.getElementById(button.dataset.copy);
  field.select();
  if (!navigator.clipboard) return;
  try {
    await navigator.clipboard.writeText(field.value);
    button.textContent = gettext("Copied");
  } catch {
    // The text is selected, and can be copied by hand.
  }
}

document.addEventListener("htmx:sendError", ({ detail }) => {
  if (!isQuiet(detail)) reportTrouble(0);
});

document.addEventListener("htmx:afterSwap", ({ detail }) => {
  if (!isQuiet(detail)) reportTrouble(null);
});

document.addEventListener("htmx:responseError", ({ detail }) => {
  if (isQuiet(detail)) return;
  // The whole page can explain what a part of it cannot.
  if (detail.requestConfig.verb === "get") location.assign(detail.xhr.responseURL);
  else reportTrouble(detail.xhr.status);
});

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".dropdown[open], .help[open]")) menu.open = menu.contains(target);
  if (target.dataset?.copy) copyField(target);
});

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.querySelectorAll("form[data-guarded]").forEach(guardAgainstLeaving);
document.querySelectorAll("textarea[data-line]").forEach(selectProblemLine);
