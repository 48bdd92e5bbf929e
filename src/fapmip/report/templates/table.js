for (const table of document.querySelectorAll("table.searchable")) {
  const body = table.tBodies[0], rows = [...body.rows];
  const tools = table.parentNode.previousElementSibling;
  const box = tools.querySelector("input"), count = tools.querySelector("output");
  const texts = rows.map(row => [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase());
  tools.hidden = false;
  box.addEventListener("input", () => {
    const words = box.value.toLowerCase().split(/\s+/);
    rows.forEach((row, at) => { row.hidden = !words.every(word => texts[at].includes(word)); });
    count.value = box.value ? `${rows.filter(row => !row.hidden).length} of ${rows.length}` : "";
  });
  const byText = new Intl.Collator(undefined, { numeric: true }).compare;
  const compare = (one, other) => one && other && isFinite(one - other) ? one - other : byText(one, other);
  [...table.tHead.rows[0].cells].forEach((head, column, heads) => {
    const button = document.createElement("button");
    button.append(...head.childNodes);
    head.append(button);
    button.addEventListener("click", () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1, key = row => row.cells[column].textContent;
      heads.forEach(each => { each.ariaSort = null; });
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      const sorted = document.createDocumentFragment();
      for (const row of [...rows].sort((one, other) => sign * compare(key(one), key(other)))) sorted.append(row);
      body.append(sorted);
    });
  });
}
