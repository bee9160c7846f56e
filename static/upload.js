// Lets files be chosen in several goes, lists them, and shows how far the upload is.

const form = document.querySelector("[data-upload]");
const input = form.querySelector("input[type=file]");
const list = form.querySelector(".chosen");
const bar = form.querySelector("progress");
const chosen = new Map();

function show() {
  const transfer = new DataTransfer();
  chosen.forEach((file) => transfer.items.add(file));
  input.files = transfer.files;
  list.replaceChildren(...[...chosen.values()].map(row));
}

function row(file) {
  const item = document.createElement("li");
  const remove = Object.assign(document.createElement("button"), { type: "button", className: "plain", textContent: "×" });
  remove.setAttribute("aria-label", `Remove ${file.name}`);
  remove.addEventListener("click", () => {
    chosen.delete(file.name);
    show();
  });
  item.append(file.name, remove);
  return item;
}

input.addEventListener("change", () => {
  for (const file of input.files) chosen.set(file.name, file);
  show();
});

form.addEventListener("htmx:xhr:progress", (event) => {
  bar.hidden = false;
  if (event.detail.total) bar.value = (100 * event.detail.loaded) / event.detail.total;
});
form.addEventListener("htmx:afterRequest", () => (bar.hidden = true));

// A ready-made model needs no files, but may need other stations.
const template = document.getElementById("id_template");

function followTemplate() {
  for (const tie of document.querySelectorAll("[data-template]")) tie.hidden = tie.dataset.template !== template.value;
  template.form.querySelector("[type=file]").required = !template.value;
}

template?.addEventListener("change", followTemplate);
if (template) followTemplate();
