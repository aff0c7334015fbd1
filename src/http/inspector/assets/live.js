// The pages work without this script. It keeps #live current and makes the Copy buttons work.

const POLL_MS = 1000;

/** @param {boolean} connected */
function showConnection(connected) {
  const mark = document.getElementById("connection");
  const text = connected ? "Live" : "Offline";
  if (mark && mark.textContent !== text) {
    mark.textContent = text;
    mark.className = connected ? "badge good" : "badge bad";
  }
}

/**
 * Replaces the region with the server's current rendering, and keeps the keyboard focus.
 * @param {HTMLElement} region
 */
async function refresh(region) {
  const response = await fetch(location.href, { headers: { "X-Inspector-Poll": "1" } });
  if (response.redirected) {
    location.assign(response.url);
    return;
  }
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const fresh = page.getElementById("live");
  const isSelecting = getSelection()?.toString() && getSelection()?.containsNode(region, true);
  if (fresh && fresh.innerHTML !== shown && !isSelecting) {
    shown = fresh.innerHTML;
    const focused = region.contains(document.activeElement) ? document.activeElement?.id : "";
    region.replaceChildren(...fresh.childNodes);
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  }
}

/** @param {HTMLElement} region */
async function poll(region) {
  if (!document.hidden) {
    await refresh(region).then(
      () => showConnection(true),
      () => showConnection(false),
    );
  }
  setTimeout(poll, POLL_MS, region);
}

/** @param {HTMLElement} button */
async function copy(button) {
  const text = button.previousElementSibling;
  if (!text) return;
  try {
    await navigator.clipboard.writeText(text.textContent ?? "");
    button.textContent = "Copied";
  } catch {
    // Browsers offer the clipboard only over HTTPS and on localhost.
    getSelection()?.selectAllChildren(text);
    button.textContent = "Selected";
  }
  setTimeout(() => {
    button.textContent = "Copy";
  }, 1500);
}

const live = document.getElementById("live");
let shown = live?.innerHTML;
if (live) setTimeout(poll, POLL_MS, live);

document.addEventListener("click", ({ target }) => {
  if (target instanceof HTMLElement && target.matches(".copy")) copy(target);
});
