// What a scenario changes beside its flows: costs, outages and roads.

import { append, repeat, typedIn } from "./repeated.js";

const asPercent = (factor = 1) => (factor === 1 ? "" : `${+((factor - 1) * 100).toPrecision(12)}`);
const asFactor = (percent) => +(1 + Number(percent) / 100).toPrecision(14);

/** Return a stored scenario's conditions as they would be typed. */
export const asTyped = (scenario = {}) => ({
  transport: asPercent(scenario.transport_factor),
  setup: asPercent(scenario.setup_factor),
  outage: (scenario.outages ?? []).map((place) => ({ place })),
  detour: [],
  keepsOwn: scenario.own_distances ?? null,
});

export const areSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** Add the fields to `parent`, and return the function that reads what is typed in them. */
export function showConditions(parent, typed) {
  const part = append("#conditions", parent, typed);
  const [outages, detours] = ["outage", "detour"].map((kind) =>
    repeat(
      `#${kind}`,
      part.querySelector(`[data-list=${kind}]`),
      typed[kind],
      part.querySelector(`[data-adds=${kind}]`),
    ),
  );
  const own = part.querySelector("[data-own]");
  own.hidden = typed.keepsOwn === null;
  own.control.checked = typed.keepsOwn;
  const followClosures = () => {
    for (const closed of part.querySelectorAll("[data-key=closed]")) {
      const percent = closed.closest(".row").querySelector("[data-key=percent]");
      percent.disabled = percent.parentElement.hidden = Boolean(closed.value);
    }
  };
  part.addEventListener("change", followClosures);
  followClosures();
  return () => ({
    ...typedIn(part),
    outage: outages(),
    detour: detours(),
    keepsOwn: own.hidden ? null : own.control.checked,
  });
}

/** A region or a place, as `regions:Iberia` or `cities:MAD`. */
function area(value) {
  const [, kind, name] = value.match(/(.*?):(.*)/s);
  return { [kind]: [name] };
}

/** Return what was typed as a recipe's fields. */
export const inRecipe = ({ transport, setup, outage, detour, keepsOwn }) => ({
  transport_factor: asFactor(transport),
  setup_factor: asFactor(setup),
  outages: outage.map(({ place }) => place),
  detours: detour.map(({ start, end, closed, percent }) => ({
    start: area(start),
    end: end ? area(end) : null,
    ...(closed ? { closed: true } : { percent: Number(percent) }),
  })),
  ...(keepsOwn === false && { usual_distances: true }),
});
