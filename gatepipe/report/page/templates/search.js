// Which rows a reader asks for. One term may be any part of a label; the entries of a list must match whole.

const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").trim().toLowerCase();

class Search {
  // A field has a `title` and a text `value(row)`.
  constructor(fields, rows) {
    Object.assign(this, { fields, rows });
  }

  // The set of matching rows and, for a list, the field that it names and the entries that it lacks.
  find(text) {
    this.texts ??= this.fields.map(({ value }) => this.rows.map((row) => folded(value(row) ?? "")));
    const query = folded(text);
    const isList = query.includes("\n");
    const rows = isList ? [] : this.rows.filter((_, place) => this.texts.some((texts) => texts[place].includes(query)));
    if (rows.length || !/[\s,;]/.test(query)) return { rows: new Set(rows) };
    // One field for the whole list, or the id 7 would also bring all of group 7.
    return this.fields.map((_, place) => this.findList(text, place)).reduce((a, b) => (b.found > a.found ? b : a));
  }

  findList(text, place) {
    const known = new Set(this.texts[place]);
    const isKnown = (term) => known.has(folded(term));
    const unquoted = (term) => (isKnown(term) ? term : term.trim().replace(/^(["'])(.*)\1$/, "$2"));
    const entries = (line) => (isKnown(unquoted(line)) ? [line] : line.split(/[\t,;]/));
    let terms = text.split("\n").flatMap(entries).filter(folded);
    const words = terms.length === 1 && !isKnown(unquoted(terms[0])) ? terms[0].trim().split(/\s+/) : [];
    if (words.map(unquoted).some(isKnown)) terms = words;
    const wanted = new Map(terms.map(unquoted).filter(folded).map((term) => [folded(term), term.trim()]));
    const missing = [...wanted.values()].filter((term) => !isKnown(term));
    const rows = new Set(this.rows.filter((_, row) => wanted.has(this.texts[place][row])));
    return { rows, field: this.fields[place].title, found: wanted.size - missing.length, missing };
  }
}
