// Editing an instance's places and adding sites, to be saved as a new version.

import { api, latestOnly, withQuery } from "../api.js";
import { figureOf } from "../figures.js";
import { draft, onSubmit, settled, showError, values } from "../forms.js";
import { pointAt, spotAt } from "../place-map.js";
import { changesOf, isChanged, PlaceTable } from "../place-table.js";

const form = document.querySelector("#edits");
const find = (selector) => form.querySelector(selector);
const [map, prompt, found, bar] = ["#map", ".map-prompt", "#found", ".actions"].map(find);
const { instance, coordinates } = form.dataset;
const versions = `/instances/${instance}/versions`;
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

const kept = draft.read() ?? { places: [], sites: [] };
const edits = new Map(kept.places.map((each) => [each.id, each]));
const places = JSON.parse(form.dataset.places).map((was) => ({ ...was, ...edits.get(was.id), was }));
places.push(...kept.sites);
form.elements.name.value = kept.name ?? form.elements.name.value;
if (form.elements.today) form.elements.today.checked = kept.today ?? true;

const sites = () => places.filter((place) => !place.was);
const changed = () =>
  places.filter((each) => each.was && isChanged(each)).map((each) => ({ id: each.id, ...changesOf(each) }));

function request() {
  const added = sites().map(({ id, candidate, flow, where, ...site }) => site);
  return { ...values(form), places: changed(), sites: added };
}

let drawn;
function draw() {
  const nodes = places.map(({ name, lat, lon, x, y, candidate, flow, was }) => {
    return { id: was?.id ?? name, name, lat, lon, x, y, candidate, flow, added: !was };
  });
  if (drawn === (drawn = JSON.stringify(nodes))) return;
  figureOf(map).draw("/figures/places", { nodes, laid_out: coordinates === "none" });
}

const latest = latestOnly();
async function check() {
  const notes = find("[data-notes]");
  draw();
  try {
    const answer = places.some(isChanged) ? api("POST", `${versions}/check`, request()) : { notes: [] };
    const checked = await latest(Promise.resolve(answer));
    if (!checked) return;
    notes.textContent = checked.notes.join(" ");
    showError(bar);
  } catch (error) {
    notes.textContent = "";
    showError(bar, error.message);
  }
}

const checkSoon = settled(check, 400);
function onEdit() {
  const state = { ...values(form), places: changed(), sites: sites() };
  draft.write(state);
  const parts = [
    state.places.length && `${counted(state.places.length, "place")} changed`,
    state.sites.length && `${counted(state.sites.length, "site")} added`,
  ];
  find("#tally").textContent = parts.filter(Boolean).join(", ") || "Nothing is changed yet";
  checkSoon();
}

const table = new PlaceTable(form, places, onEdit);

function addSite(wanted, where, position) {
  if (!form.reportValidity()) return;
  const taken = new Set(places.flatMap(({ id, name }) => [id, name].map((each) => each?.toLowerCase())));
  let name = wanted;
  for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${wanted} ${copy}`;
  const facts = { candidate: true, setup_cost: 0, handling_cost: null, capacity: null, flow: 0 };
  places.push({ name, where, ...position, ...facts });
  aim(false);
  showError(map);
  table.reveal(places.at(-1))?.querySelector("[data-key=setup_cost]").focus();
  onEdit();
}

const addPoint = ({ x, y }) => addSite("New site", `x ${x}, y ${y}`, { x, y });

function aim(isOn) {
  prompt.hidden = !isOn;
  find("#point").ariaPressed = String(isOn);
}

const latestSearch = latestOnly();
async function search() {
  const text = find("#town").value.trim();
  try {
    const spots = await latestSearch(text ? api("GET", withQuery("/places", { search: text })) : Promise.resolve([]));
    if (!spots) return;
    found.replaceChildren(...spots.map(offer));
    if (text && !spots.length) found.textContent = "Nothing has this name. Pick the site on the map.";
    showError(map);
  } catch (error) {
    showError(map, error.message);
  }
}

function offer({ label, lat, lon }) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "button small" });
  button.textContent = label;
  button.addEventListener("click", () => {
    addSite(label.split(",")[0], label, { lat, lon });
    find("#town").value = "";
    found.replaceChildren();
  });
  return button;
}

async function addClicked(event) {
  if (coordinates === "planar") {
    const { x, y } = pointAt(map, event);
    return addPoint({ x: Number(x.toPrecision(7)), y: Number(y.toPrecision(7)) });
  }
  const spot = await spotAt(map, event);
  if (!spot) throw new Error("That is off the globe. Click on the map itself.");
  const town = spot.label.split(", near ")[1].split(",")[0];
  return addSite(`Near ${town}`, spot.label, { lat: spot.lat, lon: spot.lon });
}

find("#town")?.addEventListener("input", settled(search));
find("#point")?.addEventListener("click", () => aim(prompt.hidden));
find("#add-point")?.addEventListener("click", () => {
  const [x, y] = ["#site-x", "#site-y"].map((id) => find(id).valueAsNumber);
  if (Number.isNaN(x + y)) showError(map, "Give the site's x and y, or pick it on the map.");
  else addPoint({ x, y });
});
map.addEventListener("click", (event) => {
  if (prompt.hidden || !event.target.matches(".nsewdrag")) return;
  addClicked(event).catch((error) => showError(map, error.message));
});
map.addEventListener("pick", ({ detail }) => {
  const place = places.find((each) => detail === (each.id ?? each.name));
  if (prompt.hidden) table.reveal(place)?.querySelector("[data-key=setup_cost]").focus();
});
form.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !prompt.hidden) aim(false);
  // Enter after a figure or a search must not save a version that is half made.
  if (event.key === "Enter" && event.target.matches("input:not([name=name])")) event.preventDefault();
});
for (const field of form.querySelectorAll("[name]")) field.addEventListener("change", onEdit);
onSubmit(form, async () => {
  const version = await api("POST", versions, request());
  draft.write(undefined);
  location.assign(`/instances/${version.id}`);
});
draw();
onEdit();
