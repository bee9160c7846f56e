// The encoding page: a choice redraws it, the cursor goes where the next step is, and Save sends all that was chosen.

const encoding = () => document.getElementById("encoding");
const typedIn = () => [...encoding().querySelectorAll("[type=text]:not(.offer *), [type=search]")];
let typed = [];

document.addEventListener("change", ({ target }) => {
  if (target.matches("#encoding [type=radio]")) htmx.trigger(encoding(), "chosen");
  if (target.matches("[data-reloads]")) target.form.submit();
});

document.addEventListener("submit", ({ target }) => {
  if (target.id !== "saving") return;
  for (const [name, value] of new FormData(encoding())) {
    target.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }
});

// What is typed while the page is being drawn again is carried into the new one.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id === "encoder") typed = typedIn().map((box) => [box.id, box.value]);
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id !== "encoder") return;
  for (const [id, value] of typed) {
    const box = document.getElementById(id);
    if (box) box.value = value;
  }
  focusNextStep();
});

function focusNextStep() {
  if (document.activeElement === document.body) encoding()?.querySelector(".offer select, [type=search]")?.focus();
}

document.addEventListener("keydown", (event) => {
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey) || !encoding()) return;
  event.preventDefault();
  document.querySelector("#saving button").click();
});

focusNextStep();
