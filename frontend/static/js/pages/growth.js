// Named futures, each with growth overall, by region and by place, and with any disruptions.

import { areSame, asTyped, inRecipe, showConditions } from "../conditions.js";
import { draft, onSubmit, settled, values } from "../forms.js";
import { asShares } from "../probabilities.js";
import { append, fieldsOf, repeat, typedIn } from "../repeated.js";
import { saveSet } from "../scenario-sets.js";

const FIRST_FUTURES = [
  { name: "As today", overall: "0", changes: [] },
  { name: "Local boom", overall: "0", changes: [{ growth: "50" }] },
];

const form = document.querySelector("#recipe");
const futures = document.querySelector("#futures");
const readers = new WeakMap();

const typed = () => [...futures.children].map((future) => readers.get(future)());
const keep = () => draft.write({ name: form.elements.name.value, futures: typed() });

function addFuture(contents) {
  const future = append("#future", futures, contents, document.querySelector("#add-future"));
  const find = (name) => future.querySelector(`[data-${name}]`);
  const changes = repeat("#change", find("changes"), contents.changes, find("add"));
  const given = contents.conditions ?? asTyped();
  const conditions = showConditions(find("conditions"), given);
  find("conditions").open = !areSame(given, asTyped());
  readers.set(future, () => ({ ...typedIn(future), changes: changes(), conditions: conditions() }));
  return future;
}

function scenario({ name, overall, changes, conditions }, probability) {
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
    ...inRecipe(conditions),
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
