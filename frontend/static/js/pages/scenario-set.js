// Renaming, reweighting and thinning out a set's scenarios, into a new set.

import { keepFields, onSubmit, values } from "../forms.js";
import { addsUp, asShares, rounded, sum } from "../probabilities.js";
import { saveSet } from "../scenario-sets.js";

const form = document.querySelector("#recipe");
const rows = [...form.querySelectorAll("tr[data-source]")].map((row) => {
  const [keep, name, percent] = row.querySelectorAll("input");
  return { keep, name, percent, source: row.dataset.source, stored: Number(row.dataset.percent) };
});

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
    (row) => !row.keep.checked || isTouched(row.name) || isTouched(row.percent),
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
form.addEventListener("input", refresh);
form.addEventListener("change", refresh);
document.querySelector("#scale").addEventListener("click", () => spread(percents()));
document.querySelector("#equal").addEventListener("click", () => spread(kept().map(() => 1)));
onSubmit(form, () => {
  if (!kept().length) throw new Error("Keep at least one scenario.");
  const shares = asShares(percents());
  const scenarios = kept().map((row, position) => ({
    source: row.source,
    name: row.name.value,
    probability: shares[position],
  }));
  return saveSet(form.dataset.instance, "build", {
    ...values(form),
    recipe: { recipe: "edit", scenarios },
  });
});
refresh();
