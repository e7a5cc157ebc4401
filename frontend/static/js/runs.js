// Starting runs from forms.

import { api, latestOnly, withQuery } from "./api.js";
import { settled, showError } from "./forms.js";

/**
 * Queue a run and go to its page. `against` names a run to set its answer against. A given network
 * becomes today's only if `isToday`.
 */
export async function startRun(request, against, isToday = false) {
  const today = request.kind === "evaluate" && String(isToday);
  const run = await api("POST", withQuery("/runs", { today }), request);
  location.assign(withQuery(`/runs/${run.id}`, { against }));
}

/**
 * After each change, say what the server would refuse or caution against, before anything is
 * queued. Return the check.
 */
export function explainConflicts(form, request) {
  const latest = latestOnly();
  const notes = form.querySelector("[data-notes]");
  const check = async () => {
    if (form.querySelector(":invalid")) return;
    try {
      const answer = await latest(api("POST", "/runs/check", request()));
      if (!answer) return;
      notes.textContent = answer.notes?.join(" ") ?? "";
      showError(form);
    } catch (error) {
      notes.textContent = "";
      showError(form, error.message);
    }
    uncover(form);
  };
  const soon = settled(check);
  form.addEventListener("input", soon);
  form.addEventListener("change", soon);
  return check;
}

/** A message grows the bar of buttons, which must not hide the field that is being typed in. */
function uncover(form) {
  const bar = form.querySelector(".actions");
  const field = document.activeElement;
  if (!field.matches("input") || !bar.parentElement.contains(field)) return;
  const { top, bottom } = field.getBoundingClientRect();
  const hidden = bottom + 12 - bar.getBoundingClientRect().top;
  if (hidden > 0 && top < innerHeight) scrollBy(0, hidden);
}
