// Plays the stretch of the signal that an annotation covers.

const signal = document.getElementById("signal");
let stop = null;

function play(holder) {
  const [start, end] = holder.dataset.play.split(" ").map(Number);
  signal.currentTime = start;
  stop = end > start ? end : start + 0.2;
  signal.play().then(watch, () => {});
}

// The timeupdate event comes too seldom for a phone.
function watch() {
  if (stop !== null && signal.currentTime >= stop) signal.pause();
  if (signal.paused) stop = null;
  else setTimeout(watch, 5);
}

if (signal) {
  document.addEventListener("click", ({ target }) => target.closest("[data-play]") && play(target.closest("[data-play]")));
  document.addEventListener("keydown", (event) => {
    const holder = event.ctrlKey && event.key === " " && event.target.closest("tr")?.querySelector("[data-play]");
    if (holder) play(holder);
  });
}
