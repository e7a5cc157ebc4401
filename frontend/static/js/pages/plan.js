// The forms for a solve, a comparison, a sweep and a calibration. A button's value is the run's kind.

import { followConditions, keepFields, onSubmit, unfold, valueOf, values } from "../forms.js";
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
    const { over } = fields.study;
    fields.study.values = sweptValues(range[over]);
    fields.name = `Sweep over ${form.elements["study.over"].selectedOptions[0].text.toLowerCase()}`;
    // The swept setting is replaced at each point, but must still fit the others.
    const { values: swept } = fields.study;
    const counts = { hubs: swept.at(-1), arcs: swept[0] };
    fields[over] = counts[over] ?? valueOf(form.elements[over]);
  }
  return { ...fields, kind };
}

keepFields(form);
followVehicles(form);
followConditions(form);
editOnMap(form);
explainConflicts(form, () => request(form.querySelector("button.primary").value))();
form.elements["study.over"]?.addEventListener("change", ({ target: { value } }) => {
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
