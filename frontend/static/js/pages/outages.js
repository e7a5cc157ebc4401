// The loss of each hub: its map, and the scenarios to design against.

import { api, withQuery } from "../api.js";
import { figureOf } from "../figures.js";
import { onSubmit, values } from "../forms.js";

const design = document.querySelector("#design");
const { run, form } = design.dataset;
const { strategy } = document.querySelector("#view").elements;

const draw = () =>
  figureOf(document.querySelector("#map")).draw(`${run}/figures/network?strategy=${strategy.value}`);
strategy.addEventListener("change", draw);
draw();

onSubmit(design, async () => {
  const { percent, ...risk } = values(design);
  if (percent === 0) throw new Error("Give a chance above 0%, or leave it blank.");
  const set = await api("POST", `${run}/scenario-sets`, { ...risk, probability: percent && percent / 100 });
  location.assign(withQuery(form, { scenario_set_id: set.id, model: "expected" }));
});
