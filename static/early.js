// A page can be used before its deferred scripts have arrived. What they should have heard is held, and played to them.

{
  // The button of an ordinary form needs no script, and so is not kept waiting.
  const SCRIPTED = "button[type=button], :is(#editor, [data-confirm], [hx-get], [hx-post]) button";
  const held = [];
  const arrival = new AbortController();

  function hold(kind, replay) {
    const listen = (event) => {
      const play = replay(event);
      if (!play) return;
      // Typing cannot be cancelled, so its text is in the field all along.
      event.preventDefault();
      event.stopImmediatePropagation();
      held.push(play);
    };
    window.addEventListener(kind, listen, { capture: true, signal: arrival.signal });
  }

  const again = (event) => () => event.target.dispatchEvent(new event.constructor(event.type, event));

  hold("input", again);
  hold("change", again);
  hold("keydown", (event) => (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "s" && again(event));
  hold("click", (event) => event.target.closest(SCRIPTED) && again(event));

  // The window hears this after the document, where htmx starts.
  window.addEventListener("DOMContentLoaded", () => {
    arrival.abort();
    for (const play of held) play();
  });
}
