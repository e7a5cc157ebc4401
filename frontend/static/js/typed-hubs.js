// A field in which hubs are typed by name, kept in step with the map's editor.

import { settled } from "./forms.js";

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").trim().toLowerCase();

/** Return the ids that a list of names or ids means. Throw an Error that names what is unclear. */
export function readPlaces(text, names) {
  const places = [...names].filter(([id]) => id !== "");
  const meant = (words) => {
    if (words.trim() && names.has(words.trim())) return [words.trim()];
    return places.filter((each) => each.map(folded).includes(folded(words))).map(([id]) => id);
  };
  // Parts and separators alternate. A name may hold a separator, so the longest one is taken.
  const pieces = text.split(/([,;\t]| and )/);
  const ids = new Set();
  for (let start = 0; start < pieces.length; start += 2) {
    const word = pieces[start].trim();
    if (!word) continue;
    let end = Math.min(pieces.length - 1, start + 8);
    while (end >= start && !meant(pieces.slice(start, end + 1).join("")).length) end -= 2;
    if (end < start) {
      const alike = places.find((each) => folded(each[1]).startsWith(folded(word).slice(0, 3)));
      const cure = alike ? `Do you mean ${alike[1]}?` : "Put a comma between two names.";
      throw new Error(`“${word}” is not a place in your data. ${cure}`);
    }
    const found = meant(pieces.slice(start, end + 1).join(""));
    if (found.length > 1)
      throw new Error(`“${word}” could mean several places. Type one of: ${found.join("; ")}.`);
    ids.add(found[0]);
    start = end;
  }
  return [...ids];
}

/** Tie a field to an editor's hubs. While its text is unclear, its form cannot be sent. */
export function typeHubs(field, editor) {
  const hint = document.getElementById(field.getAttribute("aria-describedby"));
  const usual = hint.textContent;
  const explain = () => (hint.textContent = field.validationMessage || usual);
  let isTyping = false;
  let shown;

  function write() {
    const { hubs } = editor.lists;
    if (isTyping || shown === JSON.stringify(hubs)) return;
    shown = JSON.stringify(hubs);
    const isUnique = (name) => [...editor.names.values()].filter((each) => each === name).length < 2;
    field.value = hubs.map((id) => (isUnique(editor.nameOf(id)) ? editor.nameOf(id) : id)).join(", ");
    field.setCustomValidity("");
    explain();
  }

  field.addEventListener("input", () => {
    isTyping = true;
    try {
      editor.setHubs(readPlaces(field.value, editor.names));
      shown = JSON.stringify(editor.lists.hubs);
      field.setCustomValidity("");
    } catch (error) {
      field.setCustomValidity(error.message);
    }
    isTyping = false;
  });
  field.addEventListener("input", settled(explain, 700));
  field.form.addEventListener("change", write);
  write();
}
