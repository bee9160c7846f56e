// Lets files be chosen in several goes, lists them, and shows how far the upload is.

const form = document.querySelector("[data-upload]");
const fileInput = form.querySelector("input[type=file]");
const fileList = form.querySelector(".chosen");
const progressBar = form.querySelector("progress");
// The menu of ready-made models, which only the page for a new station has.
const templateMenu = document.getElementById("id_template");
const filesByName = new Map();

// Makes the field and the list hold all the files that have been chosen so far.
function showFiles() {
  const files = [...filesByName.values()];
  const transfer = new DataTransfer();
  for (const file of files) transfer.items.add(file);
  fileInput.files = transfer.files;
  fileList.replaceChildren(...files.map(listItemFor));
}

// A file's name, with a button that takes it out again.
function listItemFor(file) {
  const button = document.createElement("button");
  button.type = "button";
  button.className = "plain";
  button.textContent = "×";
  button.setAttribute("aria-label", interpolate(gettext("Remove %(name)s"), { name: file.name }, true));
  button.addEventListener("click", () => {
    filesByName.delete(file.name);
    showFiles();
  });
  const item = document.createElement("li");
  item.append(file.name, button);
  return item;
}

// Shows the fields of the chosen ready-made model. It needs no files, but may need other stations.
function showTemplateFields() {
  for (const field of document.querySelectorAll("[data-template]")) {
    field.hidden = field.dataset.template !== templateMenu.value;
  }
  templateMenu.form.querySelector("[type=file]").required = !templateMenu.value;
}

fileInput.addEventListener("change", () => {
  for (const file of fileInput.files) filesByName.set(file.name, file);
  showFiles();
});

form.addEventListener("htmx:xhr:progress", ({ detail }) => {
  progressBar.hidden = false;
  if (detail.total) progressBar.value = (100 * detail.loaded) / detail.total;
});

form.addEventListener("htmx:afterRequest", () => {
  progressBar.hidden = true;
});

if (templateMenu) {
  templateMenu.addEventListener("change", showTemplateFields);
  showTemplateFields();
}
