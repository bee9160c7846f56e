// Sends the form and shows the answer. Whatever is typed or pressed meanwhile is held, and then replayed in order.

import { FIELDS, caretIn, fieldsIn, focusAt, isField } from "./caret.js";

// How a key moves the cursor, in the terms of Selection.modify().
const MOVES = {
  ArrowLeft: { direction: "left", step: "character", stepWithCtrl: "word" },
  ArrowRight: { direction: "right", step: "character", stepWithCtrl: "word" },
  ArrowUp: { direction: "backward", step: "line", stepWithCtrl: "line" },
  ArrowDown: { direction: "forward", step: "line", stepWithCtrl: "line" },
  Home: { direction: "backward", step: "lineboundary", stepWithCtrl: "documentboundary" },
  End: { direction: "forward", step: "lineboundary", stepWithCtrl: "documentboundary" },
};
// The keys that are the page's shortcuts when Ctrl, Cmd or Alt is down.
const SHORTCUT_CODES = ["KeyS", "KeyN", "ArrowUp", "ArrowDown"];
// In a field's ID, the negative key of an element that has not been saved yet.
const TEMPORARY_KEY = /(?<=^\w\.)-\d+/;

// A function for each held event, which replays it.
const replays = [];
let isBusy = false;
// Where the cursor was in the field that last lost the focus.
let lastPosition = null;
// Settles when the input method has finished its word, which cannot be held and must not be cut short.
let compositionEnd = null;

// The editor's form, if the page has one. Every redraw replaces it.
export function editor() {
  return document.getElementById("editor");
}

// Runs the work with the user's input held, then replays what was held.
export async function withInputHeld(work) {
  isBusy = true;
  editor().ariaBusy = "true";
  try {
    await work();
  } finally {
    isBusy = false;
    editor()?.removeAttribute("aria-busy");
    while (replays.length && !isBusy) {
      const replay = replays.shift();
      replay();
    }
  }
}

// Posts the values, and puts the new form in place of the old. Returns the response, if it was a good one.
export async function redraw(values) {
  const form = editor();
  const focusedAtStart = document.activeElement;
  const positionAtStart = currentPosition();
  htmx.trigger("#preview", "htmx:abort");
  const request = { method: "POST", body: new URLSearchParams(values), headers: { "HX-Request": "true" } };
  const response = await fetch(form.action + location.search, request).catch(() => null);
  const html = response?.ok ? await response.text().catch(() => null) : null;
  if (html) reportTrouble(null);
  else reportTrouble(response?.status ?? 0);
  await compositionEnd;
  if (!html || !form.isConnected) return null;

  // What was held is replayed from where the cursor stood when the holding began.
  const position = replays.length ? positionAtStart : currentPosition();
  const focused = document.activeElement;
  const hasMoved = !replays.length && focused !== focusedAtStart && isField(focused);
  replaceForm(form, html);
  restoreFocus(editor(), values.do, position, hasMoved, focusedAtStart);
  return response;
}

// Swaps in the server's answer, which is the form or the whole article round it, and keeps the scroll position.
function replaceForm(form, html) {
  const answer = document.createRange().createContextualFragment(html);
  const article = answer.querySelector("article");
  const oldPart = article ? (form.closest("article") ?? form) : form;
  const newPart = article ?? answer.querySelector("form");
  const scroller = form.closest(".record-pane") ?? document.scrollingElement;
  const scrollTop = scroller.scrollTop;
  const formTop = form.getBoundingClientRect().top;
  const title = answer.querySelector("title");
  if (title) document.title = title.textContent;
  oldPart.replaceWith(newPart);
  htmx.process(newPart);
  scroller.scrollTop = scrollTop;
  // A warning that comes or goes above the form must not move the field under the cursor.
  if (scrollTop) scroller.scrollTop += editor().getBoundingClientRect().top - formTop;
}

// Where the cursor is in a field, in a form that outlasts a redraw.
function positionIn(field) {
  return { id: field.id, caret: caretIn(field) };
}

// Where the cursor is, or else where it last was.
function currentPosition() {
  return isField(document.activeElement) ? positionIn(document.activeElement) : lastPosition;
}

// Puts the cursor back at a position, if its field is still there.
function returnTo(position) {
  if (!position) return;
  // A save gives new elements their lasting keys.
  const savedKeys = JSON.parse(editor().dataset.keys ?? "{}");
  const id = position.id.replace(TEMPORARY_KEY, (key) => savedKeys[key] ?? key);
  const field = document.getElementById(id);
  if (field) focusAt(field, position.caret, { preventScroll: true });
}

