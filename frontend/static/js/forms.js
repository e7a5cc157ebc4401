// Reading forms, keeping what was typed, and showing what went wrong.

/**
 * Return a form's fields as JSON values. The name `study.draws` nests, a number field gives a
 * number, `data-json` holds JSON, and a field that is empty or disabled is left out.
 */
export function values(form) {
  const found = {};
  for (const field of form.querySelectorAll("[name]:not(:disabled, [data-local])")) {
    const value = valueOf(field);
    if (value === undefined) continue;
    const path = field.name.split(".");
    const key = path.pop();
    path.reduce((inner, step) => (inner[step] ??= {}), found)[key] = value;
  }
  return found;
}

/** Return one field's value, or undefined where it has none. */
export function valueOf(field) {
  if (field.type === "checkbox") return field.checked;
  if (field.value === "" || (field.type === "radio" && !field.checked)) return undefined;
  if ("json" in field.dataset) return JSON.parse(field.value);
  return field.type === "number" ? field.valueAsNumber : field.value;
}

/** Show an error in the nearest `[data-error]`, or with no message clear it. */
export function showError(near, message = "") {
  let scope = near;
  while (!scope.querySelector("[data-error]")) scope = scope.parentElement;
  const notice = scope.querySelector("[data-error]");
  notice.textContent = message;
  return notice;
}

/** Run an action for a button, once at a time, and show its error nearby. */
export async function act(button, action) {
  if (button.ariaBusy === "true") return;
  button.ariaBusy = "true";
  showError(button);
  try {
    await action();
  } catch (error) {
    showError(button, error.message).scrollIntoView({ block: "nearest" });
  } finally {
    button.ariaBusy = null;
  }
}

/** Send a form with `action(button)`, without leaving the page, so that an error loses nothing. */
export function onSubmit(form, action) {
  // The browser cannot point at a field inside a closed fold.
  form.addEventListener("invalid", ({ target }) => unfold(target), true);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const button = event.submitter ?? form.querySelector("button.primary");
    act(button, () => action(button));
  });
}

/**
 * Enable and show each `[data-when="name=a,b"]` only while that field has one of those values, or
 * with `!=` none, and each `[data-setting]` only while it matters.
 */
export function followConditions(form) {
  const apply = () => {
    for (const part of form.querySelectorAll("[data-when]")) {
      const [, name, not, wanted] = part.dataset.when.match(/(.*?)(!?)=(.*)/);
      const isListed = wanted.split(",").includes(form.elements[name].value);
      part.hidden = part.disabled = isListed === Boolean(not);
    }
    for (const part of form.querySelectorAll("[data-setting]")) {
      part.hidden = part.disabled = !matters(form, part.dataset);
    }
  };
  form.addEventListener("input", apply);
  form.addEventListener("change", apply);
  apply();
}

/** A swept setting counts as given, and takes the place of its own field and of its rival's. */
function matters(form, { setting, needs, insteadOf, barredBy }) {
  const swept = form.elements["study.over"]?.value;
  const isGiven = (name) => name === swept || Boolean(form.elements[name]?.value);
  const ousted = swept && form.querySelector(`[data-setting=${swept}]`).dataset.insteadOf;
  if (setting === swept || setting === ousted) return false;
  const [rival, choice] = barredBy?.split("=") ?? [];
  // A choice that is itself out of sight bars nothing.
  const field = rival && form.elements[rival];
  if (field && field.value === choice && !field.matches(":disabled")) return false;
  return (!needs || needs.split(" ").some(isGiven)) && !(insteadOf && isGiven(insteadOf));
}

/** What was typed on this page, kept in the history entry so that it outlives a reload. */
export const draft = {
  read: () => history.state?.draft,
  write: (state) => history.replaceState({ draft: state }, ""),
};

/** Restore a form's fields after a reload, and keep them from now on. */
export function keepFields(form) {
  const fields = [...form.querySelectorAll("[name]:not([type=file])")];
  const ticked = (field) => ["checkbox", "radio"].includes(field.type);
  const key = (field) => (ticked(field) ? `${field.name}=${field.value}` : field.name);
  const kept = new Map(draft.read());
  for (const field of fields.filter((each) => kept.has(key(each)))) {
    const property = ticked(field) ? "checked" : "value";
    if (field[property] !== kept.get(key(field))) unfold(field);
    field[property] = kept.get(key(field));
  }
  const keep = () =>
    draft.write(fields.map((each) => [key(each), ticked(each) ? each.checked : each.value]));
  form.addEventListener("change", keep);
  form.addEventListener("input", settled(keep));
}

/** Return a function that calls `action` once it has not been called for a moment. */
export function settled(action, milliseconds = 250) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}

/** Open the fold that a field is in. */
export function unfold(field) {
  field.closest("details")?.setAttribute("open", "");
}

/** Keep a line under each closed `[data-digest]` fold that lists what is set in it. */
export function digestFolds(form) {
  const told = (field) => {
    const label = field.labels[0].textContent;
    if (field.type === "checkbox") return field.checked && field.nextElementSibling.firstChild.data;
    if (field.matches("select")) return field.selectedIndex > 0 && field.selectedOptions[0].text;
    const unit = document.getElementById(`${field.id}-unit`)?.textContent ?? "";
    const isSet = field.value !== "" && field.value !== field.placeholder;
    return isSet && `${label}: ${field.value} ${unit}`.trim();
  };
  const list = () => {
    for (const fold of form.querySelectorAll("[data-digest]")) {
      const fields = [...fold.querySelectorAll("[name]:enabled")];
      fold.firstElementChild.dataset.set = fields.map(told).filter(Boolean).join(" · ");
    }
  };
  form.addEventListener("input", list);
  form.addEventListener("change", list);
  list();
}
