// Lists of hubs, arcs and ties, edited by clicks on a map or, just the same, from two drop-downs.
// Each list lives in a hidden field, so that it is sent and kept with the rest of its form.

import { figureOf } from "./figures.js";
import { act } from "./forms.js";
import { readAllocation } from "./pasted-allocation.js";

const OPPOSITES = {
  open: "closed",
  closed: "open",
  open_arcs: "closed_arcs",
  closed_arcs: "open_arcs",
};

// These lists hold a place and its one hub. The field of an allocation holds them as an object.
const givesHubs = (list) => list === "ties" || list === "allocation";
// An arc is the same from either end.
const key = (list, item) => JSON.stringify(givesHubs(list) ? item : [item].flat().sort());
const same = (list, one, other) => key(list, one) === key(list, other);

export class MapEditor {
  #root;
  #fields;
  #first;
  #second;
  #names;
  #pairBegun = false;

  /** `root` holds parts/map_editor.html. Each edit fires `change` on it. */
  constructor(root) {
    this.#root = root;
    this.#fields = new Map(
      [...root.querySelectorAll("input[data-list]")].map((field) => [field.dataset.list, field]),
    );
    [this.#first, this.#second] = root.querySelectorAll("select");
    this.#names = new Map(
      [...this.#first.options].map((option) => [option.value, option.dataset.name]),
    );
    root.querySelector("[data-add]").addEventListener("click", () => this.#addChosen());
    root
      .querySelector("[data-paste]")
      ?.addEventListener("click", ({ target }) => act(target, () => this.#addPasted()));
    root.querySelector(".segments").addEventListener("change", () => this.#showTool());
    root.closest("form").addEventListener("change", ({ target }) => {
      if (target.name !== "allocation" || !target.matches("select")) return;
      this.#showTool();
      this.#changed();
    });
    this.#showTool();
    this.#showChips();
  }

  /** The lists by name, as the API takes them. */
  get lists() {
    return Object.fromEntries(this.#inUse.map(([list, { value }]) => [list, JSON.parse(value)]));
  }

  /** Arcs mean nothing where each place has one hub, and ties mean nothing elsewhere. */
  get #inUse() {
    return [...this.#fields].filter(([, field]) => !field.matches(":disabled"));
  }

  /** Every hub and arc in the lists, in words. */
  get inWords() {
    return [...this.#root.querySelectorAll(".chips li")]
      .map((chip) => chip.firstChild.textContent)
      .join(", ");
  }

  /** The list that a click edits. It is no list's name while clicks only look. */
  get tool() {
    return this.#root.querySelector(".segments :checked").value;
  }

  /** Take a click on a place or an arc. */
  pick(picked) {
    if (Array.isArray(picked)) {
      if (this.tool.endsWith("arcs")) this.#toggle(picked);
    } else if (!this.#wantsPairs) {
      this.#toggle(picked);
    } else if (this.#pairBegun) {
      this.#pairBegun = false;
      if (picked === this.#first.value) this.#say();
      else this.#toggle([this.#first.value, picked]);
    } else {
      this.#pairBegun = true;
      this.#first.value = picked;
      const next = givesHubs(this.tool) ? "its hub" : "the other end";
      this.#say(`From ${this.#names.get(picked)}: now click ${next}.`);
    }
  }

  add(list, item) {
    this.#put(list, item);
    this.#changed();
  }

  #put(list, item) {
    this.#drop(list, item);
    if (list in OPPOSITES) this.#drop(OPPOSITES[list], item);
    if (list === "arcs") this.#write("hubs", [...new Set([...this.#read("hubs"), ...item])]);
    if (givesHubs(list)) this.#keep(list, ([place]) => place !== item[0]);
    if (list === "allocation") {
      // A hub serves itself, and so a place that another serves is no hub.
      this.#withoutHub(item[0]);
      this.#write("hubs", [...new Set([...this.#read("hubs"), item[1]])]);
    }
    const hubs = { hubs: [item], arcs: item, allocation: [item[1]] }[list] ?? [];
    this.#keep("allocation", ([place]) => !hubs.includes(place));
    this.#write(list, [...this.#read(list), item]);
  }

  #addPasted() {
    const field = this.#root.querySelector("textarea");
    for (const [place, hub] of readAllocation(field.value, this.#names)) {
      if (place === hub) this.#put("hubs", hub);
      else this.#put("allocation", [place, hub]);
    }
    field.value = "";
    this.#changed();
  }

  /** Return a place's name. */
  nameOf(id) {
    return this.#names.get(id) ?? id;
  }

  /** Each place's name, by its id. */
  get names() {
    return this.#names;
  }

  /** Make these the hubs. Whatever hung on another hub goes with it. */
  setHubs(hubs) {
    for (const hub of this.#read("hubs")) if (!hubs.includes(hub)) this.#withoutHub(hub);
    for (const hub of hubs) if (!this.#read("hubs").includes(hub)) this.#put("hubs", hub);
    this.#changed();
  }

  /** Replace a whole list. */
  set(list, items) {
    this.#write(list, items);
    this.#changed();
  }

  #remove(list, item) {
    this.#drop(list, item);
    if (list === "hubs") this.#withoutHub(item);
    this.#changed();
  }

  #withoutHub(hub) {
    this.#drop("hubs", hub);
    for (const list of ["arcs", "allocation"]) this.#keep(list, (ends) => !ends.includes(hub));
  }

  get #wantsPairs() {
    return this.tool.endsWith("arcs") || givesHubs(this.tool);
  }

  #toggle(item) {
    if (this.#read(this.tool).some((each) => same(this.tool, each, item))) this.#remove(this.tool, item);
    else this.add(this.tool, item);
  }

  #addChosen() {
    const ends = this.#wantsPairs ? [this.#first.value, this.#second.value] : [this.#first.value];
    if (ends.includes("") || ends[0] === ends[1]) {
      this.#say(this.#wantsPairs ? "Choose two different places first." : "Choose a place first.");
    } else {
      this.add(this.tool, this.#wantsPairs ? ends : ends[0]);
    }
  }

  #read(list) {
    const items = JSON.parse(this.#fields.get(list).value);
    return list === "allocation" ? Object.entries(items) : items;
  }

  #write(list, items) {
    const value = list === "allocation" ? Object.fromEntries(items) : items;
    this.#fields.get(list).value = JSON.stringify(value);
  }

  #keep(list, isKept) {
    if (this.#fields.has(list)) this.#write(list, this.#read(list).filter(isKept));
  }

  #drop(list, item) {
    this.#keep(list, (each) => !same(list, each, item));
  }

  #changed() {
    this.#pairBegun = false;
    this.#first.value = this.#second.value = "";
    this.#say();
    this.#showChips();
    this.#root.dispatchEvent(new Event("change", { bubbles: true }));
  }

  #say(message = this.#root.querySelector(".segments :checked").dataset.hint) {
    this.#root.querySelector("[role=status]").textContent = message;
  }

  #showTool() {
    if (this.#root.querySelector(".segments :checked").matches(":disabled"))
      this.#root.querySelector(".segments input").checked = true;
    this.#pairBegun = false;
    this.#first.closest(".row").hidden = !this.#fields.has(this.tool);
    this.#second.closest(".field").hidden = !this.#wantsPairs;
    this.#second.labels[0].textContent = givesHubs(this.tool) ? "Its hub" : "Other end";
    this.#say();
  }

  #showChips() {
    const chips = this.#inUse.flatMap(([list]) =>
      this.#read(list).map((item) => this.#chip(list, item)),
    );
    this.#root.querySelector(".chips").replaceChildren(...chips);
  }

  #chip(list, item) {
    const places = [item].flat().map((id) => this.#names.get(id) ?? id);
    const text = `${this.#fields.get(list).dataset.chip} ${places.join(givesHubs(list) ? " → " : " – ")}`.trim();
    const button = Object.assign(document.createElement("button"), {
      type: "button",
      textContent: "×",
    });
    button.ariaLabel = `Remove: ${text}`;
    button.addEventListener("click", () => {
      this.#remove(list, item);
      this.#root.querySelector(".segments :checked").focus({ preventScroll: true });
    });
    const chip = document.createElement("li");
    chip.dataset.list = list;
    chip.append(text, button);
    return chip;
  }
}

/** Tie a form's editor to the map of its instance, and return the editor. */
export function editOnMap(form) {
  const root = form.querySelector("[data-editor]");
  const map = form.querySelector("#map");
  const editor = new MapEditor(root);
  const draw = () =>
    figureOf(map).draw(`/instances/${form.elements.instance_id.value}/figures/map`, editor.lists);
  map.addEventListener("pick", ({ detail }) => editor.pick(detail));
  root.addEventListener("change", ({ target }) => target === root && draw());
  draw();
  return editor;
}
