// The query builder: a choice redraws it, typing only runs the query, and value boxes suggest what is in use.

const SUGGEST_DELAY_MILLISECONDS = 200;

// Aborts the request for suggestions that is under way.
let suggestionRequest = null;
// The ID and the text of each box that was typed in while the builder was being drawn again.
let typedMeanwhile = [];

// The builder's form. Every redraw replaces it.
function queryForm() {
  return document.getElementById("query");
}

function textBoxesIn(parent) {
  return [...parent.querySelectorAll("[type=text]")];
}

// Empties the later steps of a path, which belonged to the earlier choice, and a test that nobody has chosen.
function clearLaterSteps(step) {
  const row = step.parentElement;
  const steps = [...row.querySelectorAll("[data-step]")];
  for (const laterStep of steps.slice(steps.indexOf(step) + 1)) laterStep.value = "";
  const test = row.querySelector("[data-untouched]");
  const hasValue = row.querySelector("[type=text]")?.value;
  if (test && !hasValue) test.selectedOptions[0].value = "";
}

// Fills a box's list with the values in the data that fit what is typed.
async function suggestValues(box) {
  if (!box.list) return;
  const parameters = new URLSearchParams({ start: box.closest("li").dataset.start, typed: box.value });
  for (const step of box.parentElement.querySelectorAll("[data-step]")) parameters.append("path", step.value);
  suggestionRequest?.abort();
  suggestionRequest = new AbortController();
  const { signal } = suggestionRequest;
  const delay = box.value ? SUGGEST_DELAY_MILLISECONDS : 0;
  await new Promise((resolve) => setTimeout(resolve, delay));
  try {
    const response = await fetch(`${queryForm().dataset.values}?${parameters}`, { signal });
    if (response.ok && !response.redirected) box.list.innerHTML = await response.text();
  } catch {
    // A later request has taken its place, or the server is away. The box works without suggestions.
  }
}

// Puts the cursor in the condition, column or value that has just been added.
function focusAdded() {
  const added = document.getElementById(queryForm().dataset.added ?? "");
  if (!added) return;
  const boxes = textBoxesIn(added);
  if (boxes.length > 1) boxes.at(-1).focus();
  else added.querySelector("select")?.focus();
}

// Goes to the next box in a list of values, and adds one if this is the last.
function focusNextValue(box) {
  const boxes = textBoxesIn(box.parentElement);
  let next = boxes[boxes.indexOf(box) + 1];
  if (!next) {
    next = box.cloneNode();
    next.value = "";
    next.id = `${next.name}${boxes.length + 1}`;
    box.after(next);
  }
  next.focus();
}

document.addEventListener("change", ({ target }) => {
  if (target.form !== queryForm() || target.matches("[type=text]")) return;
  if ("step" in target.dataset) clearLaterSteps(target);
  delete target.dataset.untouched;
  htmx.trigger(queryForm(), "chosen");
});

document.addEventListener("input", ({ target }) => {
  if (target.form !== queryForm() || !target.matches("[type=text]")) return;
  htmx.trigger(queryForm(), "typed");
  document.querySelector(".until-typed")?.replaceChildren();
  suggestValues(target);
});

document.addEventListener("focusin", ({ target }) => suggestValues(target));

// What was typed while the builder was being drawn again is carried into the new one.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id !== "builder") return;
  const sent = detail.requestConfig.formData;
  const changedBoxes = textBoxesIn(queryForm()).filter((box) => !sent.getAll(box.name).includes(box.value));
  typedMeanwhile = changedBoxes.map((box) => [box.id, box.value]);
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id !== "builder") return;
  for (const [id, value] of typedMeanwhile) {
    const box = document.getElementById(id);
    if (box) box.value = value;
  }
  focusAdded();
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  const { target } = event;
  if (event.ctrlKey || event.metaKey) target.closest("#console")?.requestSubmit();
  // In a list of values, Enter goes on to the next at once, so that nothing typed lands in the last.
  const isInValueList = target.matches("[type=text]") && target.parentElement.querySelector("[value^=value]");
  if (!isInValueList) return;
  event.preventDefault();
  focusNextValue(target);
});
