// Sends the form and shows the answer. Whatever is typed or pressed meanwhile waits, and is then played in order.

import { FIELDS, caretIn, fieldsIn, focusAt, isField } from "./caret.js";

// How a key moves the cursor: the way, the step, and the step with Ctrl.
const MOVES = {
  ArrowLeft: ["left", "character", "word"],
  ArrowRight: ["right", "character", "word"],
  ArrowUp: ["backward", "line", "line"],
  ArrowDown: ["forward", "line", "line"],
  Home: ["backward", "lineboundary", "documentboundary"],
  End: ["forward", "lineboundary", "documentboundary"],
};
const waiting = [];
let isBusy = false;
let lastPlace = null;
// Settles when the input method has finished its word, which cannot be held and must not be cut short.
let composed = null;

export const editor = () => document.getElementById("editor");

// Runs the work with the keyboard held, then plays what was held.
export async function holding(work) {
  isBusy = true;
  editor().ariaBusy = "true";
  try {
    await work();
  } finally {
    isBusy = false;
    editor()?.removeAttribute("aria-busy");
    while (waiting.length && !isBusy) waiting.shift()();
  }
}

// Posts the values, and puts the new form in place of the old. Returns the response, if it was a good one.
export async function redraw(values) {
  const form = editor();
  const [focused, placeAtStart] = [document.activeElement, currentPlace()];
  htmx.trigger("#preview", "htmx:abort");
  const request = { method: "POST", body: new URLSearchParams(values), headers: { "HX-Request": "true" } };
  const response = await fetch(form.action + location.search, request).catch(() => null);
  const markup = response?.ok && (await response.text().catch(() => null));
  reportTrouble(markup ? null : (response?.status ?? 0));
  await composed;
  if (!markup || !form.isConnected) return null;

  const answer = document.createRange().createContextualFragment(markup);
  const [old, fresh] = answer.querySelector("article") ? [form.closest("article") ?? form, answer.querySelector("article")] : [form, answer.querySelector("form")];
  // What was held is played from where the cursor stood when the holding began.
  const place = waiting.length ? placeAtStart : currentPlace();
  const hasMoved = !waiting.length && document.activeElement !== focused && isField(document.activeElement);
  const desk = form.closest(".desk") ?? document.scrollingElement;
  const [scrolled, top] = [desk.scrollTop, form.getBoundingClientRect().top];
  if (answer.querySelector("title")) document.title = answer.querySelector("title").textContent;
  old.replaceWith(fresh);
  htmx.process(fresh);
  desk.scrollTop = scrolled;
  // A warning that comes or goes above the form must not move the field under the cursor.
  if (scrolled) desk.scrollTop += editor().getBoundingClientRect().top - top;
  refocus(editor(), values.do, place, hasMoved, focused);
  return response;
}

const placeOf = (field) => ({ id: field.id, caret: caretIn(field) });
const currentPlace = () => (isField(document.activeElement) ? placeOf(document.activeElement) : lastPlace);

function returnTo(place) {
  // A save gives new elements their lasting keys.
  const keys = JSON.parse(editor().dataset.keys ?? "{}");
  const field = place && document.getElementById(place.id.replace(/(?<=^\w\.)-\d+/, (key) => keys[key] ?? key));
  if (field) focusAt(field, place.caret, { preventScroll: true });
}

function refocus(form, command, place, hasMoved, pressed) {
  const alert = form.querySelector("[role=alert]");
  const faulty = alert && form.querySelector(".fault p")?.closest(".control, .node");
  const block = faulty ?? document.getElementById(`n${form.dataset.focus}`);
  const isMove = /^(up|down|move) /.test(command);
  const unfilled = isMove ? null : fieldsIn(block).find((field) => !(field.value ?? field.textContent));
  const wanted = unfilled ?? (faulty || !isField(pressed) ? fieldsIn(block)[0] : null);
  if (alert && !faulty) alert.focus();
  else if (pressed.matches(".fold")) document.getElementById(pressed.id)?.focus({ preventScroll: true });
  else if (wanted && !hasMoved) wanted.focus();
  else returnTo(place);
}

function hold(event, play) {
  if (!isBusy || !play) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  waiting.push(play);
}

const type = (text) => () => document.execCommand("insertText", false, text);

function later(event) {
  const { key, code, ctrlKey, metaKey, altKey, shiftKey } = event;
  const isPlain = !ctrlKey && !metaKey && !altKey;
  if ([...key].length === 1 && (isPlain || event.getModifierState("AltGraph"))) return type(key);
  if (key === "Backspace" || key === "Delete") return () => document.execCommand(key === "Delete" ? "forwardDelete" : "delete");
  if (key in MOVES && !altKey && !metaKey) return () => getSelection().modify(shiftKey ? "extend" : "move", MOVES[key][0], MOVES[key][ctrlKey ? 2 : 1]);
  if (key === "a" && !altKey) return () => document.execCommand("selectAll");
  if (key === "Enter" || key === "Tab" || (!isPlain && ["KeyS", "KeyN", "ArrowUp", "ArrowDown"].includes(code))) {
    const again = { key: key === "Tab" ? "Enter" : key, code, ctrlKey, metaKey, altKey, shiftKey, bubbles: true, cancelable: true };
    return () => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", again));
  }
}

const isOurs = (event) => event.target === document.body || event.target.closest?.("#editor");
const textOf = (event) => event.data ?? event.dataTransfer?.getData("text/plain") ?? event.clipboardData?.getData("text/plain");

window.addEventListener("keydown", (event) => isOurs(event) && !event.isComposing && hold(event, later(event)), true);
for (const kind of ["paste", "beforeinput"]) {
  window.addEventListener(kind, (event) => isOurs(event) && !event.isComposing && hold(event, textOf(event) ? type(textOf(event)) : () => {}), true);
}
window.addEventListener("compositionstart", ({ target }) => {
  if (!isBusy) return;
  composed = new Promise((settle) => {
    target.addEventListener("blur", settle, { once: true });
    target.addEventListener("compositionend", ({ data }) => {
      if (data) waiting.push(() => target.isConnected || type(data)());
      settle();
    }, { once: true });
  });
}, true);
window.addEventListener("click", (event) => {
  const command = event.target.closest("#editor button[name=do]")?.value;
  hold(event, command && (() => [...editor().querySelectorAll("button[name=do]")].find((each) => each.value === command)?.click()));
  const place = isBusy && isField(event.target.closest(FIELDS)) && currentPlace();
  if (place) waiting.push(() => returnTo(place));
}, true);

document.addEventListener("focusout", ({ target }) => isField(target) && (lastPlace = placeOf(target)));
