// Parts of a form that are copies of a template, and can be added and removed.

// A part's own fields stand in its first row, and those of the parts inside it further down.
export const fieldsOf = (part) => [
  ...(part.matches(".row") ? part : part.firstElementChild).querySelectorAll("[data-key]"),
];
export const typedIn = (part) =>
  Object.fromEntries(fieldsOf(part).map((field) => [field.dataset.key, field.value]));

/** Append a filled copy of a template. If it is removed, the focus goes to `adder`. */
export function append(template, list, contents, adder) {
  const part = document.querySelector(template).content.firstElementChild.cloneNode(true);
  for (const field of fieldsOf(part)) field.value = contents[field.dataset.key] ?? "";
  part.querySelector("[data-remove]")?.addEventListener("click", () => {
    part.remove();
    adder.focus();
    list.dispatchEvent(new Event("change", { bubbles: true }));
  });
  list.append(part);
  return part;
}

/** Fill a list from a template, and have `adder` add to it. Return what reads the list. */
export function repeat(template, list, contents, adder) {
  for (const each of contents) append(template, list, each, adder);
  adder.addEventListener("click", () => fieldsOf(append(template, list, {}, adder))[0].focus());
  return () => [...list.children].map(typedIn);
}
