// The life of a draft on the page: changed, kept, undone, saved, discarded or brought back.

import * as drafts from "./drafts.js";
import { editor, holding, redraw } from "./redraw.js";

const LOOKING = /^(save|refresh|fold|unfold|reveal)\b/;
const PATIENCE = 2000;
// The form as it was before each change of structure since the last typing.
let earlier = [];

const isDirty = () => Boolean(editor()?.elements.dirty.value);
const say = (text) => (editor().querySelector(".status").textContent = text);

export function press(command) {
  editor().querySelector(`button[name=do][value=${command}]`).click();
}

export function typed() {
  earlier = [];
  touch();
}

export function undo() {
  if (earlier.length) holding(() => send({ ...earlier.pop(), dirty: "1" }, "refresh"));
}

export const canUndo = () => earlier.length > 0;

function touch() {
  const form = editor();
  form.elements.dirty.value = "1";
  form.querySelector(".discard").hidden = false;
  form.querySelector(".undo").hidden = !canUndo();
  say(drafts.keep(form) ? "Unsaved changes" : "Unsaved changes, which this browser has no room to keep");
}

async function send(written, command) {
  const form = editor();
  const { csrfmiddlewaretoken, mode, form: chosen } = form.elements;
  const notice = command.startsWith("save") && setTimeout(say, PATIENCE, "Waiting for another change to finish. Your work is kept.");
  const response = await redraw({ ...written, do: command, csrfmiddlewaretoken: csrfmiddlewaretoken.value, mode: mode.value, form: chosen.value });
  clearTimeout(notice);
  const address = response?.headers.get("Content-Location");
  if (address) {
    drafts.forget(form);
    earlier = [];
    history.replaceState(history.state, "", address);
    document.dispatchEvent(new Event("saved"));
  } else if (response && isDirty()) touch();
  return response;
}

function bringBack(form) {
  earlier = [];
  if (!drafts.hasAny(form)) return;
  holding(async () => {
    const kept = await drafts.find(form);
    if (kept && form.isConnected && (await send(kept, "refresh"))) say("Your unsaved changes are back");
    else if (kept) form.querySelector(".discard").hidden = false;
  });
}

document.addEventListener("submit", (event) => {
  if (event.target.id !== "editor") return;
  event.preventDefault();
  const command = event.submitter?.value ?? "refresh";
  if (!LOOKING.test(command)) {
    earlier.push(drafts.written(editor()));
    touch();
  }
  holding(() => send(drafts.written(editor()), command));
});

document.addEventListener("click", ({ target }) => {
  if (target.matches("#editor .undo")) undo();
  if (!target.matches("#editor .discard") || !confirm("Discard your unsaved changes?")) return;
  drafts.forget(editor());
  editor().elements.dirty.value = "";
  location.reload();
});

document.addEventListener("htmx:confirm", (event) => {
  const leaves = event.detail.target?.id === "record" && !("keepsDraft" in event.detail.elt.dataset);
  if (leaves && isDirty() && !confirm("This record has unsaved changes. Leave it? They are kept here as a draft.")) {
    event.preventDefault();
  }
});

window.addEventListener("beforeunload", (event) => isDirty() && event.preventDefault());

document.addEventListener("htmx:afterSwap", ({ target }) => target.id === "record" && editor() && bringBack(editor()));
if (editor() && "fresh" in editor().dataset) bringBack(editor());
