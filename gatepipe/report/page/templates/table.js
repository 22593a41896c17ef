// A table to search, sort, page through and save. Users' text goes in as text nodes, never as markup.

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const counted = (value) => value.toLocaleString("en-US");
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

const PAGE_SIZES = [50, 250, 1000];
const MISSING_SHOWN = 20;

// A row is a number. A column has a `title`, a `value(row)` to sort by and to save (null sorts last), and may
// have `show(value, row)`, a `className`, `descending` if its largest values come first, and `searched`.
// `partial()` says what the rows leave out, if anything. `about()` gives the saved file's notes.
class Table {
  constructor(root, { columns, rows = [], filters = [], chosen, partial, about, pageSize = 10 }) {
    Object.assign(this, { root, columns, rows, filters, chosen, partial, about, pageSize, page: 0, sorted: null });
    this.query = root.querySelector("textarea");
    this.filter = root.querySelector("select");
    this.search = new Search(columns.filter(({ searched }) => searched), rows);
    this.headings = columns.map((column) => {
      const button = element("button", { type: "button", onclick: () => this.sortBy(column) }, column.title);
      return element("th", { scope: "col", className: column.className ?? "", title: column.hint ?? "" }, button);
    });
    this.body = element("tbody");
    this.matches = element("p", { className: "matches", ariaLive: "polite" });
    this.position = element("span", { role: "status" });
    this.caveat = element("p", { className: "partial" });
    this.previous = element("button", { type: "button", onclick: () => this.turn(-1) }, "Previous");
    this.next = element("button", { type: "button", onclick: () => this.turn(1) }, "Next");
    this.saver = saveButton("Save .xlsx", () => this.save());
    const sizes = [pageSize, ...PAGE_SIZES].map((value) => element("option", { value }, `${counted(value)} rows`));
    const oninput = ({ target }) => this.resize(Number(target.value));
    const sizer = element("select", { ariaLabel: "Rows on a page", oninput }, ...sizes);
    const head = element("thead", {}, element("tr", {}, ...this.headings));
    const table = element("table", { className: columns.length > 6 ? "stacked" : "" }, head, this.body);
    root.querySelector("h3").append(this.saver);
    root.append(
      this.matches,
      element("div", { className: "scroll" }, table),
      element("div", { className: "pager" }, this.position, sizer, this.previous, this.next),
      this.caveat,
    );
    const options = filters.map(({ title }) => element("option", {}, title));
    const rare = options.filter((_, place) => filters[place].rare);
    this.filter?.append(...options, ...(rare.length ? [element("optgroup", { label: "Other methods" })] : []));
    this.filter?.querySelector("optgroup")?.append(...rare);
    for (const control of [this.query, this.filter]) control?.addEventListener("input", () => this.select());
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
    const text = this.query?.value ?? "";
    if (this.query) this.query.rows = Math.min(text.split("\n").length, 4);
    const match = text.trim() ? this.search.find(text) : null;
    const matching = match ? this.ordered.filter((row) => match.rows.has(row)) : this.ordered;
    this.shown = matching.filter(this.filters[this.filter?.selectedIndex]?.keep ?? (() => true));
    this.missing = match?.missing ?? [];
    this.matches.textContent = match ? this.describe(match, matching.length - this.shown.length) : "";
    this.page = 0;
    this.draw();
  }

  describe({ field, found, missing = [] }, hidden) {
    const rest = missing.length > MISSING_SHOWN ? ` and ${counted(missing.length - MISSING_SHOWN)} more` : "";
    return [
      found && `Found ${counted(found)} of your ${counted(found + missing.length)} in “${field}”.`,
      missing.length && `${this.lacking()}: ${missing.slice(0, MISSING_SHOWN).join(", ")}${rest}.`,
      hidden && `The filter hides ${counted(hidden)} matching ${hidden === 1 ? "row" : "rows"}.`,
    ].filter(Boolean).join(" ");
  }

  lacking() {
    return this.partial() ? "Not among the listed rows" : "Not found";
  }

  // Every row that the search and the filter leave, in the order shown.
  save() {
    const rows = this.shown.map((row) => this.columns.map(({ value }) => value(row)));
    const notes = [
      ...this.about(),
      ["Filter", this.filter?.value],
      ["Search", this.query?.value.trim()],
      [this.lacking(), this.missing.join(", ")],
      ["Part of the data", this.partial()],
    ];
    const sheets = { Table: [this.columns.map(({ title }) => title), ...rows], About: notes.filter(([, text]) => text) };
    downloadBlob(`${this.root.id}${this.partial() ? "_partial" : ""}.xlsx`, workbook(sheets));
  }

  resize(pageSize) {
    this.page = Math.floor((this.page * this.pageSize) / pageSize);
    this.pageSize = pageSize;
    this.draw();
  }

  turn(pages) {
    this.page += pages;
    this.draw();
    if (this.root.getBoundingClientRect().top < 0) this.root.scrollIntoView();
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
    this.caveat.textContent = this.partial();
    this.saver.disabled = !total;
    this.saver.title = `Save all ${counted(total)} rows that the search and the filter leave`;
    this.previous.disabled = start === 0;
    this.next.disabled = stop === total;
  }

  line(row) {
    const cells = this.columns.map(({ title, value, show = String, className = "" }) => {
      const content = value(row);
      const cell = element("td", { className }, content === null ? "—" : show(content, row));
      cell.dataset.title = title; // a narrow screen shows it in the cell
      return cell;
    });
    return element("tr", { className: this.chosen?.(row) ? "chosen" : "" }, ...cells);
  }
}
