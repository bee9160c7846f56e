// Where the cursor is in a field, as a count of characters, so that it can be put back after the form is redrawn.

export const FIELDS = "input:not([type=hidden], [type=file], [type=radio]), textarea, select:not([tabindex]), .running";
// Stands beside markup at the edge of a text, to give the cursor a place outside it. It is never sent.
export const EDGE = "\ufeff";

export const fieldsIn = (holder) => [...(holder?.querySelectorAll(FIELDS) ?? [])];
export const isField = (node) => Boolean(node?.matches?.(`#editor .fields :is(${FIELDS})`));

export function caretIn(field) {
  if (!field.isContentEditable) return [field.selectionStart, field.selectionEnd];
  const selection = getSelection();
  if (!selection.rangeCount || !field.contains(selection.focusNode)) return [null, null];
  const { startContainer, startOffset, endContainer, endOffset } = selection.getRangeAt(0);
  const offset = (node, at) => {
    const before = new Range();
    before.setStart(field, 0);
    before.setEnd(node, at);
    return before.toString().replaceAll(EDGE, "").length;
  };
  return [offset(startContainer, startOffset), offset(endContainer, endOffset)];
}

export function focusAt(field, [start, end] = [null, null], options = {}) {
  field.focus(options);
  if (start === null || start === undefined) return;
  if (!field.isContentEditable) field.setSelectionRange?.(start, end);
  else getSelection().setBaseAndExtent(...pointAt(field, start), ...pointAt(field, end));
}

// Of the places that a count can mean, the last: so just after markup, and not inside it.
function pointAt(field, wanted) {
  const texts = document.createTreeWalker(field, NodeFilter.SHOW_TEXT);
  let [point, count] = [[field, 0], 0];
  while (texts.nextNode() && count <= wanted) {
    const node = texts.currentNode;
    const length = node.data.replaceAll(EDGE, "").length;
    if (node.parentElement.isContentEditable) point = [node, Math.min(node.length, wanted - count + node.length - length)];
    count += length;
  }
  return point;
}
