// Entering a network by hand, with its price kept up to date.

import { fragment, latestOnly } from "../api.js";
import { followConditions, keepFields, onSubmit, settled, showError, values } from "../forms.js";
import { editOnMap } from "../map-editor.js";
import { startRun } from "../runs.js";
import { followVehicles } from "../vehicles.js";

const form = document.querySelector("#plan");
const price = document.querySelector("#price");
const latest = latestOnly();

keepFields(form);
followVehicles(form);
followConditions(form);
const editor = editOnMap(form);

function request() {
  const { today, ...fields } = values(form);
  const { hubs, arcs } = fields.study;
  if (!hubs.length)
    throw new Error(
      "The network has no hub yet. Click a place on the map, or choose one and add it.",
    );
  const model = fields.scenario_set_id ? "base-case" : "deterministic";
  // Regrets are measured against networks of the same size, unless costs decide the size.
  const counts = {
    hubs: fields.hub_cost ? null : hubs.length,
    arcs: fields.arc_cost || fields.arc_distance_cost || fields.vehicles ? null : arcs?.length,
  };
  return { ...fields, ...counts, kind: "evaluate", model };
}

async function showPrice() {
  const isReady = editor.lists.hubs.length && !form.querySelector(":invalid");
  try {
    const asked = isReady && { ...request(), study: editor.lists };
    const html = await latest(
      asked ? fragment(`${location.pathname}/price`, asked) : Promise.resolve(""),
    );
    if (html === undefined) return;
    price.innerHTML = html;
    if (html) showError(form);
  } catch (error) {
    price.replaceChildren();
    showError(form, error.message);
  }
}

const soon = settled(showPrice, 150);
form.addEventListener("input", soon);
form.addEventListener("change", soon);
onSubmit(form, ({ value }) => {
  const asked = request();
  if (value !== "outages") return startRun(asked, undefined, form.elements.today.checked);
  const { regrets, ...network } = asked.study;
  const name = asked.name && `${[...asked.name].slice(0, 150).join("")}: losing each hub`;
  return startRun({ ...asked, kind: value, name, study: { ...network, name: asked.name } });
});
showPrice();
