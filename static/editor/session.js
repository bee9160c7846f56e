// The life of a draft on the page: changed, kept, undone, saved, discarded or brought back.

import * as drafts from "./drafts.js";
import { editor, redraw, withInputHeld } from "./redraw.js";

// The commands that leave the draft as it is.
const HARMLESS_COMMANDS = /^(save|refresh|fold|unfold|reveal)\b/;
// A save that takes longer than this says why.
const SLOW_SAVE_MILLISECONDS = 2000;

// The form's values as they were before each change of structure since the last typing.
let undoStack = [];

// Whether the form has unsaved changes.
function isDirty() {
  return Boolean(editor()?.elements.dirty.value);
}

function showStatus(text) {
  editor().querySelector(".status").textContent = text;
}

// Presses the form's button for a command.
export function press(command) {
  editor().querySelector(`button[name=do][value=${command}]`).click();
}

// Notes that a field has changed. From then on, Ctrl+Z is the browser's own again.
export function noteTyping() {
  undoStack = [];
  markDirty();
}

// Whether there is a change of structure to take back.
export function canUndo() {
  return undoStack.length > 0;
}

// Takes back the last change of structure.
export function undo() {
  if (canUndo()) withInputHeld(() => send({ ...undoStack.pop(), dirty: "1" }, "refresh"));
}

// Shows that there are unsaved changes, and keeps them in this browser.
function markDirty() {
  const form = editor();
  form.elements.dirty.value = "1";
  form.querySelector(".discard").hidden = false;
  form.querySelector(".undo").hidden = !canUndo();
  if (drafts.keep(form)) showStatus(gettext("Unsaved changes"));
  else showStatus(gettext("Unsaved changes, which this browser has no room to keep"));
}

// Sends the values with a command, and redraws the form. Returns the response, if it was a good one.
async function send(values, command) {
  const form = editor();
  let slowSaveTimer = null;
  if (command.startsWith("save")) {
    const notice = gettext("Waiting for another change to finish. Your work is kept.");
    slowSaveTimer = setTimeout(showStatus, SLOW_SAVE_MILLISECONDS, notice);
  }
  const response = await redraw({
    ...values,
    do: command,
    csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value,
    mode: form.elements.mode.value,
    form: form.elements.form.value,
  });
  clearTimeout(slowSaveTimer);
  // The server names the record's URL when it has saved it.
  const savedUrl = response?.headers.get("Content-Location");
  if (savedUrl) {
    drafts.forget(form);
    undoStack = [];
    history.replaceState(history.state, "", savedUrl);
    document.dispatchEvent(new Event("saved"));
  } else if (response && isDirty()) {
    markDirty();
  }
  return response;
}

// Fills a form that has just opened with the draft that this browser has kept, if any.
function restoreDraft(form) {
  undoStack = [];
  if (!drafts.hasAny(form)) return;
  withInputHeld(async () => {
    const draft = await drafts.find(form);
    if (!draft) return;
    const response = form.isConnected ? await send(draft, "refresh") : null;
    if (response) showStatus(gettext("Your unsaved changes are back"));
    else form.querySelector(".discard").hidden = false;
  });
}

// Asks, and then drops the draft and shows the record as it is stored.
function discard() {
  if (!confirm(gettext("Discard your unsaved changes?"))) return;
  drafts.forget(editor());
  editor().elements.dirty.value = "";
  location.reload();
}

document.addEventListener("submit", (event) => {
  if (event.target.id !== "editor") return;
  event.preventDefault();
  const command = event.submitter?.value ?? "refresh";
  if (!HARMLESS_COMMANDS.test(command)) {
    undoStack.push(drafts.valuesOf(editor()));
    markDirty();
  }
  withInputHeld(() => send(drafts.valuesOf(editor()), command));
});

document.addEventListener("click", ({ target }) => {
  if (target.matches("#editor .undo")) undo();
  if (target.matches("#editor .discard")) discard();
});

document.addEventListener("htmx:confirm", (event) => {
  const isLeaving = event.detail.target?.id === "record" && !("keepsDraft" in event.detail.elt.dataset);
  if (!isLeaving || !isDirty()) return;
  const question = gettext("This record has unsaved changes. Leave it? They are kept here as a draft.");
  if (!confirm(question)) event.preventDefault();
});

window.addEventListener("beforeunload", (event) => {
  if (isDirty()) event.preventDefault();
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id === "record" && editor()) restoreDraft(editor());
});

if (editor() && "fresh" in editor().dataset) restoreDraft(editor());
