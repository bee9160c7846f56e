// The form: live preview and errors, menus, pickers, the palette, uploads and keys.

import { fieldsIn, isField } from "./caret.js";
import "./marked-up.js";
import { editor } from "./redraw.js";
import { canUndo, noteTyping, press, undo } from "./session.js";

// A part that is nearer than this to the foot of the preview counts as out of view.
const PREVIEW_MARGIN_PIXELS = 40;

// The field that the cursor is in, or was in last.
let lastField = null;
// The search box in which Enter was pressed before its choices had come.
let pendingSearch = null;

function closeMenus() {
  const menus = editor()?.querySelectorAll(".menu") ?? [];
  for (const menu of menus) menu.replaceChildren();
}

// The key of the element that a part of the form stands for. The part's ID is "n" and that key.
function keyOf(node) {
  return node?.id.slice(1);
}

// Copies the errors that came with the preview to their places under the fields.
function showErrors(preview) {
  const errors = [...preview.querySelectorAll("template")];
  for (const holder of editor().querySelectorAll("[data-slot]")) {
    const ownErrors = errors.filter((error) => error.dataset.for === holder.dataset.slot);
    holder.replaceChildren(...ownErrors.map((error) => error.content.cloneNode(true)));
  }
}

// Highlights the part of the preview that is being edited, and scrolls to it.
function highlightInPreview() {
  const preview = document.getElementById("preview");
  if (!preview) return;
  preview.querySelector(".is-current")?.classList.remove("is-current");
  const key = keyOf(lastField?.closest(".node"));
  const part = preview.querySelector(`[id="e${key}"]`);
  if (!part) return;
  part.classList.add("is-current");
  const top = part.getBoundingClientRect().top - preview.getBoundingClientRect().top;
  const isOutOfView = top < 0 || top > preview.clientHeight - PREVIEW_MARGIN_PIXELS;
  if (isOutOfView) preview.scrollTop += top - preview.clientHeight / 3;
}

// Sends the chosen image or sound, and writes the name that it was stored under into its field.
async function upload(fileInput) {
  const fieldId = fileInput.closest(".control").querySelector("[type=text]").id;
  const body = new FormData();
  body.append("file", fileInput.files[0]);
  body.append("kind", fileInput.dataset.kind);
  body.append("csrfmiddlewaretoken", editor().elements.csrfmiddlewaretoken.value);
  const answer = await fetch(editor().dataset.media, { method: "POST", body })
    .then((response) => response.json())
    .catch(() => ({ error: gettext("The file could not be sent. Try again.") }));
  // The form may have been redrawn meanwhile.
  const field = document.getElementById(fieldId);
  if (!field) return;
  field.parentElement.querySelector(".fault").textContent = answer.error ?? "";
  if (!answer.name) return;
  field.value = answer.name;
  noteTyping();
  press("refresh");
}

// Selects one character of the XML source. Lines and columns count from 1.
function goToLine({ line, column = 1 }) {
  const source = document.getElementById("source");
  const earlierLines = source.value.split("\n").slice(0, line - 1);
  let lineStart = earlierLines.join("\n").length;
  if (line > 1) lineStart += "\n".length;
  const offset = lineStart + (column - 1);
  source.focus();
  source.setSelectionRange(offset, offset + 1);
}

// Takes a picker's first choice; or, if the choices for its text have not come yet, takes it when they do.
function pickFirst(search) {
  const choices = search.parentElement.querySelector("[data-text]");
  if (choices?.dataset.text !== search.value.trim()) {
    pendingSearch = search;
    return;
  }
  pendingSearch = null;
  choices.querySelector("button:not(.creating)")?.click();
}

// Enter picks in a search box, and elsewhere goes on to the next field.
function handleEnter(field) {
  if (field.matches("[type=search]") && field.value.trim()) {
    pickFirst(field);
    return;
  }
  const fields = fieldsIn(editor().querySelector(".fields"));
  fields[fields.indexOf(field) + 1]?.focus();
}

// Focuses the next item of a menu, or with a direction of -1 the one before.
function moveInMenu(menu, current, direction) {
  const items = [...menu.querySelectorAll("button, summary")].filter((item) => item.checkVisibility());
  items[items.indexOf(current) + direction]?.focus();
}

// Shows the record in another saved form, and notes that in the URL.
function switchForm(formId) {
  editor().elements.form.value = formId;
  const url = new URL(location);
  url.searchParams.set("form", formId);
  history.replaceState(history.state, "", url);
  press("refresh");
}

// A drawer's button acts on the part in which the cursor last stood. In its command, "@" stands for that part's key.
function aimAtLastPart(button) {
  const lastPart = lastField?.isConnected ? lastField.closest(".node") : null;
  const part = lastPart ?? editor().querySelector(".node");
  button.value = button.dataset.near.replace("@", keyOf(part));
}

// The editor's keys: Ctrl+S, Ctrl+Z, Enter, and those that work a menu.
function handleKey(event) {
  if (!editor() || event.isComposing) return;
  const { target, key } = event;
  const menuOwner = target.closest(".picker, .node-tools");
  const menu = menuOwner?.querySelector(".menu:not(:empty)");
  const isShortcut = (event.ctrlKey || event.metaKey) && !event.shiftKey;
  const shortcut = isShortcut ? key.toLowerCase() : null;
  if (shortcut === "s") {
    press("save");
  } else if (shortcut === "z" && canUndo()) {
    undo();
  } else if (key === "Escape" && menu) {
    menuOwner.querySelector(".opener, input").focus();
    closeMenus();
  } else if (menu && !event.altKey && ["ArrowDown", "ArrowUp"].includes(key)) {
    moveInMenu(menu, target, key === "ArrowDown" ? 1 : -1);
  } else if (key === "Enter" && !event.shiftKey && isField(target) && !target.matches("select, #source")) {
    handleEnter(target);
  } else {
    return;
  }
  event.preventDefault();
}

document.addEventListener("input", ({ target }) => {
  if (!isField(target) || target.matches("[type=search]")) return;
  noteTyping();
  htmx.trigger("#preview", "edited");
});

document.addEventListener("focusin", ({ target }) => {
  if (isField(target)) lastField = target;
  highlightInPreview();
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("#editor [type=file]") && target.files.length) upload(target);
  if (target.matches("#editor [data-refresh]")) press("refresh");
  if (target.matches("#editor .form-choice")) switchForm(target.value);
});

// A button that writes into the field must not take the cursor from it.
document.addEventListener("mousedown", (event) => {
  if (event.target.closest(".palette, [data-mark]")) event.preventDefault();
});

document.addEventListener("click", ({ target }) => {
  const button = target.closest("#editor button");
  if (!target.closest(".menu")) closeMenus();
  const drawerButton = target.closest("button[data-near]");
  if (drawerButton) aimAtLastPart(drawerButton);
  if (button?.dataset.line) goToLine(button.dataset);
  if (button?.dataset.insert && lastField?.isConnected) {
    lastField.focus();
    document.execCommand("insertText", false, button.dataset.insert);
  }
});

// In the capture phase, so that the workspace's own keys come after these.
document.addEventListener("keydown", handleKey, { capture: true });

document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target.id === "preview" && target.isConnected) {
    showErrors(target);
    highlightInPreview();
  }
  if (pendingSearch && target === pendingSearch.nextElementSibling) pickFirst(pendingSearch);
});
