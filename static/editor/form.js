// The form: live preview and errors, menus, pickers, the palette, uploads and keys.

import { fieldsIn, isField } from "./caret.js";
import "./marked-up.js";
import { editor } from "./redraw.js";
import { canUndo, press, typed, undo } from "./session.js";

let lastField = null;
// The search box in which Enter was pressed before its choices had come.
let impatient = null;

const closeMenus = () => editor()?.querySelectorAll(".menu").forEach((menu) => menu.replaceChildren());

function showErrors(preview) {
  for (const slot of editor().querySelectorAll("[data-slot]")) {
    const found = [...preview.querySelectorAll("template")].filter((each) => each.dataset.for === slot.dataset.slot);
    slot.replaceChildren(...found.map((each) => each.content.cloneNode(true)));
  }
}

function showInPreview() {
  const preview = document.getElementById("preview");
  const shown = preview?.querySelector(`[id="e${lastField?.closest(".node")?.id.slice(1)}"]`);
  preview?.querySelector(".is-current")?.classList.remove("is-current");
  if (!shown) return;
  shown.classList.add("is-current");
  const top = shown.getBoundingClientRect().top - preview.getBoundingClientRect().top;
  if (top < 0 || top > preview.clientHeight - 40) preview.scrollTop += top - preview.clientHeight / 3;
}

async function upload(input) {
  const control = input.closest(".control");
  const name = control.querySelector("[type=text]").id;
  const body = new FormData();
  body.append("file", input.files[0]);
  body.append("kind", input.dataset.kind);
  body.append("csrfmiddlewaretoken", editor().elements.csrfmiddlewaretoken.value);
  const answer = await fetch(editor().dataset.media, { method: "POST", body })
    .then((response) => response.json())
    .catch(() => ({ error: "The file could not be sent. Try again." }));
  const field = document.getElementById(name);
  if (field) field.parentElement.querySelector(".fault").textContent = answer.error ?? "";
  if (!field || !answer.name) return;
  field.value = answer.name;
  typed();
  press("refresh");
}

function goToLine({ line, column = 1 }) {
  const source = document.getElementById("source");
  const at = source.value.split("\n").slice(0, line - 1).join("\n").length + (line > 1) + (column - 1);
  source.focus();
  source.setSelectionRange(at, at + 1);
}

function pickFirst(search) {
  const choices = search.parentElement.querySelector("[data-text]");
  impatient = choices?.dataset.text === search.value.trim() ? null : search;
  if (!impatient) choices.querySelector("button:not(.creating)")?.click();
}

function onEnter(field) {
  const fields = fieldsIn(editor().querySelector(".fields"));
  if (field.matches("[type=search]") && field.value.trim()) pickFirst(field);
  else fields[fields.indexOf(field) + 1]?.focus();
}

function walkMenu(menu, from, direction) {
  const buttons = [...menu.querySelectorAll("button, summary")].filter((each) => each.checkVisibility());
  buttons[buttons.indexOf(from) + direction]?.focus();
}

document.addEventListener("input", ({ target }) => {
  if (!isField(target) || target.matches("[type=search]")) return;
  typed();
  htmx.trigger("#preview", "edited");
});

document.addEventListener("focusin", ({ target }) => {
  if (isField(target)) lastField = target;
  showInPreview();
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("#editor [type=file]") && target.files.length) upload(target);
  if (target.matches("#editor [data-refresh]")) press("refresh");
  if (target.matches("#editor .form-choice")) {
    const address = new URL(location);
    address.searchParams.set("form", (editor().elements.form.value = target.value));
    history.replaceState(history.state, "", address);
    press("refresh");
  }
});

// A button that writes into the field must not take the cursor from it.
document.addEventListener("mousedown", (event) => event.target.closest(".palette, [data-mark]") && event.preventDefault());

document.addEventListener("click", ({ target }) => {
  const button = target.closest("#editor button");
  if (!target.closest(".menu")) closeMenus();
  const near = target.closest("button[data-near]");
  // A drawer's button acts on the part in which the cursor last stood.
  const node = lastField?.isConnected && lastField.closest(".node");
  if (near) near.value = near.dataset.near.replace("@", (node || editor().querySelector(".node")).id.slice(1));
  if (button?.dataset.line) goToLine(button.dataset);
  if (button?.dataset.insert && lastField?.isConnected) {
    lastField.focus();
    document.execCommand("insertText", false, button.dataset.insert);
  }
});

// In the capture phase, so that the workspace's own keys come after these.
document.addEventListener("keydown", (event) => {
  if (!editor() || event.isComposing) return;
  const { target, key } = event;
  const holder = target.closest(".picker, .node-tools");
  const menu = holder?.querySelector(".menu:not(:empty)");
  const command = (event.ctrlKey || event.metaKey) && !event.shiftKey && key.toLowerCase();
  if (command === "s") press("save");
  else if (command === "z" && canUndo()) undo();
  else if (key === "Escape" && menu) {
    holder.querySelector(".opener, input").focus();
    closeMenus();
  } else if (menu && !event.altKey && ["ArrowDown", "ArrowUp"].includes(key)) walkMenu(menu, target, key === "ArrowDown" ? 1 : -1);
  else if (key === "Enter" && !event.shiftKey && isField(target) && !target.matches("select, #source")) onEnter(target);
  else return;
  event.preventDefault();
}, true);

document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target.id === "preview" && target.isConnected) {
    showErrors(target);
    showInPreview();
  }
  if (impatient && target === impatient.nextElementSibling) pickFirst(impatient);
});
