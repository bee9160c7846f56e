// Moves a field of a form up or down. The order of the boxes is the order that is sent.

document.addEventListener("click", ({ target }) => {
  if (!target.dataset.step) return;
  const row = target.closest("li");
  if (target.dataset.step === "up") row.previousElementSibling?.before(row);
  else row.nextElementSibling?.after(row);
  target.focus();
  row.dispatchEvent(new Event("change", { bubbles: true }));
});
