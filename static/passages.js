// Brings the word that was asked for into view, and selects a run of words with Shift.

let last = null;

document.querySelector(".passage :is(.is-sought, :checked)")?.scrollIntoView({ block: "center", inline: "center" });

document.addEventListener("click", (event) => {
  const box = event.target.closest(".is-tokens label")?.control;
  if (!box || event.target === box) return;
  if (event.shiftKey && last) {
    const boxes = [...document.querySelectorAll(".is-tokens input")];
    const [from, to] = [last, box].map((each) => boxes.indexOf(each)).sort((a, b) => a - b);
    boxes.slice(from, to + 1).forEach((each) => (each.checked = true));
    event.preventDefault();
  }
  last = box;
});