// After a redraw, focuses the error, the element that the command was about, or the field that the cursor was in.
function restoreFocus(form, command, position, hasMoved, pressed) {
  const alert = form.querySelector("[role=alert]");
  const invalidPart = alert ? form.querySelector(".fault p")?.closest(".control, .node") : null;
  const fields = fieldsIn(invalidPart ?? document.getElementById(`n${form.dataset.focus}`));
  const isMove = /^(up|down|move) /.test(command);
  let wanted = isMove ? null : fields.find((field) => !(field.value ?? field.textContent));
  if (!wanted && (invalidPart || !isField(pressed))) wanted = fields[0];

  if (alert && !invalidPart) alert.focus();
  else if (pressed.matches(".fold")) document.getElementById(pressed.id)?.focus({ preventScroll: true });
  else if (wanted && !hasMoved) wanted.focus();
  else returnTo(position);
}

// While the form is busy, stops an event and queues the function that replays it.
function hold(event, replay) {
  if (!isBusy || !replay) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  replays.push(replay);
}

// Types at the cursor as the user would, so that the browser's undo knows of it.
function typeText(text) {
  document.execCommand("insertText", false, text);
}

// A function that does later what a key would have done now. Null for a key that need not be held.
function replayOfKey(event) {
  const { key, code, ctrlKey, metaKey, altKey, shiftKey } = event;
  const isPlain = !ctrlKey && !metaKey && !altKey;
  const isCharacter = [...key].length === 1;
  if (isCharacter && (isPlain || event.getModifierState("AltGraph"))) return () => typeText(key);
  if (key === "Backspace") return () => document.execCommand("delete");
  if (key === "Delete") return () => document.execCommand("forwardDelete");
  if (key in MOVES && !altKey && !metaKey) {
    const { direction, step, stepWithCtrl } = MOVES[key];
    return () => getSelection().modify(shiftKey ? "extend" : "move", direction, ctrlKey ? stepWithCtrl : step);
  }
  if (key === "a" && !altKey) return () => document.execCommand("selectAll");
  if (key === "Enter" || key === "Tab" || (!isPlain && SHORTCUT_CODES.includes(code))) {
    // A Tab that a script sends moves no focus, but the form's Enter does.
    const sentKey = key === "Tab" ? "Enter" : key;
    const options = { key: sentKey, code, ctrlKey, metaKey, altKey, shiftKey, bubbles: true, cancelable: true };
    return () => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", options));
  }
  return null;
}

// Whether an event is meant for the editor, and is no part of an input method's word.
function canHold(event) {
  const isForEditor = event.target === document.body || event.target.closest?.("#editor");
  return isForEditor && !event.isComposing;
}

function holdKey(event) {
  if (canHold(event)) hold(event, replayOfKey(event));
}

// Holds text that is pasted, dropped or otherwise put in without a key.
function holdText(event) {
  if (!canHold(event)) return;
  const text = event.data ?? event.dataTransfer?.getData("text/plain") ?? event.clipboardData?.getData("text/plain");
  hold(event, () => {
    if (text) typeText(text);
  });
}

// Has the redraw wait for the input method's word, which is typed again if its field has been replaced.
function awaitComposition({ target }) {
  if (!isBusy) return;
  compositionEnd = new Promise((resolve) => {
    function finish({ data }) {
      if (data) {
        replays.push(() => {
          if (!target.isConnected) typeText(data);
        });
      }
      resolve();
    }
    target.addEventListener("blur", resolve, { once: true });
    target.addEventListener("compositionend", finish, { once: true });
  });
}

// Presses the button for a command, if the form still has one.
function clickCommand(command) {
  const buttons = [...editor().querySelectorAll("button[name=do]")];
  buttons.find((button) => button.value === command)?.click();
}

// Holds a click on a command's button, and notes one that puts the cursor in a field.
function holdClick(event) {
  const command = event.target.closest("#editor button[name=do]")?.value;
  if (command) hold(event, () => clickCommand(command));
  if (!isBusy || !isField(event.target.closest(FIELDS))) return;
  const position = currentPosition();
  if (position) replays.push(() => returnTo(position));
}

window.addEventListener("keydown", holdKey, { capture: true });
window.addEventListener("paste", holdText, { capture: true });
window.addEventListener("beforeinput", holdText, { capture: true });
window.addEventListener("compositionstart", awaitComposition, { capture: true });
window.addEventListener("click", holdClick, { capture: true });

document.addEventListener("focusout", ({ target }) => {
  if (isField(target)) lastPosition = positionIn(target);
});
