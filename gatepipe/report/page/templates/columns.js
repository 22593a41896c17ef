// The rows that the page holds, and how each of their columns is shown.

const listing = JSON.parse(document.getElementById("listing").textContent);
const { hypotheses, groups, levels, methods, names } = listing;
const scoredCount = hypotheses.calls.length; // rows with no scores come after these
const range = (length) => Array.from({ length }, (_, place) => place);
const everyHypothesis = range(hypotheses.id.length);
const zName = listing.signed ? "z" : "|z|";

const bits = Object.fromEntries(methods.map(({ name }, place) => [name, 1 << place]));
const rejects = (method, row) => Boolean(hypotheses.calls[row] & bits[method]);
const gained = (other) => (row) => rejects("gate1", row) && !rejects(other, row);
const lost = (other) => (row) => !rejects("gate1", row) && rejects(other, row);
const groupLabel = (row) => groups.label[hypotheses.group[row]] ?? listing.unscoredGroups[row - scoredCount];
const from = (values) => (row) => values[row] ?? null;

const minus = (text) => text.replace("-", "−");
const showZ = (z) => minus(z.toFixed(2));
const showLabel = (text) => element("bdi", {}, text);
const mark = (yes, text, method = "") => element("span", { className: yes ? `yes ${method}` : "no" }, text);

function showChance(value) {
  if (value >= 0.9995) return "≈ 1";
  if (value === 0) return "≈ 0";
  return value >= 0.001 ? value.toFixed(3) : minus(value.toExponential(1));
}

const chanceColumn = (title, value) => ({ title, value, show: showChance });
const labelColumn = (title, value, show = showLabel) => ({ title, value, show, className: "text label", searched: true });
const yesColumn = (title, value, method) => ({
  title,
  value,
  descending: true,
  show: (yes) => mark(yes, yes ? "Yes" : "No", method),
});
const decisionColumn = (method, title) =>
  yesColumn(title, (row) => (row < scoredCount ? Number(rejects(method, row)) : null), method);
const countColumn = (title, counts, method, hint) => ({
  title,
  hint,
  descending: true,
  value: from(counts),
  show: (count) => mark(count, counted(count), method),
});
// No column where the analysis has none of its values.
const ifAny = (values, ...columns) => (values.some((value) => value !== null) ? columns : []);

const groupLink = (group, row) =>
  element("button", { type: "button", onclick: () => panel.visit(group, row) }, showLabel(groups.label[group]));

const column = {
  id: labelColumn(names.id || "Id", (row) => hypotheses.id[row] || null),
  group: labelColumn(
    names.group || "Group",
    (row) => groupLabel(row) || null,
    (label, row) => (row < scoredCount && listing.grouped ? groupLink(hypotheses.group[row], row) : showLabel(label)),
  ),
  z: { title: zName, descending: true, value: from(hypotheses.z), show: showZ },
  lfdr: chanceColumn("Lfdr", from(hypotheses.lfdr)),
  groupLfdr: chanceColumn("Group's Lfdr", (row) => groups.lfdr[hypotheses.group[row]] ?? null),
  gate1: decisionColumn("gate1", "GATE 1"),
  gate2: decisionColumn("gate2", "GATE 2"),
  p: chanceColumn("p", from(hypotheses.p)),
  qvalue: chanceColumn("q-value", from(hypotheses.qvalue)),
  why: {
    title: "Why",
    className: "text why",
    value: (row) => listing.reasons[hypotheses.reason[row]] ?? "Not tested",
  },
};
// The columns that name a row.
const isOwnGroup = (row) => groupLabel(row) === hypotheses.id[row];
const groupColumns = listing.grouped || !everyHypothesis.every(isOwnGroup) ? [column.group] : [];
const levelTitle = names.across || "Level";
const levelColumns = levels ? [labelColumn(levelTitle, (row) => levels.label[levels.ofRow[row]] ?? null)] : [];
const readings = [
  ...ifAny(hypotheses.prior, {
    ...chanceColumn("Prior", from(hypotheses.prior)),
    hint: "The chance of an effect before its own z is seen",
  }),
  ...ifAny(
    hypotheses.direction,
    { title: "Direction", descending: true, value: from(hypotheses.direction), show: (way) => (way > 0 ? "Up" : "Down") },
    { ...chanceColumn("lfsr", from(hypotheses.lfsr)), hint: "The chance that it is null, or of the other sign" },
  ),
];
const isText = ({ values }) => typeof values[0] === "string";
function showKept(value) {
  if (Math.abs(value) >= 1e307) return value > 0 ? "∞" : "−∞";
  return minus(String(Number.isInteger(value) ? value : Number(value.toPrecision(4))));
}
const keptColumns = listing.kept.map((kept) =>
  isText(kept)
    ? labelColumn(kept.title, (row) => kept.values[row] || null)
    : { title: kept.title, value: from(kept.values), show: showKept },
);

const showExpected = (count) => (count < 100 ? count.toFixed(1) : counted(Math.round(count)));
// A menu of the levels, if the table has any.
const levelMenus = !levels ? [] : [
  [
    { title: "All levels" },
    ...levels.label.map((title, level) => ({
      title,
      keep: (row) => levels.ofRow[row] === level,
      caution: `The FDR holds over all levels together. Of GATE 1's ${counted(levels.gate1[level])} discoveries in ` +
        `this one, ${showExpected(levels.expected_false[level])} are expected to be false. A discovery here and ` +
        "not in another level does not show that the two differ.",
    })),
  ],
];

const textOf = (selector) => document.querySelector(selector)?.textContent.replace(/\s+/g, " ").trim();
const about = () => [
  ["Report", textOf("h1")],
  ["Analysis", textOf(".subtitle")],
  ["Can I trust it?", textOf("#void, #verdict .status > :last-child")],
  ["Numbers", "Scores are rounded to four digits, and 1 means yes. The TSV files hold every digit."],
];
const partOf = (listed, all, file) =>
  listed < all ? `This table holds only ${counted(listed)} of ${counted(all)} rows. ${file} has them all.` : "";
