// The report can be read without this script. It lets each table be sorted and filtered.

const collator = new Intl.Collator(undefined, { numeric: true });

/**
 * Sorts by a column, or reverses the order if the table is sorted by that column already.
 * @param {HTMLTableElement} table
 * @param {HTMLTableCellElement} heading
 */
function sort(table, heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.querySelectorAll("th")) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction === 1 ? "ascending" : "descending");
  const body = table.tBodies[0];
  const keyed = [...body.rows].map((row) => ({ row, key: row.cells[heading.cellIndex].textContent ?? "" }));
  keyed.sort((a, b) => direction * collator.compare(a.key, b.key));
  body.replaceChildren();
  for (const { row } of keyed) body.append(row);
}

/**
 * Returns the text in lower case and without accents.
 * @param {string} text
 */
function plain(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

/**
 * Puts a search box above the table. A row stays if it has every word.
 * @param {HTMLTableElement} table
 */
function addFilter(table) {
  const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter" });
  input.setAttribute("aria-label", "Filter this table");
  // The status is printed, so that a filtered table is not taken for the whole.
  const status = document.createElement("output");
  input.addEventListener("input", () => {
    const words = plain(input.value).split(" ").filter(Boolean);
    const rows = [...table.tBodies[0].rows];
    for (const row of rows) {
      const text = plain([...row.cells].map((cell) => cell.textContent).join(" "));
      row.hidden = !words.every((word) => text.includes(word));
      for (const list of row.querySelectorAll("details")) {
        list.open = words.some((word) => plain(list.textContent ?? "").includes(word));
      }
    }
    const shown = rows.filter((row) => !row.hidden).length;
    status.textContent = words.length ? `${shown} of ${rows.length} rows have "${input.value}"` : "";
  });
  table.before(input, status);
}

for (const table of document.querySelectorAll("table")) {
  if (table.tBodies[0].rows.length < 2 && !table.querySelector("details")) continue;
  addFilter(table);
  for (const heading of table.querySelectorAll("th")) {
    const button = document.createElement("button");
    button.setAttribute("aria-label", `Sort by ${heading.textContent}`);
    heading.addEventListener("click", () => sort(table, heading));
    heading.append(button);
  }
}
