// A load plan's map, and the list of the lanes on it. The view is kept in the address.

import { fragment, latestOnly, withQuery } from "../api.js";
import { figureOf } from "../figures.js";
import { showError } from "../forms.js";

const { run } = document.querySelector("#explorer").dataset;
const map = document.querySelector("#map");
const lanes = document.querySelector("#lanes");
const { plan, kind, node } = document.querySelector("#view").elements;
const latest = latestOnly();

async function show() {
  const view = {
    scenario: plan?.selectedOptions[0].dataset.scenario,
    today: plan?.value === "today" && "true",
    kind: kind.value,
    node: node.value,
  };
  history.replaceState(history.state, "", withQuery(location.href, view));
  figureOf(map).draw(withQuery(`${run}/figures/lanes`, view));
  try {
    lanes.innerHTML = (await latest(fragment(withQuery(`${run}/lanes`, view)))) ?? lanes.innerHTML;
    showError(lanes.parentElement);
  } catch (error) {
    showError(lanes.parentElement, error.message);
  }
}

for (const field of [plan, kind, node]) field?.addEventListener("change", show);
map.addEventListener("pick", ({ detail }) => {
  if (Array.isArray(detail)) return;
  node.value = detail === node.value ? "" : detail;
  show();
});
show();
