// Low and high flows as percentages, saved as a new version of the instance.

import { api } from "../api.js";
import { keepFields, onSubmit, values } from "../forms.js";

const form = document.querySelector("#recipe");

keepFields(form);
onSubmit(form, async () => {
  const made = await api("POST", `/instances/${form.dataset.instance}/flow-range`, values(form));
  location.assign(`/instances/${made.id}`);
});
