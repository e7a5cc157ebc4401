// A table of places that can be sorted, filtered and edited. It shows one page of them at a time.

const PAGE = 25;
const EDITED = ["candidate", "setup_cost", "handling_cost", "capacity"];

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const figure = (value) => value.toLocaleString("en-GB", { maximumFractionDigits: value < 100 ? 2 : 0 });

/** Return the fields in which a stored place differs from what it `was`. */
export function changesOf(place) {
  const keys = EDITED.filter((key) => place.was && place[key] !== place.was[key]);
  return Object.fromEntries(keys.map((key) => [key, place[key]]));
}

export const isChanged = (place) => !place.was || Object.keys(changesOf(place)).length > 0;

/** It edits `places` where they are. One that has no `was` is a new site. */
export class PlaceTable {
  #form;
  #places;
  #onEdit;
  #matching = [];
  #start = 0;
  #order = { key: "flow", sign: -1 };

  constructor(form, places, onEdit) {
    [this.#form, this.#places, this.#onEdit] = [form, places, onEdit];
    for (const id of ["#filter", "#only"]) {
      this.#find(id).addEventListener("input", () => this.#isValid() && this.#arrange());
    }
    this.#onPress("[data-sort]", ({ dataset: { sort: key } }) => {
      const first = key === "name" ? 1 : -1;
      this.#order = { key, sign: key === this.#order.key ? -this.#order.sign : first };
      this.#arrange();
    });
    this.#onPress("[data-turn]", ({ dataset }) => {
      this.#start += PAGE * dataset.turn;
      this.#render();
    });
    this.#find("#many").addEventListener("change", ({ target }) => {
      Object.assign(this.#find("#many-value"), { disabled: !EDITED.includes(target.value), value: "" });
    });
    this.#onPress("#apply", () => this.#applyToAll());
    this.#arrange();
  }

  /** Bring a place into view, and return its row. */
  reveal(place) {
    if (!this.#isValid()) return null;
    this.#find("#filter").value = this.#find("#only").value = "";
    this.#arrange(place);
    return this.#find("tbody").children[this.#matching.indexOf(place) - this.#start];
  }

  #find(selector) {
    return this.#form.querySelector(selector);
  }

  /** A figure that is half typed must not be lost from sight, nor be taken for a blank. */
  #isValid() {
    return this.#find("tbody :invalid, #many-value:invalid")?.reportValidity() ?? true;
  }

  #onPress(selector, action) {
    for (const button of this.#form.querySelectorAll(selector)) {
      button.addEventListener("click", () => this.#isValid() && action(button));
    }
  }

  #applyToAll() {
    const choice = this.#find("#many").value;
    const change = EDITED.includes(choice)
      ? { [choice]: valueOf(this.#find("#many-value"), choice) }
      : { candidate: choice === "yes" };
    for (const place of this.#matching) Object.assign(place, change, place.was ? {} : { candidate: true });
    this.#render();
    this.#onEdit();
  }

  /** Rows move only here, and so never under the hand that is editing them. */
  #arrange(wanted) {
    const words = folded(this.#find("#filter").value).split(" ");
    const tests = { candidates: (place) => place.candidate, changed: isChanged };
    const isShown = tests[this.#find("#only").value] ?? (() => true);
    this.#matching = this.#places.filter((place) => {
      const text = folded([place.name, place.id, place.region].join(" "));
      return isShown(place) && words.every((word) => text.includes(word));
    });
    const { key, sign } = this.#order;
    const byName = new Intl.Collator("en", { numeric: true }).compare;
    const byKey = (a, b) => (key === "name" ? byName(a, b) : a - b);
    this.#matching.sort(
      (a, b) =>
        Boolean(a.was) - Boolean(b.was) ||
        (a[key] === null) - (b[key] === null) ||
        sign * byKey(a[key], b[key]) ||
        byName(a.name, b.name),
    );
    for (const button of this.#form.querySelectorAll("[data-sort]")) {
      const direction = sign > 0 ? "ascending" : "descending";
      button.parentElement.ariaSort = button.dataset.sort === key ? direction : null;
    }
    this.#start = PAGE * Math.floor(Math.max(0, this.#matching.indexOf(wanted)) / PAGE);
    this.#render();
  }

  #render() {
    const total = this.#matching.length;
    const page = this.#matching.slice(this.#start, this.#start + PAGE);
    const end = this.#start + page.length;
    this.#find("tbody").replaceChildren(...page.map((place) => this.#row(place)));
    this.#find("#shown").textContent = total
      ? `${this.#start + 1} to ${figure(end)} of ${figure(total)}`
      : "No place matches.";
    this.#find("#turning").hidden = total <= PAGE;
    this.#find("[data-turn='-1']").disabled = !this.#start;
    this.#find("[data-turn='1']").disabled = end >= total;
    this.#find("#apply").textContent = `Apply to the ${figure(total)} listed`;
    this.#find("#apply").disabled = !total;
  }

  #row(place) {
    const row = document.querySelector("#place-row").content.firstElementChild.cloneNode(true);
    const undo = row.querySelector("[data-undo]");
    row.querySelector("[data-name]").textContent = place.name;
    row.querySelector(place.was ? "[data-key=name]" : "[data-name]").remove();
    const about = place.was ? [place.id !== place.name && place.id, place.region] : [place.where];
    row.querySelector(".hint").textContent = about.filter(Boolean).join(" · ");
    row.querySelector("[data-flow]").textContent = place.was ? figure(place.flow) : "New site";
    row.querySelector("[data-key=candidate]").disabled = !place.was;
    undo.textContent = place.was ? "Undo" : "Remove";
    const fields = [...row.querySelectorAll("[data-key]")];
    const mark = () => {
      const changes = changesOf(place);
      for (const field of fields) {
        field.ariaLabel = `${field.dataset.label}: ${place.name}`;
        field.classList.toggle("changed", field.dataset.key in changes);
      }
      undo.ariaLabel = `${undo.textContent} ${place.name}`;
      undo.classList.toggle("idle", !isChanged(place));
    };
    const fill = () => {
      for (const field of fields) {
        const { key } = field.dataset;
        if (key === "candidate") field.checked = place.candidate;
        else field.value = key === "setup_cost" ? place[key] || "" : (place[key] ?? "");
      }
      mark();
    };
    row.addEventListener("input", ({ target }) => {
      if (!target.validity.valid) return;
      place[target.dataset.key] = valueOf(target, target.dataset.key);
      mark();
      this.#onEdit();
    });
    undo.addEventListener("click", () => {
      if (place.was) {
        Object.assign(place, place.was);
        fill();
        fields[0].focus();
      } else {
        this.#places.splice(this.#places.indexOf(place), 1);
        this.#arrange();
      }
      this.#onEdit();
    });
    fill();
    return row;
  }
}

function valueOf(field, key) {
  if (key === "candidate") return field.checked;
  if (key === "name") return field.value.trim();
  if (field.value === "") return key === "setup_cost" ? 0 : null;
  return field.valueAsNumber;
}
