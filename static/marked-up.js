// Mixed content: turns the edited text into the list that the server reads, and puts markup round chosen words.

(() => {
  let chosen = null;

  function items(holder) {
    return [...holder.childNodes].flatMap((node) => {
      if (node.nodeType === Node.TEXT_NODE) return [node.data];
      if (node.nodeName === "BR") return node.nextSibling ? ["\n"] : [];
      const { node: place, key, mark, entity } = node.dataset;
      if (place) return [{ node: place }];
      if (entity) return [{ entity }];
      if (mark) return [{ new: mark, in: items(node) }];
      if (key) return node.textContent ? [{ key: Number(key), in: items(node) }] : [];
      return items(node);
    });
  }

  function insert(control, data, takesWords) {
    const text = control.querySelector(".running");
    const range = chosen && text.contains(chosen.commonAncestorContainer) ? chosen : new Range();
    if (range !== chosen) {
      range.selectNodeContents(text);
      range.collapse(false);
    }
    const span = document.createElement("span");
    Object.assign(span.dataset, data);
    if (takesWords) span.append(range.extractContents());
    else range.collapse(false);
    range.insertNode(span);
    text.dispatchEvent(new Event("input", { bubbles: true }));
    drafts.editor().querySelector("button[value=refresh]").click();
  }

  document.addEventListener("selectionchange", () => {
    const range = getSelection().rangeCount && getSelection().getRangeAt(0);
    const node = range?.commonAncestorContainer;
    if ((node?.closest ? node : node?.parentElement)?.closest(".running")) chosen = range.cloneRange();
  });

  // In the capture phase, so that the list is ready before the draft is kept.
  document.addEventListener("input", ({ target }) => {
    if (target.matches(".running")) target.previousElementSibling.value = JSON.stringify(items(target));
  }, true);

  document.addEventListener("click", ({ target }) => {
    if (target.matches("button[data-mark]")) insert(target.closest(".control"), { mark: target.dataset.mark }, true);
  });

  document.addEventListener("change", ({ target }) => {
    if (target.matches("[data-marks]") && target.value) insert(target.closest(".control"), { mark: target.value }, true);
    if (target.matches("[data-entities]") && target.value) insert(target.closest(".control"), { entity: target.value }, false);
  });
})();
