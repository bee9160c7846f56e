// The form: live preview and errors, focus, menus, the palette, uploads and keys.

(() => {
  const { editor } = drafts;
  const FIELDS = "input:not([type=hidden], [type=file], [type=radio]), textarea, select:not([tabindex]), .running";
  const LOOKING = /^(save|refresh|fold|unfold|reveal)\b/;
  let lastField = null;
  // What is typed while the server is redrawing the form, by the id of its field.
  let typedMeanwhile = null;

  const press = (command) => editor().querySelector(`button[name=do][value=${command}]`).click();
  const closeMenus = () => editor()?.querySelectorAll(".menu").forEach((menu) => menu.replaceChildren());

  function edited(event) {
    const field = event.target;
    if (!field.closest("#editor .fields") || field.matches("[type=search], [type=radio], [type=file], .marks *")) return;
    typedMeanwhile?.set(field.id, field);
    drafts.touch();
    htmx.trigger("#preview", "edited");
  }

  function retype(field) {
    const again = document.getElementById(field.id);
    if (!again) return;
    if (field.isContentEditable) again.replaceChildren(...field.childNodes);
    else again.value = field.value;
    again.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function showErrors(preview) {
    for (const slot of editor().querySelectorAll("[data-slot]")) {
      const found = [...preview.querySelectorAll("template")].filter((each) => each.dataset.for === slot.dataset.slot);
      slot.replaceChildren(...found.map((each) => each.content.cloneNode(true)));
    }
  }

  function showInPreview() {
    const preview = document.getElementById("preview");
    const shown = preview?.querySelector(`[id="e${lastField?.closest(".node")?.id.slice(1)}"]`);
    preview?.querySelector(".is-current")?.classList.remove("is-current");
    if (!shown) return;
    shown.classList.add("is-current");
    preview.scrollTop += shown.getBoundingClientRect().top - preview.getBoundingClientRect().top - preview.clientHeight / 3;
  }

  function focusAfterRedraw(form) {
    const block = document.getElementById(`n${form.dataset.focus}`);
    const faulty = form.querySelector("[role=alert]") && form.querySelector(".fault p")?.closest(".control, .node");
    const fields = [...((faulty || block)?.querySelectorAll(FIELDS) ?? [])];
    const field = fields.find((each) => !(each.value ?? each.textContent)) ?? fields[0];
    if (faulty || !form.querySelector("[role=alert]")) {
      if (faulty || !form.contains(document.activeElement) || document.activeElement.closest("button:not(.fold)")) field?.focus();
    } else form.querySelector("[role=alert]").focus();
  }

  async function upload(input) {
    const control = input.closest(".control");
    const body = new FormData();
    body.append("file", input.files[0]);
    body.append("kind", input.dataset.kind);
    body.append("csrfmiddlewaretoken", editor().elements.csrfmiddlewaretoken.value);
    const answer = await fetch(editor().dataset.media, { method: "POST", body })
      .then((response) => response.json())
      .catch(() => ({ error: "The file could not be sent. Try again." }));
    control.querySelector(".fault").textContent = answer.error ?? "";
    if (!answer.name) return;
    control.querySelector("[type=text]").value = answer.name;
    drafts.touch();
    press("refresh");
  }

  function goToLine({ line, column = 1 }) {
    const source = document.getElementById("source");
    const before = source.value.split("\n").slice(0, line - 1);
    const at = before.join("\n").length + (line > 1) + (column - 1);
    source.focus();
    source.setSelectionRange(at, at + 1);
  }

  function onEnter(event) {
    const field = event.target;
    event.preventDefault();
    if (field.matches("[type=search]")) return field.parentElement.querySelector(".menu button:not(.creating)")?.click();
    const fields = [...editor().querySelector(".fields").querySelectorAll(FIELDS)];
    fields[fields.indexOf(field) + 1]?.focus();
  }

  function walkMenu(event, menu) {
    const buttons = [...menu.querySelectorAll("button, summary")].filter((each) => each.checkVisibility());
    buttons[buttons.indexOf(event.target) + (event.key === "ArrowDown" ? 1 : -1)]?.focus();
    event.preventDefault();
  }

  document.addEventListener("input", edited);
  document.addEventListener("focusin", (event) => {
    if (event.target.matches(`#editor :is(${FIELDS})`)) lastField = event.target;
    showInPreview();
  });

  document.addEventListener("change", (event) => {
    const field = event.target;
    if (field.matches("#editor [type=file]") && field.files.length) upload(field);
    if (field.matches("#editor [data-refresh]")) press("refresh");
    if (field.matches("#editor .form-choice")) {
      const address = new URL(location);
      address.searchParams.set("form", (editor().elements.form.value = field.value));
      history.replaceState(history.state, "", address);
      press("refresh");
    }
  });

  // A button that writes into the field must not take the cursor from it.
  document.addEventListener("mousedown", (event) => event.target.closest(".palette, [data-mark]") && event.preventDefault());

  document.addEventListener("click", (event) => {
    const button = event.target.closest("#editor button");
    if (!event.target.closest(".menu")) closeMenus();
    if (button?.name === "do" && !LOOKING.test(button.value)) drafts.touch();
    if (button?.dataset.line) goToLine(button.dataset);
    if (button?.dataset.insert && lastField?.isConnected) {
      lastField.focus();
      document.execCommand("insertText", false, button.dataset.insert);
    }
  });

  document.addEventListener("keydown", (event) => {
    if (!editor() || event.isComposing) return;
    const holder = event.target.closest(".picker, .node-tools");
    const menu = holder?.querySelector(".menu:not(:empty)");
    if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "s") {
      event.preventDefault();
      press("save");
    } else if (event.key === "Escape" && menu) {
      holder.querySelector(".opener, input").focus();
      closeMenus();
    } else if (menu && !event.altKey && ["ArrowDown", "ArrowUp"].includes(event.key)) walkMenu(event, menu);
    else if (event.key === "Enter" && !event.shiftKey && event.target.matches(`#editor .node :is(${FIELDS}):not(select)`)) onEnter(event);
  });

  document.addEventListener("htmx:beforeRequest", (event) => {
    if (event.detail.elt.id !== "editor") return;
    typedMeanwhile = new Map();
    htmx.trigger("#preview", "htmx:abort");
  });

  document.addEventListener("htmx:afterSettle", (event) => {
    if (event.target.id === "preview") {
      showErrors(event.target);
      showInPreview();
    }
    if (event.target.id !== "editor") return;
    const typed = typedMeanwhile ?? new Map();
    typedMeanwhile = null;
    typed.forEach(retype);
    focusAfterRedraw(event.target);
  });
})();
