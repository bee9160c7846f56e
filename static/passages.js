// Brings the word that was asked for into view, and selects a run of words with Shift.

let lastClickedBox = null;

// Ticks two words' boxes, and all between them.
function selectRun(oneEnd, otherEnd) {
  const boxes = [...document.querySelectorAll(".is-tokens input")];
  const indexes = [boxes.indexOf(oneEnd), boxes.indexOf(otherEnd)];
  const first = Math.min(...indexes);
  const last = Math.max(...indexes);
  for (const box of boxes.slice(first, last + 1)) box.checked = true;
}

document.addEventListener("click", (event) => {
  const box = event.target.closest(".is-tokens label")?.control;
  // A click on a label is followed by a second one, on its box.
  if (!box || event.target === box) return;
  if (event.shiftKey && lastClickedBox) {
    selectRun(lastClickedBox, box);
    event.preventDefault();
  }
  lastClickedBox = box;
});

document.querySelector(".passage :is(.is-sought, :checked)")?.scrollIntoView({ block: "center", inline: "center" });
