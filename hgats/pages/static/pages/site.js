// Conveniences only: every page works without this file.
"use strict";

const POLL_MS = 1500;
const RESUBMIT_MS = 8000;

// A printed page shows its workings.
window.addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details:not([open])")) {
    details.open = true;
    window.addEventListener("afterprint", () => (details.open = false), { once: true });
  }
});

// Buttons are not disabled, which would drop their names from the form. The guard lapses
// because a form that answers with a download never leaves the page.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.getAttribute("method") !== "post") return;
  if (form.hasAttribute("data-sent")) return event.preventDefault();
  form.toggleAttribute("data-sent", true);
  setTimeout(() => form.removeAttribute("data-sent"), RESUBMIT_MS);
});

window.addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("[data-sent]")) form.removeAttribute("data-sent");
});

// An open menu would hide whatever takes the focus beneath it.
document.addEventListener("focusin", (event) => {
  const open = document.querySelector(".fold:popover-open");
  if (open && !event.target.closest(".fold, .unfold")) open.hidePopover();
});

async function poll(regions) {
  const response = await fetch(location.href).catch(() => null);
  if (response && response.status < 500) {
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.querySelectorAll("[data-poll]");
    if (fresh.length !== regions.length) return show(page, response);
    regions.forEach((region, position) => {
      if (!region.isEqualNode(fresh[position])) region.replaceChildren(...fresh[position].childNodes);
    });
  }
  setTimeout(poll, POLL_MS, regions);
}

// In place, since a reload would cancel a navigation that the person has begun.
function show(page, response) {
  if (response.redirected) history.replaceState(null, "", response.url);
  document.title = page.title;
  document.body = page.body;
  document.querySelector("main")?.focus({ preventScroll: true });
  enliven();
}

function enliven() {
  document.querySelector(".error-summary")?.focus();
  for (const button of document.querySelectorAll("[data-print]")) {
    button.hidden = false;
    button.addEventListener("click", () => window.print());
  }
  const polled = document.querySelectorAll("[data-poll]");
  if (polled.length) setTimeout(poll, POLL_MS, polled);
}

enliven();
