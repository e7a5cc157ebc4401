// A network's map: scenarios, one place's routes, and what-if. The view is kept in the address.

import { fragment, latestOnly, withQuery } from "../api.js";
import { figureOf } from "../figures.js";
import { draft, followConditions, keepFields, onSubmit, showError, values } from "../forms.js";
import { MapEditor } from "../map-editor.js";
import { explainConflicts, startRun } from "../runs.js";

const { run } = document.querySelector("#explorer").dataset;
const map = document.querySelector("#map");
const place = document.querySelector("#place");
const whatIf = document.querySelector("#what-if");
const viewForm = document.querySelector("#view");
const { scenario, best, node } = viewForm.elements;
const latest = latestOnly();

if (whatIf) {
  keepFields(whatIf);
  followConditions(whatIf);
}
const editor = whatIf && new MapEditor(whatIf.querySelector("[data-editor]"));
const asked = whatIf && JSON.parse(whatIf.dataset.request);

const view = () => ({ scenario: scenario?.value, best: best?.checked && "true", node: node.value });
const hasNewRules = () =>
  editor &&
  Object.entries(editor.lists).some(
    ([list, items]) => JSON.stringify(items) !== JSON.stringify(asked[list]),
  );

/** Draw what was last asked for: the view, or with `sketching` the rules that are not solved yet. */
function drawMap(sketching) {
  if (sketching && hasNewRules()) {
    const sketch = { ...JSON.parse(whatIf.dataset.network), ...editor.lists };
    return figureOf(map).draw(`/instances/${asked.instance_id}/figures/map`, sketch);
  }
  return figureOf(map).draw(withQuery(`${run}/figures/network`, view()));
}

async function showPlace() {
  try {
    const path = withQuery(`${run}/place`, { ...view(), best: null });
    const html = await latest(node.value ? fragment(path) : Promise.resolve(""));
    if (html !== undefined) place.innerHTML = html;
    showError(place.parentElement);
  } catch (error) {
    showError(place.parentElement, error.message);
  }
}

function show(sketching = false) {
  history.replaceState(history.state, "", withQuery(location.href, view()));
  drawMap(sketching);
  showPlace();
}

// A scenario's own best needs a scenario, and shares the map with no place's routes.
best?.addEventListener("change", () => {
  if (!best.checked) return;
  scenario.value ||= viewForm.dataset.worst;
  node.value = "";
});
scenario?.addEventListener("change", () => best && (best.checked &&= scenario.value !== ""));
viewForm.addEventListener("change", () => show());

function lookAt(id) {
  node.value = id;
  if (best && id) best.checked = false;
  show();
}

node.addEventListener("change", () => lookAt(node.value));
map.addEventListener("pick", ({ detail }) => {
  if (editor && editor.tool !== "look") editor.pick(detail);
  else if (!Array.isArray(detail)) lookAt(detail === node.value ? "" : detail);
});

if (whatIf) {
  const name = () =>
    hasNewRules() && editor.inWords
      ? [...`What if: ${editor.inWords}`].slice(0, 120).join("")
      : null;
  // A count that is cleared must not fall back on the one that was asked before.
  const blanks = [...whatIf.querySelectorAll("[data-setting]")].map((each) => [each.dataset.setting, null]);
  const request = () => ({ ...asked, ...Object.fromEntries(blanks), ...values(whatIf), name: name() });
  whatIf.addEventListener("change", ({ target }) => {
    if (!target.matches("[data-editor]")) return;
    node.value = "";
    show(true);
  });
  place.addEventListener("click", ({ target }) => {
    if (!target.dataset.rule) return;
    editor.add(target.dataset.rule, node.value);
    whatIf.querySelector("button.primary").focus();
  });
  const check = explainConflicts(whatIf, request);
  // A reload brings back what was typed, and so its conflicts.
  if (draft.read()) check();
  onSubmit(whatIf, () => startRun(request(), run.split("/").at(-1)));
}

if (best && !scenario.value) best.checked = false;
show();
