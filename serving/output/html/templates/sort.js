// Sort a table by a column's data-value. Cells without one stay last.
for (const table of document.querySelectorAll("table.sortable")) {
  const headers = [...table.tHead.rows[0].cells];
  headers.forEach((header, column) => {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => {
      const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headers) other.removeAttribute("aria-sort");
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const compare = header.classList.contains("text")
        ? (a, b) => a.localeCompare(b, undefined, { numeric: true })
        : (a, b) => a - b;
      const rows = [...table.tBodies[0].rows].sort((first, second) => {
        const [a, b] = [first, second].map((row) => row.cells[column].dataset.value);
        return a === undefined || b === undefined ? (a === undefined) - (b === undefined) : sign * compare(a, b);
      });
      table.tBodies[0].append(...rows);
    });
  });
}
