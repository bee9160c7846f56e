// Plays the stretch of the signal that an annotation covers.

// How much is played of an annotation that has no length.
const INSTANT_SECONDS = 0.2;
const WATCH_MILLISECONDS = 5;

const signal = document.getElementById("signal");
let stopTime = null;

// Plays from the first time in an element's data-play to the second.
function play(annotation) {
  const [start, end] = annotation.dataset.play.split(" ").map(Number);
  signal.currentTime = start;
  stopTime = end > start ? end : start + INSTANT_SECONDS;
  signal.play().then(pauseAtStopTime, () => {});
}

// Polls until it is time to pause. The timeupdate event comes too seldom for a single speech sound.
function pauseAtStopTime() {
  if (stopTime !== null && signal.currentTime >= stopTime) signal.pause();
  if (signal.paused) stopTime = null;
  else setTimeout(pauseAtStopTime, WATCH_MILLISECONDS);
}

if (signal) {
  document.addEventListener("click", ({ target }) => {
    const annotation = target.closest("[data-play]");
    if (annotation) play(annotation);
  });

  document.addEventListener("keydown", (event) => {
    if (!event.ctrlKey || event.key !== " ") return;
    const annotation = event.target.closest("tr")?.querySelector("[data-play]");
    if (annotation) play(annotation);
  });
}
