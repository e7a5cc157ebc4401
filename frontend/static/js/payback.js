// Shows the payback while the one-off costs are typed, as the downloaded case will have it.

import { fragment, latestOnly, withQuery } from "./api.js";
import { settled, showError } from "./forms.js";

export function followPayback(form) {
  const payback = form.querySelector("#payback");
  const latest = latestOnly();
  const show = async () => {
    if (form.querySelector(":invalid")) return payback.replaceChildren();
    try {
      const path = withQuery(form.dataset.payback, Object.fromEntries(new FormData(form)));
      const html = await latest(fragment(path));
      if (html === undefined) return;
      payback.innerHTML = html;
      showError(form);
    } catch (error) {
      payback.replaceChildren();
      showError(form, error.message);
    }
  };
  form.addEventListener("input", settled(show));
}
