// Where the cursor is in a field, as a count of characters, so that it can be put back after the form is redrawn.

// Selects all that the cursor can stand in.
export const FIELDS =
  "input:not([type=hidden], [type=file], [type=radio]), textarea, select:not([tabindex]), .running";
// Stands beside markup at the edge of a text, to give the cursor a place outside it. It is never sent.
export const EDGE = "\ufeff";

// The fields inside an element; none if there is no element.
export function fieldsIn(parent) {
  return parent ? [...parent.querySelectorAll(FIELDS)] : [];
}

// Whether a DOM node is one of the editor's fields.
export function isField(node) {
  return Boolean(node?.matches?.(`#editor .fields :is(${FIELDS})`));
}

// The start and the end of the selection in a field. Both are null if it lies elsewhere.
export function caretIn(field) {
  if (!field.isContentEditable) return [field.selectionStart, field.selectionEnd];
  const selection = getSelection();
  if (!selection.rangeCount || !field.contains(selection.focusNode)) return [null, null];
  const range = selection.getRangeAt(0);
  const start = charactersBefore(field, range.startContainer, range.startOffset);
  const end = charactersBefore(field, range.endContainer, range.endOffset);
  return [start, end];
}

// Focuses a field, and selects in it what caretIn() gave.
export function focusAt(field, [start, end] = [null, null], options = {}) {
  field.focus(options);
  if (start === null || start === undefined) return;
  if (field.isContentEditable) getSelection().setBaseAndExtent(...pointAt(field, start), ...pointAt(field, end));
  else field.setSelectionRange?.(start, end);
}

// How many characters of a field come before a point in the DOM.
function charactersBefore(field, node, offset) {
  const range = new Range();
  range.setStart(field, 0);
  range.setEnd(node, offset);
  return range.toString().replaceAll(EDGE, "").length;
}

// The node and offset that follow so many characters. Of several, the last: so just after markup, and not inside it.
function pointAt(field, characters) {
  const textNodes = document.createTreeWalker(field, NodeFilter.SHOW_TEXT);
  let point = [field, 0];
  let passed = 0;
  while (textNodes.nextNode() && passed <= characters) {
    const node = textNodes.currentNode;
    const length = node.data.replaceAll(EDGE, "").length;
    const edges = node.length - length;
    if (node.parentElement.isContentEditable) point = [node, Math.min(node.length, characters - passed + edges)];
    passed += length;
  }
  return point;
}
