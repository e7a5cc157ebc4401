// Takes files, shows how the server reads them, and saves them once the planner agrees.

import { api, fragment, latestOnly } from "../api.js";
import { draft, onSubmit, showError, values } from "../forms.js";
import { keepFiles, keptFiles } from "../kept-files.js";
import { PlaceList } from "../place-list.js";
import { ReadingChoices } from "../reading-choices.js";
import { saveSet } from "../scenario-sets.js";

const find = (selector) => document.querySelector(selector);
const intake = find("#intake");
const dropzone = find(".dropzone");
const saveForm = find("#save");
// Set where the files are scenarios for a stored instance.
const instanceId = intake.dataset.instance;
const latest = latestOnly();
const choices = new ReadingChoices();
const files = new Set();
const places = new PlaceList(choices.corrections, read);
const key = draft.read()?.key ?? `${Date.now()}-${Math.random()}`;

function keepDraft() {
  const fields = [...saveForm.querySelectorAll("input[name]")].map((each) => [each.name, each.value]);
  draft.write({ key, choices: choices.state, fields });
}

/** After a reload, go on with the same files and choices. */
async function resume() {
  const before = draft.read();
  const kept = await keptFiles(key);
  if (!before || !kept.length || files.size) return;
  choices.restore(before.choices);
  for (const [name, value] of before.fields) saveForm.elements[name].value = value;
  add(kept);
}

function filesChanged() {
  keepFiles(key, [...files]);
  read();
}

function body(fields, moreOptions = {}) {
  const data = new FormData();
  for (const file of files) data.append("files", file);
  data.append("options", JSON.stringify({ ...choices.options, ...moreOptions }));
  for (const [name, value] of Object.entries(fields)) if (value) data.append(name, value);
  return data;
}

function add(chosen) {
  // Choosing a file again replaces it. Two in one go are both kept, whatever their names.
  const names = new Set([...chosen].map((file) => file.name));
  for (const file of files) if (names.has(file.name)) files.delete(file);
  for (const file of chosen) files.add(file);
  filesChanged();
}

function chip(file) {
  const button = Object.assign(document.createElement("button"), { textContent: "×" });
  button.ariaLabel = `Remove ${file.name}`;
  button.addEventListener("click", () => {
    files.delete(file);
    choices.forget(file.name);
    find("#files").focus();
    filesChanged();
  });
  const item = document.createElement("li");
  item.append(file.name, button);
  return item;
}

/** The server would refuse them too, but only after a long upload. */
function refuseIfTooLarge() {
  const bytes = [...files].reduce((total, file) => total + file.size, 0);
  const most = Number(intake.dataset.mostBytes);
  if (bytes <= most) return;
  const [size, limit] = [bytes, most].map((each) => Math.ceil(each / 2 ** 20));
  throw new Error(
    `The files have ${size} MB, and the limit is ${limit} MB. Remove unused columns, or add up the rows of each pair.`,
  );
}

async function preview() {
  if (!files.size) return { report: null, html: "" };
  refuseIfTooLarge();
  const { units } = values(saveForm);
  const ask = () => api("POST", "/imports/preview", body({ instance_id: instanceId }, { units }));
  choices.strays = [];
  let report = await ask();
  if (report.error?.remedy?.option === "positions") {
    choices.strays = report.error.remedy.choices;
    report = await ask();
  }
  return {
    report,
    html: await fragment("/upload/report", {
      report: { ...report, points: [], places: [] },
      choices: choices.inWords,
      is_new: !instanceId,
      is_missing_places: report.places.some(({ status }) => status === "missing"),
    }),
  };
}

async function read() {
  keepDraft();
  find("#chosen").replaceChildren(...[...files].map(chip));
  dropzone.classList.toggle("filled", files.size > 0);
  find("#advice")?.toggleAttribute("hidden", files.size > 0);
  showError(intake);
  setReading(true);
  try {
    const answer = await latest(preview());
    if (!answer) return;
    show(answer);
  } catch (error) {
    find("#understood").hidden = true;
    showError(intake, error.message);
    find("#retry").hidden = false;
  }
  setReading(false);
}

function setReading(isReading) {
  if (isReading) find("#retry").hidden = true;
  find("#reading").textContent = isReading && files.size ? "Reading the files…" : "";
  saveForm.querySelector("button.primary").disabled = isReading;
  for (const id of ["#messages", "#save", "#tables"]) find(id).ariaBusy = isReading;
}

function show({ report, html }) {
  const focused = document.activeElement.id;
  const { top } = find("#places").getBoundingClientRect();
  const unfolded = [...document.querySelectorAll("#tables details[open]")].map((fold) => fold.id);
  const pieces = Object.assign(document.createElement("div"), { innerHTML: html });
  for (const id of ["messages", "summary", "tables"]) {
    find(`#${id}`).replaceChildren(pieces.querySelector(`[data-for=${id}]`)?.content ?? "");
  }
  for (const id of unfolded) document.getElementById(id)?.setAttribute("open", "");
  document.getElementById(focused)?.focus({ preventScroll: true });
  const isRead = report?.error === null;
  const isCorrecting = find("#places").contains(document.activeElement);
  // While places are being corrected, messages above them come and go. The map must hold still.
  find("#understood").hidden = !isRead && !report?.places.length;
  saveForm.hidden = !isRead;
  find("#roads")?.toggleAttribute("hidden", !isRead || report.distances === "given");
  if (isRead && !instanceId) saveForm.elements.name.placeholder = report.name || "Optional";
  places.show(report);
  if (isCorrecting) scrollBy(0, find("#places").getBoundingClientRect().top - top);
  else if (report?.error) find("#messages").scrollIntoView({ block: "nearest" });
}

function choose(control) {
  choices.set(control);
  read();
}

find("#files").addEventListener("change", ({ target }) => {
  add(target.files);
  target.value = "";
});
find("#retry").addEventListener("click", read);

// The unit of distance changes the report. Reading on `change` would disable the button mid-click.
let typing;
saveForm.elements["units.distance"]?.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(read, 500);
});

// A file that misses the drop zone would otherwise replace the page.
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  dropzone.classList.add("over");
});
document.addEventListener("dragleave", () => dropzone.classList.remove("over"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  dropzone.classList.remove("over");
  if (event.dataTransfer.files.length) add(event.dataTransfer.files);
});

document.addEventListener(
  "change",
  ({ target }) => target.matches("select[data-option]") && choose(target),
);
document.addEventListener("submit", (event) => {
  if (!event.target.dataset.option) return;
  event.preventDefault();
  choose(event.target);
});
document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-check-places]")) places.begin(target.dataset.checkPlaces);
  if (!target.matches("[data-undo]")) return;
  choices.undo(target);
  read();
});

onSubmit(saveForm, async () => {
  clearTimeout(typing);
  const forget = () => keepFiles(key, []);
  if (instanceId) return saveSet(instanceId, "import", body(values(saveForm)), forget);
  const instance = await api("POST", "/imports", body({}, values(saveForm)));
  await forget();
  location.assign(`/instances/${instance.id}/today`);
});
saveForm.addEventListener("input", keepDraft);
resume();
