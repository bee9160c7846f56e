// A table that is edited from the keyboard. Cells are saved in turn, and one that is refused keeps what was typed.

// How many rows down, and columns across, a key moves.
const MOVES = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-10, 0],
  PageDown: [10, 0],
};

const grid = document.querySelector(".grid tbody");
const form = document.getElementById("cells");
const statusBar = document.getElementById("verdict");
// For each cell that is being changed, what the station last said it holds.
const storedTexts = new Map();
let saveQueue = Promise.resolve();

// The cells of a row, without its heading.
function cellsOf(row) {
  return [...row.querySelectorAll("td")];
}

// A cell's index among cellsOf() its row.
function columnOf(cell) {
  return cell.cellIndex - 1;
}

// The item at an index, or the first or the last if the index lies beyond them.
function nearestItem(items, index) {
  return items[Math.max(0, Math.min(items.length - 1, index))];
}

function showStatus(text, isError = false) {
  statusBar.textContent = text;
  statusBar.classList.toggle("is-error", isError);
}

// Focuses the cell that lies so far from this one.
function moveFocus(cell, [down, across]) {
  const row = nearestItem(grid.rows, cell.parentElement.sectionRowIndex + down);
  nearestItem(cellsOf(row), columnOf(cell) + across).focus();
}

// Opens a text box over a cell, or says why the cell is read-only.
function startEditing(cell, text = cell.textContent) {
  if (cell.ariaReadOnly) {
    showStatus(cell.title || gettext("This lies outside the records."));
    return;
  }
  if (!storedTexts.has(cell)) storedTexts.set(cell, cell.textContent);
  const headings = grid.parentElement.tHead.rows[0].cells;
  const box = document.createElement("input");
  box.value = text;
  box.dir = "auto";
  box.ariaLabel = headings[cell.cellIndex].textContent;
  box.setAttribute("list", `choices-${columnOf(cell)}`);
  cell.append(box);
  box.focus();
  box.addEventListener("blur", () => finishEditing(cell, box), { once: true });
}

// Closes a cell's text box, and queues the save.
function finishEditing(cell, box) {
  const text = "cancelled" in box.dataset ? storedTexts.get(cell) : box.value;
  cell.textContent = text;
  cell.className = "is-saving";
  saveQueue = saveQueue.then(() => save(cell, text));
}

// Saves a cell's text if it has changed, and shows the outcome.
async function save(cell, text) {
  const row = cell.parentElement;
  const shown = storedTexts.get(cell) ?? cell.dataset.saved;
  const answer = text === shown ? {} : await post({ ...row.dataset, column: columnOf(cell), shown, text });
  if (answer.error) {
    storedTexts.set(cell, answer.now ?? shown);
    showRefusal(cell, answer);
    return;
  }
  cell.className = "";
  cell.title = "";
  cell.dataset.saved = answer.cells?.[columnOf(cell)] ?? shown;
  const isEditedAgain = cell.textContent !== text || cell.querySelector("input");
  if (isEditedAgain) storedTexts.set(cell, cell.dataset.saved);
  else storedTexts.delete(cell);
  refreshRows(row, answer);
  showStatus(answer.cells ? gettext("Saved.") : "");
}

// Marks a cell whose text was not saved, with the reason.
function showRefusal(cell, { error, isUnanswered }) {
  const message = isUnanswered ? gettext("Perhaps not saved: %(error)s") : gettext("Not saved: %(error)s");
  cell.className = "is-refused";
  cell.title = interpolate(message, { error }, true);
  showStatus(cell.title, true);
}

// Shows what the station now holds in the saved row, and in others that the save changed. Cells being changed stay.
function refreshRows(savedRow, answer) {
  for (const row of grid.rows) {
    const texts = row === savedRow ? answer.cells : answer.others?.[row.dataset.row];
    if (!texts) continue;
    for (const [column, cell] of cellsOf(row).entries()) {
      if (!storedTexts.has(cell)) cell.textContent = texts[column];
    }
  }
}

// Sends one cell's change, and returns the server's answer. If there is none, it makes up one that says so.
async function post(values) {
  const body = new URLSearchParams({ ...Object.fromEntries(new FormData(form)), ...values });
  try {
    const response = await fetch(form.action, { method: "POST", body });
    return await response.json();
  } catch {
    const error = gettext("The server did not answer, or your sign-in has ended. Press Enter twice to try again.");
    return { error, isUnanswered: true };
  }
}

// The keys that leave a cell's text box: Enter and Tab save, and Escape cancels.
function handleKeyInBox(event, cell) {
  const step = event.shiftKey ? -1 : 1;
  const moves = { Enter: [step, 0], Tab: [0, step], Escape: [0, 0] };
  const move = moves[event.key];
  if (!move || event.isComposing) return;
  event.preventDefault();
  if (event.key === "Escape") event.target.dataset.cancelled = "";
  moveFocus(cell, move);
}

// Whether a key writes a character, or begins one. Ctrl with Alt is how some systems report AltGr.
function isTyping({ key, metaKey, ctrlKey, altKey }) {
  if (key === "Dead" || key === "Process") return true;
  return key.length === 1 && !metaKey && (!ctrlKey || altKey);
}

// The keys of a cell that has the focus, but no text box.
function handleKeyInCell(event, cell) {
  const { key } = event;
  if (isTyping(event)) {
    // The key then goes into the box that has just opened.
    startEditing(cell, "");
    return;
  }
  if (key in MOVES) {
    moveFocus(cell, MOVES[key]);
  } else if (key === "Enter" || key === "F2") {
    startEditing(cell);
  } else if (key === "Delete" || key === "Backspace") {
    startEditing(cell, "");
  } else if (key === "Escape" && cell.matches(".is-refused")) {
    startEditing(cell, storedTexts.get(cell));
    cell.focus();
  } else {
    return;
  }
  event.preventDefault();
}

grid.addEventListener("keydown", (event) => {
  const cell = event.target.closest("td");
  if (!cell) return;
  if (event.target === cell) handleKeyInCell(event, cell);
  else handleKeyInBox(event, cell);
});

grid.addEventListener("dblclick", ({ target }) => {
  if (target.matches("td")) startEditing(target);
});

// Tab stops at one cell only: the last that had the focus.
grid.addEventListener("focusin", ({ target }) => {
  if (!target.matches("td")) return;
  grid.querySelector("td[tabindex='0']").tabIndex = -1;
  target.tabIndex = 0;
  if (target.matches(".is-refused")) showStatus(target.title, true);
});

window.addEventListener("beforeunload", (event) => {
  if (storedTexts.size) event.preventDefault();
});
