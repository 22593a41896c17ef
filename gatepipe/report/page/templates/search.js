// Which rows a reader asks for: those with one term in any part of a label, or those that a list names.

const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").trim().toLowerCase();

// A list as Python or R prints it: ['a', 'b'], c("a", "b"), array(['a'], dtype=object) or [1] "a" "b".
const WRAPPED = /^(?:c|list|set|array|Index)?[([{]+([^]*?)(?:[)\]}]*,\s*dtype=.*)?[)\]}]+[,;]?$/;
const LINE_NUMBER = /^\s*\[\d+\]\s/;
const ENTRY = /["“](.*?)["”](?=[\s,;]|$)|['‘](.*?)['’](?=[\s,;]|$)|([^\s,;][^\t,;]*)/g;
const LETTER = /[\p{L}\p{N}]/u;

// One column's labels.
class Labels {
  constructor({ title, value }, rows) {
    this.title = title;
    this.texts = rows.map((row) => folded(value(row) ?? ""));
    this.known = new Set(this.texts);
    this.joined = `\0${[...this.known].join("\0")}\0`; // one long search is far faster than many short ones
  }

  has(term) {
    return this.known.has(folded(term));
  }

  // The labels that hold a term between punctuation, as P01 in sp|P01|ALBU, and those that hold it at all.
  holding(term) {
    const { joined } = this;
    const [asWord, anywhere] = [[], []];
    for (let at = joined.indexOf(term); at >= 0; at = joined.indexOf(term, at + 1)) {
      const label = joined.slice(joined.lastIndexOf("\0", at) + 1, joined.indexOf("\0", at));
      anywhere.push(label);
      if (!LETTER.test(joined[at - 1] + joined[at + term.length])) asWord.push(label);
    }
    return { asWord, anywhere };
  }

  // The entries of a pasted list. Whatever is a label is left in one piece.
  entries(text) {
    const pieces = (line) => [...line.replace(LINE_NUMBER, "").matchAll(ENTRY)].map((m) => m[1] ?? m[2] ?? m[3]);
    const split = (list) => list.split("\n").flatMap((line) => (this.has(line) ? [line] : pieces(line)));
    const inner = text.trim().match(WRAPPED)?.[1];
    const terms = split(inner && !this.has(split(text)[0]) ? inner : text).filter(folded);
    const words = terms.length === 1 && !this.has(terms[0]) ? terms[0].trim().split(/\s+/) : [];
    const isWordList = words.some((word) => this.has(word)) || words.every((word) => this.isWord(word));
    return words.length && isWordList && !this.holding(folded(terms[0])).anywhere.length ? words : terms;
  }

  isWord(term) {
    return this.holding(folded(term)).asWord.length > 0;
  }

  // In a list of whole labels, an absent TP53 must not bring TP53BP1: such an entry is `refused`.
  match(terms) {
    const entries = [...new Map(terms.map((term) => [folded(term), term.trim()]))];
    const found = entries.map(([text, term]) => ({ text, term, ...(this.known.has(text) ? {} : this.holding(text)) }));
    const isClean = ({ text, asWord }) => this.known.has(text) || asWord.length > 0;
    const loose = found.filter(isClean).length <= found.length / 2;
    const match = { field: this.title, labels: new Set(), whole: [], inPart: [], refused: [], missing: [] };
    for (const { text, term, asWord, anywhere } of found) {
      const labels = this.known.has(text) ? [text] : asWord.length || !loose ? asWord : anywhere;
      for (const label of labels) match.labels.add(label);
      const kind = this.known.has(text) ? "whole" : labels.length ? "inPart" : anywhere.length ? "refused" : "missing";
      match[kind].push(term);
    }
    return match;
  }
}

class Search {
  // A field has a `title` and a text `value(row)`.
  constructor(fields, rows) {
    Object.assign(this, { fields, rows });
  }

  get columns() {
    return (this.made ??= this.fields.map((field) => new Labels(field, this.rows)));
  }

  has(term) {
    return this.columns.some((labels) => labels.has(term));
  }

  rowsWhere(test, columns = this.columns) {
    return this.rows.filter((_, place) => columns.some(({ texts }) => test(texts[place])));
  }

  // The set of matching rows and, for a list, the field that it names and what became of its entries.
  find(text) {
    const query = folded(text);
    const rows = query.includes("\n") ? [] : this.rowsWhere((label) => label.includes(query));
    if (rows.length) return { rows: new Set(rows) };
    // One field for the whole list, or the id 7 would also bring all of group 7.
    const fit = ({ whole, inPart }) => 2 * whole.length + inPart.length;
    const [match, labels] = this.columns
      .map((labels) => [labels.match(labels.entries(text)), labels])
      .reduce((a, b) => (fit(b[0]) > fit(a[0]) ? b : a));
    return { ...match, rows: new Set(this.rowsWhere((label) => match.labels.has(label), [labels])) };
  }
}
