// What every page has: figures, menus, and buttons that say in their data what they do.

import { api, fragment } from "./api.js";
import { drawAll } from "./figures.js";
import { act } from "./forms.js";
import { remove, rename } from "./housekeeping.js";
import { followPayback } from "./payback.js";
import { startRun } from "./runs.js";

const WORKER_CHECK_MILLISECONDS = 4000;

const BUTTONS = {
  rename,
  delete: remove,
  start: (button) => act(button, () => startRun(JSON.parse(button.dataset.start))),
  put: (button) =>
    act(button, async () => {
      await api("PUT", button.dataset.put, { run_id: button.dataset.runId || null });
      location.reload();
    }),
  example: (button) =>
    act(button, async () => {
      const instance = await api("POST", `/example?name=${button.dataset.example}`);
      location.assign(`/instances/${instance.id}`);
    }),
};

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!menu.querySelector("summary").contains(target)) menu.open = false;
  }
  for (const [name, action] of Object.entries(BUTTONS)) {
    const button = target.closest(`button[data-${name}]`);
    if (button) action(button);
  }
});

document.addEventListener("keydown", ({ key }) => {
  const menu = document.querySelector(".menu[open]");
  if (key !== "Escape" || !menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
});

/** Keep the notice about workers true. If the server is away, the next check will tell. */
function watchWorkers(notice) {
  let shown;
  const check = async () => {
    const html = document.hidden ? shown : await fragment("/workers").catch(() => shown);
    if (html !== shown) notice.innerHTML = shown = html;
  };
  setInterval(check, WORKER_CHECK_MILLISECONDS);
}

/** Fill each `[data-piece]`, one at a time, so that a long list does not crowd the server. */
async function loadPieces() {
  for (const part of document.querySelectorAll("[data-piece]"))
    part.innerHTML = await fragment(part.dataset.piece).catch(() => part.innerHTML);
}

for (const time of document.querySelectorAll("time")) {
  time.textContent = new Date(time.dateTime).toLocaleString("en-GB", {
    dateStyle: "medium",
    timeStyle: "short",
  });
}
drawAll();
loadPieces();
document.querySelectorAll("[data-payback]").forEach(followPayback);
document.querySelectorAll("[data-workers]").forEach(watchWorkers);
