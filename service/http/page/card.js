// One file on the page: how its columns were read, and the user's corrections.
// Whatever comes from a file is set as textContent or value, never as HTML.

import { inPageWords, post } from "./api.js";

const meanings = document.getElementById("meanings");
const COMMON_MEANINGS = ["ignore", "P [kPa]", "P [bar]", "T [K]", "T [degC]", "n_total [mol/kg]"];

export class Card {
  #corrections = new Map();
  #readings = 0;
  #columns = [];

  constructor(file, onRemove) {
    this.file = file;
    this.element = document.getElementById("card").content.firstElementChild.cloneNode(true);
    this.#part("legend").textContent = file.name;
    this.#part(".remove").setAttribute("aria-label", `Remove ${file.name}`);
    this.#part(".remove").addEventListener("click", onRemove);
    this.#part("table").hidden = true;
    this.#part(".problem").textContent = "Reading…";
    this.element.addEventListener("change", () => this.#read());
    this.#read();
  }

  /** The form fields of this file. Each hint is limited to it by the prefix "NAME:". */
  fields() {
    const hints = [...this.element.querySelectorAll("[data-hint]")]
      .filter((input) => input.value.trim())
      .map((input) => [input.dataset.hint, input.value.trim()]);
    for (const [header, meaning] of this.#corrections) hints.push(["column", `${header}=${meaning}`]);
    return [["files", this.file], ...hints.map(([name, text]) => [name, `${this.file.name}:${text}`])];
  }

  #part(selector) {
    return this.element.querySelector(selector);
  }

  async #read() {
    const reading = ++this.#readings;
    const answer = await post("page/columns", this.fields())
      .then((response) => response.json())
      .catch((error) => ({ columns: this.#columns, problem: error.message }));
    if (reading !== this.#readings) return;
    const problem = this.#part(".problem");
    problem.textContent = answer.problem ? inPageWords(answer.problem) : answer.note;
    problem.classList.toggle("error", Boolean(answer.problem));
    this.#part("details").hidden = Boolean(answer.is_model);
    if (answer.problem) this.#part("details").open = true;
    this.#show(answer.columns);
  }

  /** Rows are kept while the headers stay the same, so that the focus stays where it is. */
  #show(columns) {
    const body = this.#part("tbody");
    const headers = (list) => JSON.stringify(list.map((column) => column.header));
    if (!columns.length && this.#corrections.size) return;
    if (headers(columns) !== headers(this.#columns)) {
      this.#corrections.clear();
      body.replaceChildren(...columns.map((column) => this.#row(column.header)));
    }
    this.#columns = columns;
    this.#part("table").hidden = !columns.length;
    body.querySelectorAll("input").forEach((input, index) => {
      const isBeingEdited = input.value && input.value !== input.defaultValue;
      input.defaultValue = columns[index].meaning;
      if (!isBeingEdited) input.value = columns[index].meaning;
    });
    suggest(columns.map((column) => column.meaning));
  }

  #row(header) {
    const row = document.createElement("tr");
    const name = Object.assign(document.createElement("th"), { scope: "row" });
    name.textContent = header;
    const input = Object.assign(document.createElement("input"), { spellcheck: false });
    input.setAttribute("list", meanings.id);
    input.setAttribute("autocapitalize", "off");
    input.setAttribute("aria-label", `Meaning of ${header}`);
    input.addEventListener("change", () => {
      if (input.value.trim()) this.#corrections.set(header, input.value.trim());
      else this.#corrections.delete(header);
    });
    row.append(name);
    row.insertCell().append(input);
    return row;
  }
}

function suggest(found) {
  const known = [...meanings.options].map((option) => option.value);
  const all = new Set([...known, ...found, ...COMMON_MEANINGS]);
  meanings.replaceChildren(...[...all].map((meaning) => new Option(meaning, meaning)));
}
