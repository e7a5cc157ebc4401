// Follows an unfinished run, and shows its answer as soon as there is one.

import { api, fragment } from "../api.js";
import { figureOf } from "../figures.js";
import { act, showError } from "../forms.js";

const FIRST_PAUSE_MILLISECONDS = 150;
const LONGEST_PAUSE_MILLISECONDS = 1000;

const watch = document.querySelector("#watch");
const progress = document.querySelector("#progress");
const convergence = document.querySelector("#convergence");
const cancel = document.querySelector("#cancel");
const { run } = watch.dataset;
let drawnUpTo = "";

/** Show where the run stands, and return whether it goes on. */
async function refresh() {
  const piece = document.createElement("div");
  piece.innerHTML = await fragment(`${run}/progress`);
  const { state, latest } = piece.firstElementChild.dataset;
  if (state !== "queued" && state !== "running") return false;
  if (piece.innerHTML !== progress.innerHTML) progress.replaceChildren(...piece.childNodes);
  const announcement = document.querySelector("#announcement");
  const phase = progress.querySelector("h2").textContent;
  if (announcement.textContent !== phase) announcement.textContent = phase;
  if (convergence && latest !== drawnUpTo) {
    drawnUpTo = latest;
    convergence.parentElement.hidden = false;
    await figureOf(convergence).draw(`${run}/figures/convergence`);
  }
  return true;
}

async function follow(pause) {
  try {
    if (!(await refresh())) return location.reload();
    showError(watch);
  } catch (error) {
    if (error.status === 404) return location.reload();
    showError(
      watch,
      "The server does not answer just now. The run is kept, and this page goes on trying.",
    );
  }
  setTimeout(follow, pause, Math.min(pause * 1.5, LONGEST_PAUSE_MILLISECONDS));
}

cancel.addEventListener("click", () => act(cancel, () => api("POST", `${run}/cancel`)));
follow(FIRST_PAUSE_MILLISECONDS);
