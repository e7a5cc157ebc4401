// Renaming, reweighting, disrupting and thinning out a set's scenarios, into a new set.

import { areSame, asTyped, inRecipe, showConditions } from "../conditions.js";
import { keepFields, onSubmit, values } from "../forms.js";
import { addsUp, asShares, rounded, sum } from "../probabilities.js";
import { saveSet } from "../scenario-sets.js";

const form = document.querySelector("#recipe");
const rows = [...form.querySelectorAll("tr[data-stored]")].map((row) => {
  const [keep, name, percent] = row.querySelectorAll("input");
  const scenario = JSON.parse(row.dataset.stored);
  const present = asTyped(scenario);
  return { keep, name, percent, source: scenario.name, stored: scenario.probability * 100, present };
});
const whose = document.querySelector("#whose");
const shown = document.querySelector("#shown-conditions");
// The conditions that differ from the stored ones, by row, in a field so that they outlive a reload.
const edits = {
  read: () => JSON.parse(form.elements.edits.value || "{}"),
  write: (all) => (form.elements.edits.value = JSON.stringify(all)),
};
let showing;

/** Show one scenario's conditions, unless those in sight are unfinished. */
function showChosen() {
  if ([...shown.querySelectorAll("input, select")].every((field) => field.reportValidity())) {
    shown.replaceChildren();
    const at = whose.value;
    showing = { at, read: showConditions(shown, edits.read()[at] ?? rows[at].present) };
  }
  whose.value = showing.at;
}

function noteEdit() {
  const typed = showing.read();
  const edit = areSame(typed, rows[showing.at].present) ? undefined : typed;
  edits.write({ ...edits.read(), [showing.at]: edit });
}

const kept = () => rows.filter((row) => row.keep.checked);
const isTouched = (field) => field.value !== field.defaultValue;
// A field shows a rounded probability, and one that was not touched keeps all its digits.
const percents = () =>
  kept().map((row) => (isTouched(row.percent) ? Number(row.percent.value) : row.stored));

function refresh() {
  for (const row of rows) row.name.disabled = row.percent.disabled = !row.keep.checked;
  const total = document.querySelector("#total");
  total.textContent = `The probabilities add up to ${rounded(sum(percents()))}%`;
  total.className = `badge ${addsUp(percents()) ? "good" : "warning"}`;
  const isEdited = rows.some(
    (row, at) =>
      !row.keep.checked || isTouched(row.name) || isTouched(row.percent) || at in edits.read(),
  );
  document.querySelector("#save").classList.toggle("primary", isEdited);
  document.querySelector("#plan-with").hidden = isEdited;
}

function spread(weights) {
  if (!sum(weights)) return;
  kept().forEach(
    (row, position) => (row.percent.value = rounded((100 * weights[position]) / sum(weights))),
  );
  form.dispatchEvent(new Event("change"));
}

keepFields(form);
whose.value = Object.keys(edits.read()).at(-1) ?? 0;
document.querySelector("#disruptions").open = Object.keys(edits.read()).length > 0;
showChosen();
whose.addEventListener("change", showChosen);
shown.addEventListener("input", noteEdit);
shown.addEventListener("change", noteEdit);
form.addEventListener("input", refresh);
form.addEventListener("change", refresh);
document.querySelector("#scale").addEventListener("click", () => spread(percents()));
document.querySelector("#equal").addEventListener("click", () => spread(kept().map(() => 1)));
onSubmit(form, () => {
  if (!kept().length) throw new Error("Keep at least one scenario.");
  const shares = asShares(percents());
  const edited = edits.read();
  const scenarios = kept().map((row, position) => ({
    source: row.source,
    name: row.name.value,
    probability: shares[position],
    ...(rows.indexOf(row) in edited && inRecipe(edited[rows.indexOf(row)])),
  }));
  return saveSet(form.dataset.instance, "build", {
    ...values(form),
    recipe: { recipe: "edit", scenarios },
  });
});
refresh();
