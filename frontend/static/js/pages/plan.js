// The forms for a solve, a comparison, a sweep and a calibration. A button's value is the run's kind.

import { digestFolds, followConditions, keepFields, onSubmit, unfold, valueOf, values } from "../forms.js";
import { editOnMap } from "../map-editor.js";
import { explainConflicts, startRun } from "../runs.js";
import { followVehicles } from "../vehicles.js";

const form = document.querySelector("#plan");

function sweptValues({ first, last, step }) {
  if (last < first || step <= 0)
    throw new Error("A sweep goes up: give a step above 0, from a lower value to a higher one.");
  const count = Math.floor((last - first) / step + 1e-9) + 1;
  const most = Number(form.querySelector("[data-most]").dataset.most);
  if (count > most)
    throw new Error(`That makes ${count} values, and the limit is ${most}. Take larger steps.`);
  return Array.from({ length: count }, (_, steps) => Number((first + steps * step).toPrecision(12)));
}

function request(kind) {
  const { range, ...fields } = values(form);
  if (kind === "sweep") {
    const { value: name, selectedOptions } = over;
    fields.study.values = sweptValues(range[name]);
    fields.name = `Sweep over ${selectedOptions[0].text.toLowerCase()}`;
    // The swept setting is replaced at each point, but must still fit the others.
    const { values: swept } = fields.study;
    const counts = { hubs: swept.at(-1), arcs: swept[0] };
    fields[name] = counts[name] ?? valueOf(form.elements[name]);
  }
  return { ...fields, kind };
}

/** While `isFree()`, blank those of the named fields that hold only the form's own suggestion. */
function setAsideWhile(trigger, names, isFree) {
  const aside = new Set();
  const apply = () => {
    for (const field of names.map((name) => form.elements[name])) {
      if (isFree() && field.value === field.defaultValue) {
        aside.add(field);
        field.value = "";
      } else if (!isFree() && aside.delete(field)) {
        field.value ||= field.defaultValue;
      }
    }
  };
  trigger.addEventListener("input", apply);
  return apply;
}

const { "study.over": over, hub_cost: hubCost, hubs } = form.elements;
// More hubs pay only if they may have more trunk lines.
if (over?.hasAttribute("data-frees-arcs"))
  setAsideWhile(over, ["arcs", "max_arcs"], () => over.value === "hubs")();
// A suggested limit on hubs stands in for their cost, until that is known.
if (hubs.closest("[data-stands-in]")) setAsideWhile(hubCost, ["hubs"], () => hubCost.valueAsNumber > 0);
keepFields(form);
followVehicles(form);
followConditions(form);
digestFolds(form);
editOnMap(form);
explainConflicts(form, () => request(form.querySelector("button.primary").value))();
over?.addEventListener("change", ({ target: { value } }) => {
  // A model's own setting means nothing without that model.
  const model = form.querySelector(`[data-model]:has([data-setting=${value}])`)?.dataset.model;
  const goal = model && form.querySelector(`[name=model][value=${model}]`);
  if (goal) {
    unfold(goal);
    goal.click();
  }
  // A promise, for one, is of no use without the speed beside it.
  const related = `[data-needs~=${value}], [data-setting=${value}][data-needs]`;
  form.querySelectorAll(related).forEach(unfold);
});
onSubmit(form, (button) => startRun(request(button.value)));
