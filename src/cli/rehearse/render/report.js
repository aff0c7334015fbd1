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
 * Puts a search box above the table. A row stays if it has every word.
 * @param {HTMLTableElement} table
 */
function addFilter(table) {
  const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter" });
  input.setAttribute("aria-label", "Filter this table");
  // The status is printed, so that a filtered table is not taken for the whole.
  const status = document.createElement("output");
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(" ").filter(Boolean);
    const rows = [...table.tBodies[0].rows];
    for (const row of rows) {
      const text = [...row.cells]
        .map((cell) => cell.textContent)
        .join(" ")
        .toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    const shown = rows.filter((row) => !row.hidden).length;
    status.textContent = words.length ? `${shown} of ${rows.length} rows have "${input.value}"` : "";
  });
  table.before(input, status);
}

for (const table of document.querySelectorAll("table")) {
  if (table.tBodies[0].rows.length < 2) continue;
  addFilter(table);
  for (const heading of table.querySelectorAll("th")) {
    const button = Object.assign(document.createElement("button"), { textContent: heading.textContent });
    button.addEventListener("click", () => sort(table, heading));
    heading.replaceChildren(button);
  }
}
