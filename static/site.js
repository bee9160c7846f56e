// Says so when a request made in the background fails, and closes drop-down menus.

const trouble = document.getElementById("trouble");

document.addEventListener("htmx:sendError", () => (trouble.hidden = false));
document.addEventListener("htmx:afterSwap", () => (trouble.hidden = true));

document.addEventListener("htmx:responseError", (event) => {
  // The whole page can explain what a part of it cannot.
  if (event.detail.requestConfig.verb === "get") location.assign(event.detail.xhr.responseURL);
  else if ([401, 403].includes(event.detail.xhr.status)) document.getElementById("signed-out").hidden = false;
  else trouble.hidden = false;
});

document.addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll(".dropdown[open], .help[open]")) menu.open = menu.contains(event.target);
});
