// A table that is edited from the keyboard. Cells are saved in turn, and one that is refused keeps what was typed.

const grid = document.querySelector(".grid tbody");
const form = document.getElementById("cells");
const verdict = document.getElementById("verdict");
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0] };
// For each cell that is being changed, what the station last said it holds.
const stored = new Map();
let queue = Promise.resolve();

const cellsOf = (row) => [...row.querySelectorAll("td")];
const within = (list, at) => list[Math.max(0, Math.min(list.length - 1, at))];

function say(text, isError = false) {
  verdict.textContent = text;
  verdict.classList.toggle("is-error", isError);
}

function move(cell, [down, across]) {
  const row = within(grid.rows, cell.parentElement.sectionRowIndex + down);
  within(cellsOf(row), cell.cellIndex - 1 + across).focus();
}

function edit(cell, text = cell.textContent) {
  if (cell.ariaReadOnly) return say(cell.title || "This lies outside the records.");
  if (!stored.has(cell)) stored.set(cell, cell.textContent);
  const box = Object.assign(document.createElement("input"), { value: text, dir: "auto" });
  box.ariaLabel = grid.parentElement.tHead.rows[0].cells[cell.cellIndex].textContent;
  box.setAttribute("list", `choices-${cell.cellIndex - 1}`);
  cell.append(box);
  box.focus();
  box.addEventListener("blur", () => finish(cell, box), { once: true });
}

function finish(cell, box) {
  const text = "dropped" in box.dataset ? stored.get(cell) : box.value;
  cell.textContent = text;
  cell.className = "is-saving";
  queue = queue.then(() => save(cell, text));
}

async function save(cell, text) {
  const row = cell.parentElement;
  const shown = stored.get(cell) ?? cell.dataset.saved;
  const answer = text === shown ? {} : await send({ ...row.dataset, column: cell.cellIndex - 1, shown, text });
  cell.className = answer.error ? "is-refused" : "";
  cell.title = answer.error ? `${answer.isUnanswered ? "Perhaps not saved" : "Not saved"}: ${answer.error}` : "";
  if (answer.error) {
    stored.set(cell, answer.now ?? shown);
    return say(cell.title, true);
  }
  cell.dataset.saved = answer.cells?.[cell.cellIndex - 1] ?? shown;
  if (cell.textContent === text && !cell.querySelector("input")) stored.delete(cell);
  else stored.set(cell, cell.dataset.saved);
  for (const line of grid.rows) {
    const cells = line === row ? answer.cells : answer.others?.[line.dataset.row];
    if (cells) cellsOf(line).forEach((each, at) => !stored.has(each) && (each.textContent = cells[at]));
  }
  say(answer.cells ? "Saved." : "");
}

async function send(values) {
  const body = new URLSearchParams({ ...Object.fromEntries(new FormData(form)), ...values });
  try {
    return await (await fetch(form.action, { method: "POST", body })).json();
  } catch {
    const error = "The server did not answer, or your sign-in has ended. Press Enter twice to try again.";
    return { error, isUnanswered: true };
  }
}

function keyInBox(event, cell) {
  const step = event.shiftKey ? -1 : 1;
  const onward = { Enter: [step, 0], Tab: [0, step], Escape: [0, 0] }[event.key];
  if (!onward || event.isComposing) return;
  event.preventDefault();
  if (event.key === "Escape") event.target.dataset.dropped = "";
  move(cell, onward);
}

function keyInCell(event, cell) {
  const isTyping = (event.key.length === 1 && !event.metaKey && (!event.ctrlKey || event.altKey)) || /^(Dead|Process)$/.test(event.key);
  // The key then goes into the box that has just opened.
  if (isTyping) return edit(cell, "");
  if (event.key in MOVES) move(cell, MOVES[event.key]);
  else if (event.key === "Enter" || event.key === "F2") edit(cell);
  else if (event.key === "Delete" || event.key === "Backspace") edit(cell, "");
  else if (event.key === "Escape" && cell.matches(".is-refused")) {
    edit(cell, stored.get(cell));
    cell.focus();
  } else return;
  event.preventDefault();
}

grid.addEventListener("keydown", (event) => {
  const cell = event.target.closest("td");
  if (cell) (event.target === cell ? keyInCell : keyInBox)(event, cell);
});

grid.addEventListener("dblclick", ({ target }) => target.matches("td") && edit(target));

grid.addEventListener("focusin", ({ target }) => {
  if (!target.matches("td")) return;
  grid.querySelector("td[tabindex='0']").tabIndex = -1;
  target.tabIndex = 0;
  if (target.matches(".is-refused")) say(target.title, true);
});

window.addEventListener("beforeunload", (event) => stored.size && event.preventDefault());
