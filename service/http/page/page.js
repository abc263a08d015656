// The page's three ways in (files, a pasted table, an example), the check and its report.

import { post } from "./api.js";
import { Card } from "./card.js";

const PASTED = "pasted table";
const TYPING_PAUSE_MS = 400;
const element = (id) => document.getElementById(id);

const cards = new Map();
let pastedText = "";
let pasteTimer;
let checkedFields = [];
// Counts changes to the input, so that a report is never shown beside data that it is not about.
let edition = 0;

function addFile(file) {
  const card = new Card(file, () => {
    removeFile(file.name);
    element("files").focus();
  });
  const old = cards.get(file.name);
  if (old) old.element.replaceWith(card.element);
  else element("cards").append(card.element);
  cards.set(file.name, card);
  element("example").value = "";
  inputChanged();
}

/** Files are read at once, so that what is checked is what was shown, whatever happens on disk. */
async function addFiles(files) {
  for (const file of [...files]) {
    try {
      addFile(new File([await file.arrayBuffer()], file.name));
    } catch {
      showError(`${file.name} cannot be read. If it is a folder, choose the files in it.`);
    }
  }
  element("files").value = "";
}

function removeFile(name) {
  cards.get(name)?.element.remove();
  cards.delete(name);
  if (name === PASTED) element("paste").value = pastedText = "";
  inputChanged();
}

function takePaste() {
  const text = element("paste").value;
  if (text === pastedText) return;
  pastedText = text;
  if (text.trim()) addFile(new File([text], PASTED));
  else removeFile(PASTED);
}

function inputChanged() {
  edition += 1;
  element("result").hidden = element("error").hidden = true;
  element("status").textContent = "";
  const example = element("example").selectedOptions[0];
  element("citation").textContent = example.title || "Published measurements that come with Duhem.";
  element("cards").hidden = Boolean(example.value);
  let hint = "The columns of your files will be listed here, for you to correct.";
  if (cards.size) {
    hint = "To correct a column, type its meaning: P [bar], T [degC], y_CO2, n_CO2 [mmol/g] or ignore.";
  }
  if (example.value) hint = "An example comes ready to check, with its pure-gas isotherms.";
  element("columns-hint").textContent = hint;
}

function formFields() {
  const example = element("example").value;
  const fields = example ? [["dataset", example]] : [...cards.values()].flatMap((card) => card.fields());
  for (const input of element("form").querySelectorAll("input[name]")) {
    if (input.value.trim()) fields.push(["uncertainty", `${input.name}=${input.value.trim()}`]);
  }
  return [...fields, ["gas", element("gas").value], ["tolerance", element("tolerance").value]];
}

function showError(message) {
  element("status").textContent = "";
  element("error").textContent = message;
  element("error").hidden = false;
  element("error").focus();
}

/** Run a button's task, once at a time. The button keeps the focus, as a disabled one would not. */
async function whileBusy(button, task) {
  if (button.ariaDisabled === "true") return;
  button.ariaDisabled = "true";
  try {
    await task();
  } catch (error) {
    showError(error.message);
  } finally {
    button.ariaDisabled = "false";
  }
}

async function check() {
  takePaste();
  inputChanged();
  if (!cards.size && !element("example").value) {
    throw new Error("There are no data yet. Choose a file, paste a table or pick an example.");
  }
  const [fields, checkedEdition] = [formFields(), edition];
  element("status").textContent = "Checking…";
  const html = await (await post("v1/check?format=html", fields)).text();
  if (checkedEdition !== edition) return;
  checkedFields = fields;
  showReport(html);
}

/** An item for each row of the report's table of gases. */
function gasVerdicts(report) {
  const [head, ...rows] = report.querySelectorAll('[aria-label="Each gas"] tr');
  return rows.map(({ cells }) => {
    const verdict = cells[[...head.cells].findIndex((cell) => cell.textContent === "Verdict")].textContent;
    const textContent = `${cells[0].textContent}: ${verdict}`;
    return Object.assign(document.createElement("li"), { className: verdict, textContent });
  });
}

function showReport(html) {
  const report = new DOMParser().parseFromString(html, "text/html");
  const verdict = report.getElementById("verdict");
  element("gases").replaceChildren(...gasVerdicts(report));
  element("status").textContent = `Verdict: ${verdict.textContent.toLowerCase()}.`;
  URL.revokeObjectURL(element("download").href);
  const address = URL.createObjectURL(new Blob([html], { type: "text/html" }));
  element("download").href = element("report").src = address;
  element("result").hidden = false;
  element("step-report").focus({ preventScroll: true });
  element("step-report").scrollIntoView();
}

/** The frame grows with the report, so that there is one scroll bar. */
function fitFrame() {
  const frame = element("report");
  const page = frame.contentDocument.documentElement;
  const fit = () => (frame.style.height = `${page.offsetHeight + 4}px`);
  new ResizeObserver(fit).observe(page);
}

async function download({ format, file }) {
  const blob = await (await post(`v1/check?format=${format}`, checkedFields)).blob();
  const link = Object.assign(document.createElement("a"), { download: file });
  link.href = URL.createObjectURL(blob);
  link.click();
  URL.revokeObjectURL(link.href);
}

async function listExamples() {
  const { datasets } = await (await fetch("v1/datasets")).json();
  for (const { name, citation } of datasets.filter((entry) => entry.kind === "data")) {
    element("example").add(Object.assign(new Option(name, name), { title: citation }));
  }
}

element("files").addEventListener("change", (event) => addFiles(event.target.files));
element("paste").addEventListener("input", () => {
  clearTimeout(pasteTimer);
  pasteTimer = setTimeout(takePaste, TYPING_PAUSE_MS);
});
element("form").addEventListener("input", inputChanged);
element("form").addEventListener("submit", (event) => {
  event.preventDefault();
  whileBusy(element("check"), check);
});
element("report").addEventListener("load", fitFrame);
for (const button of document.querySelectorAll("[data-format]")) {
  button.addEventListener("click", () => whileBusy(button, () => download(button.dataset)));
}

// A file may be dropped anywhere: beside the target, the browser would otherwise open it.
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") addFiles(event.dataTransfer.files);
  });
}

listExamples();
