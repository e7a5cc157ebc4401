// Entering a network by hand, with its price kept up to date.

import { fragment, latestOnly } from "../api.js";
import { digestFolds, followConditions, keepFields, onSubmit, settled, showError, values } from "../forms.js";
import { editOnMap } from "../map-editor.js";
import { startRun } from "../runs.js";
import { typeHubs } from "../typed-hubs.js";
import { followVehicles } from "../vehicles.js";

const form = document.querySelector("#plan");
const price = document.querySelector("#price");
const latest = latestOnly();

keepFields(form);
followVehicles(form);
followConditions(form);
digestFolds(form);
const editor = editOnMap(form);
typeHubs(form.querySelector("#typed-hubs"), editor);
const { join } = form.elements;
let suggested = editor.lists.arcs ?? [];
// The latest search for trunk lines, which is not repeated for the same question.
let search = {};

function request() {
  const { today, ...fields } = values(form);
  const { hubs, arcs } = fields.study;
  if (!hubs.length)
    throw new Error(
      "The network has no hub yet. Type a name, or click a place on the map.",
    );
  const model = fields.scenario_set_id ? "base-case" : "deterministic";
  // Regrets are measured against networks of the same size, unless costs decide the size.
  const counts = {
    hubs: fields.hub_cost ? null : hubs.length,
    arcs: fields.arc_cost || fields.arc_distance_cost || fields.vehicles ? null : arcs?.length,
  };
  return { ...fields, ...counts, kind: "evaluate", model };
}

const piece = (name) => fragment(`${location.pathname}/${name}`, { ...request(), study: editor.lists });

function whatDecidesLines() {
  const { name, study, hubs, arcs, hub_cost, ...rest } = request();
  return JSON.stringify([study.hubs, rest]);
}

/** Put in the trunk lines that suit the hubs and the costs, unless the planner draws them. */
async function joinHubs() {
  const isWanted = () => join.matches(":checked:enabled");
  if (!isWanted()) return;
  const asked = whatDecidesLines();
  if (asked !== search.asked) search = { asked, lines: piece("lines") };
  const lines = await search.lines.catch((error) => {
    search = {};
    throw error;
  });
  if (!isWanted()) return;
  if (asked !== whatDecidesLines()) return joinHubs();
  suggested = JSON.parse(lines);
  if (JSON.stringify(suggested) !== JSON.stringify(editor.lists.arcs)) editor.set("arcs", suggested);
}

/** A trunk line that is drawn or removed by hand ends the suggestions. */
function noticeDrawing() {
  const { hubs, arcs } = editor.lists;
  if (!arcs) return;
  const kept = suggested.filter((ends) => ends.every((hub) => hubs.includes(hub)));
  if (JSON.stringify(kept) !== JSON.stringify(arcs)) join.checked = false;
  suggested = arcs;
}

async function showPrice() {
  const isReady = editor.lists.hubs.length && !form.querySelector(":invalid");
  try {
    const html = await latest(isReady ? joinHubs().then(() => piece("price")) : Promise.resolve(""));
    if (html === undefined) return;
    price.innerHTML = html;
    if (html) showError(form);
  } catch (error) {
    price.replaceChildren();
    showError(form, error.message);
  }
}

const soon = settled(showPrice, 150);
form.querySelector("[data-editor]").addEventListener("change", noticeDrawing);
form.addEventListener("input", soon);
form.addEventListener("change", soon);
onSubmit(form, async ({ value }) => {
  await joinHubs();
  const asked = request();
  if (value !== "outages") return startRun(asked, undefined, form.elements.today.checked);
  const { regrets, ...network } = asked.study;
  const name = asked.name && `${[...asked.name].slice(0, 150).join("")}: losing each hub`;
  return startRun({ ...asked, kind: value, name, study: { ...network, name: asked.name } });
});
showPrice();
