// The pages work without this script. It keeps #live current and makes the Copy buttons work.

const POLL_MS = 1000;
const TIMEOUT_MS = 3000;
// A click fires just after the button is released, and must still find its element.
const CLICK_MS = 300;

/** When a pointer was last released. It is Infinity while one is pressed. */
let released = 0;
let isPaused = false;

/**
 * @param {string} text
 * @param {"good" | "warn" | "bad"} tone
 */
function showState(text, tone) {
  const mark = document.getElementById("connection");
  if (mark && mark.textContent !== text) {
    mark.textContent = text;
    mark.className = `badge ${tone}`;
    mark.hidden = false;
  }
}

/** @param {HTMLElement} region */
function hasSelection(region) {
  const selection = getSelection();
  return Boolean(selection?.toString() && selection.containsNode(region, true));
}

/**
 * Returns the element in `fresh` that stands where the focused one does, below the nearest id.
 * @param {Element} focused
 * @param {HTMLElement} fresh
 */
function counterpart(focused, fresh) {
  const anchor = focused.closest("[id]");
  const twin = anchor && fresh.ownerDocument.getElementById(anchor.id);
  if (!anchor || anchor === focused) return twin;
  const index = [...anchor.querySelectorAll(focused.tagName)].indexOf(focused);
  return twin?.querySelectorAll(focused.tagName)[index];
}

/**
 * Replaces the region with the server's current rendering, keeps the keyboard focus, and sets the badge.
 * @param {HTMLElement} region
 */
async function refresh(region) {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(address, { headers: { "X-Inspector-Poll": "1" }, signal });
  if (response.redirected) {
    location.assign(response.url);
    return;
  }
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const fresh = page.getElementById("live");
  if (isPaused) return;
  if (!fresh) {
    showState(response.status === 404 ? "Sandbox deleted or expired" : `Error ${response.status}`, "bad");
    return;
  }
  const focused = region.contains(document.activeElement) ? document.activeElement : null;
  const toFocus = focused && counterpart(focused, fresh);
  if (hasSelection(region)) {
    showState("Paused while text is selected", "warn");
  } else if (focused && !toFocus) {
    showState("Paused while the focus is on an older row", "warn");
  } else if (region.querySelector("tbody tr[id]:hover")) {
    showState("Paused while you point at a row", "warn");
  } else {
    showState("Live", "good");
    if (fresh.innerHTML !== shown && performance.now() > released + CLICK_MS) {
      shown = fresh.innerHTML;
      region.replaceChildren(...fresh.childNodes);
      if (toFocus instanceof HTMLElement) toFocus.focus({ preventScroll: true });
    }
  }
}

/** @param {HTMLElement} region */
async function poll(region) {
  if (!document.hidden && !isPaused) await refresh(region).catch(() => showState("Offline", "bad"));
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

const address = location.pathname + location.search;
const live = document.getElementById("live");
let shown = live?.innerHTML;
if (live) {
  showState("Live", "good");
  setTimeout(poll, POLL_MS, live);
}

const pause = document.getElementById("pause");
if (pause) {
  pause.hidden = false;
  pause.addEventListener("click", () => {
    isPaused = !isPaused;
    pause.textContent = isPaused ? "Resume" : "Pause";
    showState(isPaused ? "Paused" : "Live", isPaused ? "warn" : "good");
  });
}

document.addEventListener("pointerdown", ({ button, target }) => {
  // Other buttons may open a menu, and then send no pointerup.
  if (button === 0 && target instanceof Node && live?.contains(target)) released = Number.POSITIVE_INFINITY;
});
for (const type of ["pointerup", "pointercancel", "blur"]) {
  addEventListener(type, () => {
    released = performance.now();
  });
}
document.addEventListener("click", ({ target }) => {
  if (target instanceof HTMLElement && target.matches(".copy")) copy(target);
});
