// The editor of vehicles, and the factors that they set. The list lives in a hidden field, so
// that it is sent and kept with the rest of its form.

import { fragment, latestOnly } from "./api.js";
import { settled, values } from "./forms.js";

const EXAMPLE = / \(example\)$/;

/** Tie the rows of parts/vehicles.html to their hidden field. */
export function editVehicles(form) {
  const root = form.querySelector("[data-vehicles]");
  const list = root.querySelector("ul");
  const kept = form.elements.vehicles;
  // A row keeps the figures that this form does not ask for.
  const vehicles = new Map();

  function save() {
    kept.value = JSON.stringify([...vehicles.values()]);
    const names = [...vehicles.values()].map((vehicle) => vehicle.name ?? "");
    root.querySelector("[data-examples]").hidden = !names.some((name) => EXAMPLE.test(name));
    root.querySelector("[data-adding]").hidden = vehicles.size >= Number(root.dataset.most);
    for (const button of root.querySelectorAll("[data-vehicle]")) {
      button.hidden = names.includes(JSON.parse(button.dataset.vehicle).name);
    }
    for (const [row, { name }] of vehicles) {
      const button = row.querySelector("[data-remove]");
      button.hidden = vehicles.size === 1;
      button.ariaLabel = `Remove ${name ?? "this vehicle"}`;
    }
  }

  function changed() {
    save();
    root.dispatchEvent(new Event("change", { bubbles: true }));
  }

  /** An example whose figures are changed is the planner's own. */
  function own(row, vehicle) {
    const name = vehicle.name?.replace(EXAMPLE, "");
    if ([...vehicles.values()].some((other) => other.name === name)) return;
    if (name) row.querySelector("[data-key=name]").value = vehicle.name = name;
  }

  function add(vehicle) {
    const row = root.querySelector("template").content.firstElementChild.cloneNode(true);
    vehicles.set(row, vehicle);
    for (const field of row.querySelectorAll("[data-key]")) {
      const { key } = field.dataset;
      field.value = vehicle[key] ?? "";
      field.addEventListener("input", () => {
        const value = key === "name" ? field.value.trim() : field.valueAsNumber;
        vehicle[key] = field.value === "" ? undefined : value;
        if (key !== "name") own(row, vehicle);
        save();
      });
    }
    row.querySelector("[data-remove]").addEventListener("click", () => {
      vehicles.delete(row);
      row.remove();
      changed();
      list.querySelector("input").focus();
    });
    list.append(row);
    return row;
  }

  for (const button of root.querySelectorAll("[data-vehicle]")) {
    button.addEventListener("click", () => {
      const row = add(JSON.parse(button.dataset.vehicle));
      changed();
      row.querySelector("input").focus();
    });
  }
  JSON.parse(kept.value).forEach(add);
  save();
}

/**
 * While costs come from vehicles, the factors may be left blank, and their working is shown.
 * Going over to vehicles sets aside what the form had suggested, but nothing that was typed here.
 */
export function followVehicles(form) {
  const part = form.querySelector("[data-factors]");
  if (!part) return;
  const names = part.dataset.factors.split(" ");
  const factors = names.map((name) => form.elements[name]).filter(Boolean);
  const placeholders = new Map(factors.map((field) => [field, field.placeholder]));
  const working = part.querySelector("[data-working]");
  const rates = form.querySelector("[data-rates]");
  const withARate = form.elements.basis.value === "vehicles" ? JSON.parse(part.dataset.withARate) : {};
  const suggested = (field) => field.defaultValue || String(withARate[field.name] ?? "");
  const latest = latestOnly();
  const isOn = () => form.elements.basis.value === "vehicles";

  async function showWorking() {
    if (!isOn() || part.querySelector(":invalid")) return;
    const given = values(form);
    const keys = [...names, "instance_id", "allocation", "vehicles", "periods", "round_trips", "no_direct"];
    const asked = Object.fromEntries(keys.map((key) => [key, given[key]]));
    // The form's own check says what is wrong.
    const piece = fragment(`/instances/${asked.instance_id}/factors`, asked).catch(() => "");
    working.innerHTML = (await latest(piece)) ?? working.innerHTML;
  }

  function mark() {
    form.elements.alpha.required = !isOn();
    if (isOn()) working.parentElement.append(rates);
    else part.after(rates);
    for (const field of factors) field.placeholder = isOn() ? "By vehicles" : placeholders.get(field);
  }

  form.addEventListener("change", ({ target }) => {
    if (target.name !== "basis") return;
    for (const field of [...factors, form.elements.arcs].filter(Boolean)) {
      if (!isOn()) field.value ||= suggested(field);
      else if (field.value === suggested(field)) field.value = "";
    }
    mark();
    // The draft, and what is shown beside the fields, must see them as they now are.
    part.dispatchEvent(new Event("change", { bubbles: true }));
  });
  const soon = settled(showWorking);
  form.addEventListener("input", soon);
  form.addEventListener("change", soon);
  editVehicles(form);
  mark();
  showWorking();
}
