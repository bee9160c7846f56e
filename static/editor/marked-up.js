// Mixed content: turns the edited text into the list that the server reads, and puts markup round chosen words.

import { EDGE } from "./caret.js";
import { editor } from "./redraw.js";

const WORD_BEFORE_CURSOR = /[\p{L}\p{M}\p{N}]*$/u;
const WORD_AFTER_CURSOR = /^[\p{L}\p{M}\p{N}]*/u;

// The last selection inside a text. It outlasts a click on a menu of markup.
let selectedRange = null;
// What was last cut or copied from a text, with its markup, which the system's clipboard would drop.
let copied = null;

// The editable text that a DOM node lies in, if any.
function textAround(node) {
  const element = node?.closest ? node : node?.parentElement;
  return element?.closest(".running");
}

// Tells the form that a script has changed a text.
function announceChange(text) {
  text.dispatchEvent(new Event("input", { bubbles: true }));
}

// The content of a text, or of some markup in it, as the list that the server reads.
function itemsIn(parent) {
  return [...parent.childNodes].flatMap(itemsFor);
}

// The items that stand for one DOM node: usually one, sometimes none.
function itemsFor(node) {
  if (node.nodeType === Node.TEXT_NODE) return [node.data.replaceAll(EDGE, "")];
  if (node.nodeName === "BR") return node.nextSibling ? ["\n"] : [];
  const { node: position, key, name, attributes, entity } = node.dataset;
  if (position) return [{ node: position }];
  if (entity) return [{ entity }];
  if (key) return node.textContent ? [{ key: Number(key), in: itemsIn(node) }] : [];
  if (!name) return itemsIn(node);
  const content = node.matches(".chip") ? [] : itemsIn(node);
  return [{ new: name, attributes: attributes && JSON.parse(attributes), in: content }];
}

// The range of the chosen words in a text: else the word at the cursor, and never half of some markup.
function chosenWords(text) {
  let range = selectedRange;
  if (textAround(range?.commonAncestorContainer) !== text) {
    range = new Range();
    range.setStart(text, text.childNodes.length);
  }
  if (range.collapsed && range.startContainer.nodeType === Node.TEXT_NODE) widenToWord(range);
  widenToWholeMarkup(range);
  return range;
}

// Widens an empty range to the word that it stands in.
function widenToWord(range) {
  const { startContainer: node, startOffset: offset } = range;
  const before = node.data.slice(0, offset).match(WORD_BEFORE_CURSOR)[0];
  const after = node.data.slice(offset).match(WORD_AFTER_CURSOR)[0];
  range.setStart(node, offset - before.length);
  range.setEnd(node, offset + after.length);
}

// Widens a range that begins or ends inside some markup to take in all of it.
function widenToWholeMarkup(range) {
  const children = [...(range.commonAncestorContainer.children ?? [])];
  const first = children.find((child) => child.contains(range.startContainer));
  const last = children.find((child) => child.contains(range.endContainer));
  if (first) range.setStartBefore(first);
  if (last) range.setEndAfter(last);
}

// Puts an element round the chosen words, given its `name`; or after them an entity, given `entity` and `text`.
function insertMarkup(control, markup) {
  const text = control.querySelector(".running");
  const followsSelection = !markup.name && textAround(selectedRange?.endContainer) === text;
  const range = followsSelection ? selectedRange : chosenWords(text);
  const span = document.createElement("span");
  Object.assign(span.dataset, markup);
  if (markup.name) {
    span.append(range.extractContents());
  } else {
    range.collapse(false);
    span.append(markup.text);
  }
  range.insertNode(span);
  text.focus();
  const index = [...span.parentNode.childNodes].indexOf(span);
  getSelection().setPosition(span.parentNode, index + 1);
  announceChange(text);
  editor().querySelector("button[value=refresh]").click();
}

// Notes what is being cut or copied.
function rememberCopied({ target }) {
  const text = textAround(target);
  if (!text) {
    copied = null;
    return;
  }
  const range = getSelection().getRangeAt(0);
  copied = { text, words: range.toString(), nodes: range.cloneContents() };
}

// The words with their white space made regular, so that two copies can be compared.
function normalise(words) {
  return words.replaceAll(EDGE, "").replace(/\s+/g, " ").trim();
}

// Pastes with the markup, if the clipboard still holds the words that were copied from a text.
function pasteWithMarkup(event) {
  const text = textAround(event.target);
  if (!text || !copied?.nodes.querySelector("span")) return;
  if (normalise(event.clipboardData.getData("text/plain")) !== normalise(copied.words)) return;
  event.preventDefault();
  const nodes = copied.nodes.cloneNode(true);
  // In another text, or after a redraw, markup is made anew from its name and attributes.
  if (text !== copied.text) {
    for (const span of nodes.querySelectorAll("span")) {
      delete span.dataset.key;
      delete span.dataset.node;
    }
  }
  const range = getSelection().getRangeAt(0);
  range.deleteContents();
  range.insertNode(nodes);
  range.collapse(false);
  announceChange(text);
}

// Writes a text's list into the hidden field that stands before it.
function storeItems({ target }) {
  if (target.matches(".running")) target.previousElementSibling.value = JSON.stringify(itemsIn(target));
}

// Makes the chosen words of a run a run of their own.
function splitRun(splitButton) {
  const box = splitButton.closest(".control").querySelector("textarea, input");
  // The server counts characters, and the browser UTF-16 units, which may be halves of them.
  const start = [...box.value.slice(0, box.selectionStart)].length;
  const end = [...box.value.slice(0, box.selectionEnd)].length;
  const button = editor().querySelector("button[value=refresh]").cloneNode();
  button.value = `split ${splitButton.dataset.split} ${start} ${end}`;
  editor().append(button);
  button.click();
}

document.addEventListener("selectionchange", () => {
  if (!getSelection().rangeCount) return;
  const range = getSelection().getRangeAt(0);
  if (textAround(range.commonAncestorContainer)) selectedRange = range.cloneRange();
});

// In the capture phase, so that the list is ready before the draft is kept.
document.addEventListener("input", storeItems, { capture: true });

document.addEventListener("copy", rememberCopied);
document.addEventListener("cut", rememberCopied);
document.addEventListener("paste", pasteWithMarkup);

document.addEventListener("click", ({ target }) => {
  if (target.matches("button[data-mark]")) insertMarkup(target.closest(".control"), { name: target.dataset.mark });
  if (target.matches("button[data-split]")) splitRun(target);
});

document.addEventListener("change", ({ target }) => {
  if (!target.matches(".marks select") || !target.value) return;
  const control = target.closest(".control");
  if ("entities" in target.dataset) {
    insertMarkup(control, { entity: target.value, text: target.selectedOptions[0].text });
  } else {
    insertMarkup(control, { name: target.value });
  }
});
