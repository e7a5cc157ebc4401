// Named futures, each with growth overall, by region and by place.

import { draft, onSubmit, settled, values } from "../forms.js";
import { asShares } from "../probabilities.js";
import { saveSet } from "../scenario-sets.js";

const FIRST_FUTURES = [
  { name: "As today", overall: "0", changes: [] },
  { name: "Local boom", overall: "0", changes: [{ growth: "50" }] },
];

const form = document.querySelector("#recipe");
const futures = document.querySelector("#futures");

// A future's own fields stand in its first row, and those of its changes further down.
const fieldsOf = (part) => [
  ...(part.matches(".row") ? part : part.firstElementChild).querySelectorAll("[data-key]"),
];
const typedIn = (part) =>
  Object.fromEntries(fieldsOf(part).map((field) => [field.dataset.key, field.value]));
const changesOf = (future) => future.querySelector("[data-changes]");
const typed = () =>
  [...futures.children].map((future) => ({
    ...typedIn(future),
    changes: [...changesOf(future).children].map(typedIn),
  }));
const keep = () => draft.write({ name: form.elements.name.value, futures: typed() });

/** Append a filled copy of a template. When it is removed, the focus goes to `adder`. */
function append(template, list, contents, adder) {
  const part = document.querySelector(template).content.firstElementChild.cloneNode(true);
  for (const field of fieldsOf(part)) field.value = contents[field.dataset.key] ?? "";
  part.querySelector("[data-remove]").addEventListener("click", () => {
    part.remove();
    adder.focus();
    keep();
  });
  list.append(part);
  return part;
}

function addFuture(contents) {
  const future = append("#future", futures, contents, document.querySelector("#add-future"));
  const adder = future.querySelector("[data-add]");
  const addChange = (change) => append("#change", changesOf(future), change, adder);
  contents.changes.forEach(addChange);
  adder.addEventListener("click", () => fieldsOf(addChange({}))[0].focus());
  return future;
}

function scenario({ name, overall, changes }, probability) {
  if (new Set(changes.map(({ where }) => where)).size < changes.length) {
    throw new Error(`“${name}” names the same region or place twice. Keep one of the two.`);
  }
  const growthOf = (prefix) => {
    const own = changes.filter(({ where }) => where.startsWith(prefix));
    return Object.fromEntries(
      own.map(({ where, growth }) => [where.slice(prefix.length), Number(growth)]),
    );
  };
  return {
    name,
    probability,
    overall: Number(overall),
    regions: growthOf("regions:"),
    cities: growthOf("cities:"),
  };
}

function scenarios() {
  const given = typed();
  if (!given.length) throw new Error("Add at least one scenario.");
  const percents = given
    .filter((future) => future.probability)
    .map((future) => Number(future.probability));
  if (percents.length && percents.length < given.length)
    throw new Error("Give every scenario a probability, or none.");
  const shares = percents.length ? asShares(percents) : [];
  return given.map((future, position) => scenario(future, shares[position]));
}

form.elements.name.value = draft.read()?.name ?? "";
(draft.read()?.futures ?? FIRST_FUTURES).forEach(addFuture);
form.addEventListener("change", keep);
form.addEventListener("input", settled(keep));
document
  .querySelector("#add-future")
  .addEventListener("click", () => fieldsOf(addFuture({ overall: "0", changes: [] }))[0].focus());
onSubmit(form, () =>
  saveSet(form.dataset.instance, "build", {
    ...values(form),
    recipe: { recipe: "growth", scenarios: scenarios() },
  }),
);
