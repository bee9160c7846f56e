// Mixed content: turns the edited text into the list that the server reads, and puts markup round chosen words.

import { EDGE } from "./caret.js";
import { editor } from "./redraw.js";

let chosen = null;
// What was last cut or copied from a text, with its markup, which the system's clipboard would drop.
let copied = null;

const textAround = (node) => (node?.closest ? node : node?.parentElement)?.closest(".running");
const changed = (text) => text.dispatchEvent(new Event("input", { bubbles: true }));

function items(holder) {
  return [...holder.childNodes].flatMap((node) => {
    if (node.nodeType === Node.TEXT_NODE) return [node.data.replaceAll(EDGE, "")];
    if (node.nodeName === "BR") return node.nextSibling ? ["\n"] : [];
    const { node: place, key, name, attributes, entity } = node.dataset;
    if (place) return [{ node: place }];
    if (entity) return [{ entity }];
    if (key) return node.textContent ? [{ key: Number(key), in: items(node) }] : [];
    if (!name) return items(node);
    return [{ new: name, attributes: attributes && JSON.parse(attributes), in: node.matches(".chip") ? [] : items(node) }];
  });
}

// The chosen words in a text: else the word at the cursor, and never half of some markup.
function wordsIn(text) {
  const range = textAround(chosen?.commonAncestorContainer) === text ? chosen : new Range();
  if (range !== chosen) range.setStart(text, text.childNodes.length);
  const { startContainer: node, startOffset: at } = range;
  if (range.collapsed && node.nodeType === Node.TEXT_NODE) {
    range.setStart(node, at - node.data.slice(0, at).match(/[\p{L}\p{M}\p{N}]*$/u)[0].length);
    range.setEnd(node, at + node.data.slice(at).match(/^[\p{L}\p{M}\p{N}]*/u)[0].length);
  }
  const outer = range.commonAncestorContainer;
  for (const [end, widen] of [[range.startContainer, "setStartBefore"], [range.endContainer, "setEndAfter"]]) {
    const part = [...(outer.children ?? [])].find((child) => child.contains(end));
    if (part) range[widen](part);
  }
  return range;
}

function insert(control, data) {
  const text = control.querySelector(".running");
  const range = data.name ? wordsIn(text) : textAround(chosen?.endContainer) === text ? chosen : wordsIn(text);
  const span = document.createElement("span");
  Object.assign(span.dataset, data);
  if (data.name) span.append(range.extractContents());
  else {
    range.collapse(false);
    span.append(data.text);
  }
  range.insertNode(span);
  text.focus();
  getSelection().setPosition(span.parentNode, [...span.parentNode.childNodes].indexOf(span) + 1);
  changed(text);
  editor().querySelector("button[value=refresh]").click();
}

function remember({ target }) {
  const text = textAround(target);
  const range = text && getSelection().getRangeAt(0);
  copied = text && { text, words: range.toString(), nodes: range.cloneContents() };
}

function paste(event) {
  const text = textAround(event.target);
  const plain = (words) => words.replaceAll(EDGE, "").replace(/\s+/g, " ").trim();
  if (!text || !copied?.nodes.querySelector("span") || plain(event.clipboardData.getData("text/plain")) !== plain(copied.words)) return;
  event.preventDefault();
  const nodes = copied.nodes.cloneNode(true);
  // In another text, or after a redraw, markup is made anew from its name and attributes.
  for (const span of text === copied.text ? [] : nodes.querySelectorAll("span")) {
    delete span.dataset.key;
    delete span.dataset.node;
  }
  const range = getSelection().getRangeAt(0);
  range.deleteContents();
  range.insertNode(nodes);
  range.collapse(false);
  changed(text);
}

document.addEventListener("selectionchange", () => {
  const range = getSelection().rangeCount && getSelection().getRangeAt(0);
  if (textAround(range?.commonAncestorContainer)) chosen = range.cloneRange();
});

// In the capture phase, so that the list is ready before the draft is kept.
document.addEventListener("input", ({ target }) => {
  if (target.matches(".running")) target.previousElementSibling.value = JSON.stringify(items(target));
}, true);

document.addEventListener("copy", remember);
document.addEventListener("cut", remember);
document.addEventListener("paste", paste);

document.addEventListener("click", ({ target }) => {
  if (target.matches("button[data-mark]")) insert(target.closest(".control"), { name: target.dataset.mark });
});

document.addEventListener("change", ({ target }) => {
  if (!target.matches(".marks select") || !target.value) return;
  const isEntity = "entities" in target.dataset;
  insert(target.closest(".control"), isEntity ? { entity: target.value, text: target.selectedOptions[0].text } : { name: target.value });
});

// The chosen words of a run become a run of their own. The server counts characters, and the browser halves of them.
document.addEventListener("click", ({ target }) => {
  if (!target.matches("button[data-split]")) return;
  const box = target.closest(".control").querySelector("textarea, input");
  const ends = [box.selectionStart, box.selectionEnd].map((at) => [...box.value.slice(0, at)].length);
  const button = editor().querySelector("button[value=refresh]").cloneNode();
  button.value = `split ${target.dataset.split} ${ends.join(" ")}`;
  editor().append(button);
  button.click();
});
