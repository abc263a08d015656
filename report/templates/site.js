// Sorting and filtering the index of an audit's site. Without scripts, the whole table is shown.

const form = document.querySelector("form");
const table = document.getElementById("systems");
const headers = [...table.tHead.rows[0].cells];
const rows = [...table.tBodies[0].rows];
const texts = new Map(rows.map((row) => [row, row.textContent.toLowerCase()]));
const collator = new Intl.Collator("en", { numeric: true });

function filter() {
  const { text, verdict, kind, count } = form.elements;
  const words = text.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const chosen = [verdict, kind].every(({ name, value }) => !value || row.dataset[name] === value);
    row.hidden = !chosen || !words.every((word) => texts.get(row).includes(word));
  }
  count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
}

/** Rows without a value come last, in either direction. */
function sort(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of headers) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const key = (row) => row.cells[header.cellIndex].dataset.key;
  const compare = "numeric" in header.dataset ? (a, b) => a - b : collator.compare;
  rows.sort((a, b) => !key(a) - !key(b) || sign * compare(key(a), key(b)));
  table.tBodies[0].append(...rows);
}

for (const header of headers) header.firstElementChild.addEventListener("click", () => sort(header));
form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
// After "back", the browser restores the fields.
window.addEventListener("pageshow", filter);
form.hidden = false;
