// The encoding page: a choice redraws it, the cursor goes where the next step is, and Save sends all that was chosen.

// The ID and the text of each box, as they were just before the page was drawn again.
let typedBeforeRedraw = [];

// The form with the choices. Every redraw replaces it.
function encodingForm() {
  return document.getElementById("encoding");
}

// Puts the cursor where the next choice is made, unless it is somewhere already.
function focusNextStep() {
  if (document.activeElement !== document.body) return;
  encodingForm()?.querySelector(".offer select, [type=search]")?.focus();
}

// Copies all the choices into the form that saves them.
function copyChoicesInto(savingForm) {
  for (const [name, value] of new FormData(encodingForm())) {
    const field = document.createElement("input");
    field.type = "hidden";
    field.name = name;
    field.value = value;
    savingForm.append(field);
  }
}

document.addEventListener("change", ({ target }) => {
  if (target.matches("#encoding [type=radio]")) htmx.trigger(encodingForm(), "chosen");
  if (target.matches("[data-reloads]")) target.form.submit();
});

document.addEventListener("submit", ({ target }) => {
  if (target.id === "saving") copyChoicesInto(target);
});

// What is typed while the page is being drawn again is carried into the new one.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id !== "encoder") return;
  const boxes = [...encodingForm().querySelectorAll("[type=text]:not(.offer *), [type=search]")];
  typedBeforeRedraw = boxes.map((box) => [box.id, box.value]);
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id !== "encoder") return;
  for (const [id, value] of typedBeforeRedraw) {
    const box = document.getElementById(id);
    if (box) box.value = value;
  }
  focusNextStep();
});

document.addEventListener("keydown", (event) => {
  const isSaveKey = event.key === "s" && (event.ctrlKey || event.metaKey);
  if (!isSaveKey || !encodingForm()) return;
  event.preventDefault();
  document.querySelector("#saving button").click();
});

focusNextStep();
