// A page can be used before its deferred scripts have arrived. The events that they miss are held, and replayed.

{
  // The button of an ordinary form needs no script, and so is not kept waiting.
  const SCRIPTED_BUTTONS = "button[type=button], :is(#editor, [data-confirm], [hx-get], [hx-post]) button";
  const heldEvents = [];
  const listeners = new AbortController();

  // Holds the events of one type that pass the test.
  function hold(type, shouldHold = () => true) {
    const listener = (event) => {
      if (!shouldHold(event)) return;
      // Typing cannot be cancelled, so its text is in the field all along.
      event.preventDefault();
      event.stopImmediatePropagation();
      heldEvents.push(event);
    };
    window.addEventListener(type, listener, { capture: true, signal: listeners.signal });
  }

  hold("input");
  hold("change");
  hold("keydown", (event) => (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "s");
  hold("click", (event) => event.target.closest(SCRIPTED_BUTTONS));

  // The window hears this after the document, where htmx starts.
  window.addEventListener("DOMContentLoaded", () => {
    listeners.abort();
    for (const event of heldEvents) {
      const copy = new event.constructor(event.type, event);
      event.target.dispatchEvent(copy);
    }
  });
}
