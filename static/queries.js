// The query builder: a choice redraws it, typing only runs the query, and value boxes suggest what is in use.

const form = () => document.getElementById("query");
let suggesting = null;

document.addEventListener("change", ({ target }) => {
  if (target.form !== form() || target.matches("[type=text]")) return;
  if ("step" in target.dataset) forgetAfter(target);
  delete target.dataset.untouched;
  htmx.trigger(form(), "chosen");
});

// The later steps of a path belonged to the earlier choice.
function forgetAfter(step) {
  const steps = [...step.parentElement.querySelectorAll("[data-step]")];
  for (const later of steps.slice(steps.indexOf(step) + 1)) later.value = "";
  const test = step.parentElement.querySelector("[data-untouched]");
  if (test && !step.parentElement.querySelector("[type=text]")?.value) test.selectedOptions[0].value = "";
}

document.addEventListener("input", ({ target }) => {
  if (target.form !== form() || !target.matches("[type=text]")) return;
  htmx.trigger(form(), "typed");
  document.querySelector(".until-typed")?.replaceChildren();
  suggest(target);
});

document.addEventListener("focusin", ({ target }) => suggest(target));

async function suggest(box) {
  if (!box.list) return;
  const asked = new URLSearchParams({ start: box.closest("li").dataset.start, typed: box.value });
  for (const step of box.parentElement.querySelectorAll("[data-step]")) asked.append("path", step.value);
  suggesting?.abort();
  const { signal } = (suggesting = new AbortController());
  await new Promise((resume) => setTimeout(resume, box.value ? 200 : 0));
  try {
    const response = await fetch(`${form().dataset.values}?${asked}`, { signal });
    if (response.ok && !response.redirected) box.list.innerHTML = await response.text();
  } catch {
    // A later question has taken its place, or the server is away. The box works without suggestions.
  }
}

// What was typed while the builder was being drawn again is carried into the new one.
let typedMeanwhile = [];
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id !== "builder") return;
  const sent = detail.requestConfig.formData;
  const boxes = [...form().querySelectorAll("[type=text]")];
  typedMeanwhile = boxes.filter((box) => !sent.getAll(box.name).includes(box.value)).map((box) => [box.id, box.value]);
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id !== "builder") return;
  for (const [id, value] of typedMeanwhile) {
    const box = document.getElementById(id);
    if (box) box.value = value;
  }
  const added = document.getElementById(form().dataset.added ?? "");
  const boxes = [...(added?.querySelectorAll("[type=text]") ?? [])];
  (boxes.length > 1 ? boxes.at(-1) : added?.querySelector("select"))?.focus();
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  if (event.ctrlKey || event.metaKey) event.target.closest("#console")?.requestSubmit();
  // In a list of values, Enter goes on to the next at once, so that nothing typed lands in the last.
  if (!event.target.matches("[type=text]") || !event.target.parentElement.querySelector("[value^=value]")) return;
  event.preventDefault();
  const boxes = [...event.target.parentElement.querySelectorAll("[type=text]")];
  const next = boxes[boxes.indexOf(event.target) + 1] ?? event.target.cloneNode();
  if (!next.isConnected) {
    Object.assign(next, { value: "", id: `${next.name}${boxes.length + 1}` });
    event.target.after(next);
  }
  next.focus();
});
