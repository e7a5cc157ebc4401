// Lists of hubs and arcs, edited by clicks on a map or, just the same, from two drop-downs.
// Each list lives in a hidden field, so that it is sent and kept with the rest of its form.

import { figureOf } from "./figures.js";

const OPPOSITES = {
  open: "closed",
  closed: "open",
  open_arcs: "closed_arcs",
  closed_arcs: "open_arcs",
};

// An arc is the same from either end.
const key = (item) => JSON.stringify([item].flat().sort());
const same = (one, other) => key(one) === key(other);

export class MapEditor {
  #root;
  #fields;
  #first;
  #second;
  #names;
  #arcBegun = false;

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
    root.querySelector(".segments").addEventListener("change", () => this.#showTool());
    this.#showTool();
    this.#showChips();
  }

  /** The lists by name, as the API takes them. */
  get lists() {
    return Object.fromEntries([...this.#fields.keys()].map((list) => [list, this.#read(list)]));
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
      if (this.#wantsArcs) this.#toggle(picked);
    } else if (!this.#wantsArcs) {
      this.#toggle(picked);
    } else if (this.#arcBegun) {
      this.#arcBegun = false;
      if (picked === this.#first.value) this.#say();
      else this.#toggle([this.#first.value, picked]);
    } else {
      this.#arcBegun = true;
      this.#first.value = picked;
      this.#say(`From ${this.#names.get(picked)}: now click the other end.`);
    }
  }

  add(list, item) {
    this.#drop(list, item);
    if (list in OPPOSITES) this.#drop(OPPOSITES[list], item);
    if (list === "arcs") this.#write("hubs", [...new Set([...this.#read("hubs"), ...item])]);
    this.#write(list, [...this.#read(list), item]);
    this.#changed();
  }

  /** Replace a whole list. */
  set(list, items) {
    this.#write(list, items);
    this.#changed();
  }

  #remove(list, item) {
    this.#drop(list, item);
    if (list === "hubs" && this.#fields.has("arcs"))
      this.#write(
        "arcs",
        this.#read("arcs").filter((arc) => !arc.includes(item)),
      );
    this.#changed();
  }

  get #wantsArcs() {
    return this.tool.endsWith("arcs");
  }

  #toggle(item) {
    if (this.#read(this.tool).some((each) => same(each, item))) this.#remove(this.tool, item);
    else this.add(this.tool, item);
  }

  #addChosen() {
    const ends = this.#wantsArcs ? [this.#first.value, this.#second.value] : [this.#first.value];
    if (ends.includes("") || ends[0] === ends[1]) {
      this.#say(this.#wantsArcs ? "Choose two different places first." : "Choose a place first.");
    } else {
      this.add(this.tool, this.#wantsArcs ? ends : ends[0]);
    }
  }

  #read(list) {
    return JSON.parse(this.#fields.get(list).value);
  }

  #write(list, items) {
    this.#fields.get(list).value = JSON.stringify(items);
  }

  #drop(list, item) {
    this.#write(
      list,
      this.#read(list).filter((each) => !same(each, item)),
    );
  }

  #changed() {
    this.#arcBegun = false;
    this.#first.value = this.#second.value = "";
    this.#say();
    this.#showChips();
    this.#root.dispatchEvent(new Event("change", { bubbles: true }));
  }

  #say(message = this.#root.querySelector(".segments :checked").dataset.hint) {
    this.#root.querySelector("[role=status]").textContent = message;
  }

  #showTool() {
    this.#arcBegun = false;
    this.#first.closest(".row").hidden = !this.#fields.has(this.tool);
    this.#second.closest(".field").hidden = !this.#wantsArcs;
    this.#say();
  }

  #showChips() {
    const chips = [...this.#fields.keys()].flatMap((list) =>
      this.#read(list).map((item) => this.#chip(list, item)),
    );
    this.#root.querySelector(".chips").replaceChildren(...chips);
  }

  #chip(list, item) {
    const places = [item].flat().map((id) => this.#names.get(id) ?? id);
    const text = `${this.#fields.get(list).dataset.chip} ${places.join(" – ")}`;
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
