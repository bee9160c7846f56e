// Says so when a request made in the background fails, and closes the account menu.

const trouble = document.getElementById("trouble");

document.addEventListener("htmx:sendError", () => (trouble.hidden = false));
document.addEventListener("htmx:afterSwap", () => (trouble.hidden = true));

document.addEventListener("htmx:responseError", (event) => {
  // The whole page can explain what a part of it cannot.
  if (event.detail.requestConfig.verb === "get") location.assign(event.detail.xhr.responseURL);
  else trouble.hidden = false;
});

document.addEventListener("click", (event) => {
  if (!event.target.closest(".account")) document.querySelector(".account")?.removeAttribute("open");
});
