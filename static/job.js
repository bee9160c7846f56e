// Says so when the server stops answering about a job, asks less often, and in the end stops asking.

const RETRY_MILLISECONDS = 3_000;
const PATIENCE_MILLISECONDS = 120_000;

const job = document.getElementById("job");
let silentSince = null;
let nextTry = 0;
let hasGivenUp = false;

// Shows the job, or in its place the notice that the server does not answer.
function showConnection() {
  job.hidden = silentSince !== null;
  document.getElementById("job-retrying").hidden = silentSince === null || hasGivenUp;
  document.getElementById("job-unreachable").hidden = !hasGivenUp;
}

job.addEventListener("htmx:beforeRequest", (event) => {
  if (hasGivenUp || Date.now() < nextTry) event.preventDefault();
});

job.addEventListener("htmx:afterRequest", ({ detail }) => {
  const status = detail.xhr.status;
  // A proxy answers with 502 or 504 for a server that is gone.
  if (status === 0 || status >= 500) {
    silentSince ??= Date.now();
    nextTry = Date.now() + RETRY_MILLISECONDS;
    hasGivenUp = Date.now() - silentSince > PATIENCE_MILLISECONDS;
  } else if (status >= 400) {
    location.reload(); // The whole page says why.
  } else {
    silentSince = null;
  }
  showConnection();
});
