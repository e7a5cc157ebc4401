// Renaming and deleting. A button names the record's API path in `data-rename` or `data-delete`.

import { api, fragment } from "./api.js";
import { act, onSubmit } from "./forms.js";

export function rename(button) {
  const path = button.dataset.rename;
  return ask(button, `/dialogs/rename${path}`, async (form) => {
    await api("PATCH", path, { name: form.elements.name.value });
    location.reload();
  });
}

export function remove(button) {
  const path = button.dataset.delete;
  return ask(button, `/dialogs/delete${path}`, async () => {
    await api("DELETE", path);
    if (button.dataset.then) location.replace(button.dataset.then);
    else location.reload();
  });
}

function ask(button, dialogPath, confirmed) {
  return act(button, async () => {
    document.body.insertAdjacentHTML("beforeend", await fragment(dialogPath));
    const dialog = document.body.lastElementChild;
    const form = dialog.querySelector("form");
    onSubmit(form, () => confirmed(form));
    dialog.querySelector("[data-close]").addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => dialog.remove());
    dialog.showModal();
    dialog.querySelector("input")?.select();
  });
}
