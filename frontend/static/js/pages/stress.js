// The form for a stress test.

import { followConditions, keepFields, onSubmit, values } from "../forms.js";
import { startRun } from "../runs.js";

const form = document.querySelector("#plan");

/** Return the ticked networks. Two runs can share a name, and two curves must not. */
function networks() {
  const taken = new Set();
  return [...form.querySelectorAll("[data-network]:checked")].map((box) => {
    const network = JSON.parse(box.dataset.network);
    let { name } = network;
    for (let copy = 2; taken.has(name); copy++) name = `${network.name.slice(0, 190)} (${copy})`;
    taken.add(name);
    return { ...network, name };
  });
}

keepFields(form);
followConditions(form);
onSubmit(form, () => {
  const fields = values(form);
  fields.study.networks = networks();
  if (!fields.study.networks.length) throw new Error("Tick at least one network to stress.");
  // A stress test prices given networks, so the counts of hubs and arcs play no part.
  return startRun({ ...fields, kind: "stress", hubs: 1, arcs: 0 });
});
