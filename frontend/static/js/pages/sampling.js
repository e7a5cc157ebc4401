// The forms that draw scenarios at random.

import { followConditions, keepFields, onSubmit, values } from "../forms.js";
import { saveSet } from "../scenario-sets.js";

const form = document.querySelector("#recipe");

keepFields(form);
followConditions(form);
onSubmit(form, () => {
  if (form.elements.source?.value !== "files")
    return saveSet(form.dataset.instance, "build", values(form));
  const body = new FormData(form);
  body.delete("source");
  return saveSet(form.dataset.instance, "import-range", body);
});
