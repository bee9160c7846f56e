// Keeps unsaved work in this browser, brings it back, and warns before it is left.

const drafts = (() => {
  const editor = () => document.getElementById("editor");
  const keyOf = (form) => `lsdp-draft/${form.dataset.draft}`;
  const isDirty = () => Boolean(editor()?.elements.dirty.value);
  // These say how the page was asked for, not what was written.
  const OF_THE_PAGE = ["csrfmiddlewaretoken", "mode", "form"];

  function say(text) {
    editor().querySelector(".status").textContent = text;
  }

  function keep() {
    const form = editor();
    const values = [...new FormData(form)].filter(([name, value]) => typeof value === "string" && !OF_THE_PAGE.includes(name));
    try {
      localStorage.setItem(keyOf(form), JSON.stringify(Object.fromEntries(values)));
    } catch {
      say("Unsaved changes, which this browser has no room to keep");
    }
  }

  function touch() {
    editor().elements.dirty.value = "1";
    editor().querySelector(".discard").hidden = false;
    say("Unsaved changes");
    keep();
  }

  function forget() {
    localStorage.removeItem(keyOf(editor()));
    editor().elements.dirty.value = "";
  }

  async function bringBack(form) {
    const kept = localStorage.getItem(keyOf(form));
    if (!kept) return;
    const values = { ...JSON.parse(kept), do: "refresh" };
    for (const name of OF_THE_PAGE) values[name] = form.elements[name].value;
    form.inert = true;
    await htmx.ajax("POST", form.action, { source: document.body, target: form, swap: "outerHTML", values }).catch(() => {});
    form.inert = false;
    if (editor() !== form && isDirty()) say("Your unsaved changes are back");
  }

  function settle(form) {
    if ("fresh" in form.dataset) bringBack(form);
    else if (isDirty()) keep();
  }

  document.addEventListener("saved", forget);

  document.addEventListener("click", (event) => {
    if (!event.target.matches("#editor .discard") || !confirm("Discard your unsaved changes?")) return;
    forget();
    location.reload();
  });

  document.addEventListener("htmx:confirm", (event) => {
    const leaves = event.detail.target?.id === "record" && !("keepsDraft" in event.detail.elt.dataset);
    if (leaves && isDirty() && !confirm("This record has unsaved changes. Leave it? They are kept here as a draft.")) {
      event.preventDefault();
    }
  });

  window.addEventListener("beforeunload", (event) => isDirty() && event.preventDefault());

  htmx.onLoad((loaded) => {
    const form = loaded.id === "editor" ? loaded : loaded.querySelector?.("#editor");
    if (form) settle(form);
  });

  return { editor, touch, keep };
})();
