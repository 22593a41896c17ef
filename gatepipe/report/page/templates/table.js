// A table to search, sort and page through. Users' text goes in as text nodes, never as markup.

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const counted = (value) => value.toLocaleString("en-US");
const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

// A row is a number. A column has a `title`, a `value(row)` to sort by (null sorts last), and may have
// `show(value, row)`, a `className`, and `descending` if its largest values come first.
class Table {
  constructor(root, { columns, rows = [], filters = [], searchIn, chosen, pageSize = 10 }) {
    Object.assign(this, { columns, rows, filters, searchIn, chosen, pageSize, page: 0, sorted: null });
    this.search = root.querySelector("input");
    this.filter = root.querySelector("select");
    this.searchable = new Map();
    this.headings = columns.map((column) => {
      const button = element("button", { type: "button", onclick: () => this.sortBy(column) }, column.title);
      return element("th", { scope: "col", className: column.className ?? "", title: column.hint ?? "" }, button);
    });
    this.body = element("tbody");
    this.position = element("span", { role: "status" });
    this.previous = element("button", { type: "button", onclick: () => this.turn(-1) }, "Previous");
    this.next = element("button", { type: "button", onclick: () => this.turn(1) }, "Next");
    const table = element("table", {}, element("thead", {}, element("tr", {}, ...this.headings)), this.body);
    root.append(
      element("div", { className: "scroll" }, table),
      element("div", { className: "pager" }, this.position, this.previous, this.next),
    );
    this.filter?.append(...filters.map(({ title }) => element("option", {}, title)));
    for (const control of [this.search, this.filter]) control?.addEventListener("input", () => this.select());
    this.setRows(rows);
  }

  setRows(rows) {
    this.rows = rows;
    this.order();
  }

  sortBy(column) {
    const descending = this.sorted?.column === column ? !this.sorted.descending : Boolean(column.descending);
    this.sorted = { column, descending };
    this.headings.forEach((heading, place) => {
      if (this.columns[place] === column) heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
      else heading.removeAttribute("aria-sort");
    });
    this.order();
  }

  order() {
    this.ordered = this.rows;
    if (this.sorted) {
      const sign = this.sorted.descending ? -1 : 1;
      const pairs = this.rows.map((row) => [this.sorted.column.value(row), row]);
      pairs.sort(([a], [b]) => {
        if (a === null || b === null) return (a === null) - (b === null);
        return sign * (typeof a === "string" ? naturalOrder(a, b) : a - b);
      });
      this.ordered = pairs.map(([, row]) => row);
    }
    this.select();
  }

  select() {
    const query = folded(this.search?.value.trim() ?? "");
    const keep = this.filters[this.filter?.selectedIndex]?.keep ?? (() => true);
    this.shown = this.ordered.filter((row) => keep(row) && (!query || this.textOf(row).includes(query)));
    this.page = 0;
    this.draw();
  }

  textOf(row) {
    if (!this.searchable.has(row)) this.searchable.set(row, folded(this.searchIn(row)));
    return this.searchable.get(row);
  }

  turn(pages) {
    this.page += pages;
    this.draw();
  }

  draw() {
    const total = this.shown.length;
    const start = this.page * this.pageSize;
    const stop = Math.min(start + this.pageSize, total);
    this.body.replaceChildren(...this.shown.slice(start, stop).map((row) => this.line(row)));
    if (!total) {
      const cell = element("td", { className: "empty", colSpan: this.columns.length }, "No rows match.");
      this.body.append(element("tr", {}, cell));
    }
    this.position.textContent = total ? `${counted(start + 1)}–${counted(stop)} of ${counted(total)}` : "0 of 0";
    this.previous.disabled = start === 0;
    this.next.disabled = stop === total;
  }

  line(row) {
    const cells = this.columns.map(({ value, show = String, className = "" }) => {
      const content = value(row);
      return element("td", { className }, content === null ? "—" : show(content, row));
    });
    return element("tr", { className: this.chosen?.(row) ? "chosen" : "" }, ...cells);
  }
}
