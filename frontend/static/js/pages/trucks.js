// The form for a load plan.

import { digestFolds, followConditions, keepFields, onSubmit, values } from "../forms.js";
import { editOnMap } from "../map-editor.js";
import { explainConflicts, startRun } from "../runs.js";
import { editVehicles } from "../vehicles.js";

const form = document.querySelector("#plan");
const networks = JSON.parse(document.querySelector("#networks").value);
const same = (one, other = []) => one.length === other.length && one.every((id) => other.includes(id));
let setAside = networks.given.hubs;

keepFields(form);
editVehicles(form);
const editor = editOnMap(form);

// Hubs on the map are given, so the choice and the map follow each other.
form.addEventListener("change", ({ target }) => {
  const { hubs } = editor.lists;
  if (target.name === "hubs_are") {
    if (target.value === "chosen") setAside = hubs;
    editor.set("hubs", target.value === "given" ? setAside : []);
  } else if (target.matches("[data-editor]") && hubs.length) {
    form.elements.hubs_are.value = "given";
  }
  const allocated = form.querySelector("#allocated .check");
  if (allocated) allocated.hidden = !same(editor.lists.hubs, networks.given.hubs);
});
followConditions(form);
digestFolds(form);

function request() {
  const { study, ...fields } = values(form);
  const { hubs, today } = study;
  if (form.elements.hubs_are.value === "given" && !hubs.length)
    throw new Error("No hub is marked yet. Click a place on the map, or have the hubs chosen for you.");
  // An allocation belongs to the hubs that it came with.
  const isKept = form.elements.keep_allocation?.checked && same(hubs, networks.given.hubs);
  study.allocation = isKept ? networks.given.allocation : null;
  const allocation = same(today, networks.today.hubs) ? networks.today.allocation : null;
  const isOther = !same(today, hubs) || JSON.stringify(allocation ?? null) !== JSON.stringify(study.allocation);
  study.today = today.length && isOther ? { hubs: today, allocation } : null;
  const names = hubs.map((id) => editor.nameOf(id)).join(", ") || "hubs by truck cost";
  const name = `Load plan: ${hubs.length > 4 ? `${hubs.length} hubs` : names}`;
  return { ...fields, study, kind: "trucks", name: [...name].slice(0, 120).join("") };
}

explainConflicts(form, request)();
onSubmit(form, () => startRun(request()));
