// The report's tables, and the view of one group.

const listing = JSON.parse(document.getElementById("listing").textContent);
const { hypotheses, groups, methods, names } = listing;
const scoredCount = hypotheses.calls.length; // rows with no scores come after these
const range = (length) => Array.from({ length }, (_, place) => place);
const everyHypothesis = range(hypotheses.id.length);
const zName = listing.signed ? "z" : "|z|";
const evenlySpaced = new Set(listing.evenlySpaced);
let openedGroup = 0;
let members = [];
let plotted = [];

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

// From its logarithm, since lambda itself is too small for a number in a large group.
function showLambda(log10) {
  if (Math.abs(log10) < 3) return String(Number((10 ** log10).toPrecision(2)));
  const [digits, carry] = (10 ** (log10 - Math.floor(log10))).toExponential(1).split("e");
  return minus(`${digits}e${Math.floor(log10) + Number(carry)}`);
}

function groupLink(group) {
  const onclick = (event) => {
    event.stopPropagation();
    openGroup(group);
    const panel = document.getElementById("members");
    panel.focus({ preventScroll: true });
    panel.scrollIntoView({ block: "nearest" });
  };
  return element("button", { type: "button", onclick }, showLabel(groups.label[group]));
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
const countColumn = (method, title) => ({
  title,
  hint: `The group's ${title} discoveries`,
  descending: true,
  value: from(groups[method]),
  show: (count) => mark(count, counted(count), method),
});

const column = {
  id: labelColumn(names.id || "Id", (row) => hypotheses.id[row] || null),
  group: labelColumn(
    names.group || "Group",
    (row) => groupLabel(row) || null,
    (label, row) => (row < scoredCount ? groupLink(hypotheses.group[row]) : showLabel(label)),
  ),
  z: { title: zName, descending: true, value: from(hypotheses.z), show: showZ },
  lfdr: chanceColumn("Lfdr", from(hypotheses.lfdr)),
  groupLfdr: chanceColumn("Group's Lfdr", (row) => groups.lfdr[hypotheses.group[row]] ?? null),
  gate1: decisionColumn("gate1", "GATE 1"),
  gate2: decisionColumn("gate2", "GATE 2"),
};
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

const textOf = (selector) => document.querySelector(selector)?.textContent.replace(/\s+/g, " ").trim();
const about = () => [
  ["Report", textOf("h1")],
  ["Analysis", textOf(".subtitle")],
  ["Can I trust it?", textOf("#void, #verdict .status > :last-child")],
  ["Numbers", "Scores are rounded to four digits, and 1 means yes. The TSV files hold every digit."],
];
const partOf = (listed, all, file) =>
  listed < all ? `This table holds only ${counted(listed)} of ${counted(all)} rows. ${file} has them all.` : "";
const someRows = partOf(everyHypothesis.length, listing.rowCount, "hypotheses.tsv");
const listedDiscoveries = everyHypothesis.filter((row) => rejects("gate1", row)).length;
const someDiscoveries = `GATE 1 discoveries listed here: ${counted(listedDiscoveries)} of ${counted(listing.discoveryCount)}.`;
const foundBy = ({ name, label }) => ({ title: `${label} discoveries`, keep: (row) => rejects(name, row) });
const isMain = ({ name }) => ["gate1", "gate2", "bh"].includes(name);

const groupTable = new Table(document.getElementById("groups"), {
  rows: range(groups.label.length),
  pageSize: 12,
  about,
  partial: () => partOf(groups.label.length, listing.groupCount, "groups.tsv"),
  chosen: (group) => group === openedGroup,
  columns: [
    labelColumn(column.group.title, from(groups.label), (_, group) => groupLink(group)),
    { title: "Size", descending: true, value: from(groups.size), show: counted },
    chanceColumn("Lfdr", from(groups.lfdr)),
    countColumn("gate1", "GATE 1"),
    countColumn("gate2", "GATE 2"),
    { ...yesColumn("Selected", from(groups.selected), "gate2"), hint: "Whether GATE 2 selected the group" },
  ],
  filters: [
    { title: "All groups" },
    { title: "With a GATE 1 discovery", keep: from(groups.gate1) },
    { title: "Selected by GATE 2", keep: from(groups.selected) },
  ],
});
document.getElementById("all-selected")?.addEventListener("click", () => {
  groupTable.query.value = "";
  groupTable.filter.value = "Selected by GATE 2";
  groupTable.select();
});
groupTable.body.addEventListener("click", (event) => event.target.closest("tr")?.querySelector("button")?.click());

const memberTable = new Table(document.getElementById("members"), {
  pageSize: 8,
  about: () => [...about(), [column.group.title, groups.label[openedGroup]]],
  partial: () => partOf(members.length, groups.size[openedGroup], "hypotheses.tsv"),
  columns: [column.id, column.z, column.lfdr, column.gate1, column.gate2, ...keptColumns],
});

new Table(document.getElementById("hypotheses"), {
  rows: everyHypothesis,
  about,
  partial: () => someRows && `${someRows} ${someDiscoveries}`,
  columns: [
    column.id,
    column.group,
    column.z,
    chanceColumn("p", from(hypotheses.p)),
    column.lfdr,
    column.groupLfdr,
    chanceColumn("q-value", from(hypotheses.qvalue)),
    column.gate1,
    column.gate2,
    decisionColumn("bh", "BH"),
    ...keptColumns,
  ],
  filters: [
    { title: "All hypotheses" },
    ...methods.filter(isMain).map(foundBy),
    { title: "GATE 1 but not BH", keep: gained("bh") },
    { title: "BH but not GATE 1", keep: lost("bh") },
    ...(scoredCount < everyHypothesis.length ? [{ title: "Not tested", keep: (row) => row >= scoredCount }] : []),
    ...methods.filter((method) => !isMain(method)).map((method) => ({ ...foundBy(method), rare: true })),
  ],
});

if (document.getElementById("changes")) {
  const [isGain, isLoss] = [gained(listing.pooled), lost(listing.pooled)];
  const shift = (row) => Math.abs(hypotheses.lfdr[row] - hypotheses.pooled[row]);
  const largestFirst = (changed) => everyHypothesis.filter(changed).sort((a, b) => shift(b) - shift(a));
  const [gains, losses] = [largestFirst(isGain), largestFirst(isLoss)];
  const inTurn = range(Math.max(gains.length, losses.length)).flatMap((place) => [gains[place], losses[place]]);
  new Table(document.getElementById("changes"), {
    rows: inTurn.filter((row) => row !== undefined),
    pageSize: 6,
    about,
    partial: () => partOf(gains.length + losses.length, listing.changeCount, "hypotheses.tsv"),
    columns: [
      column.id,
      column.group,
      column.z,
      chanceColumn("Pooled Lfdr", from(hypotheses.pooled)),
      column.lfdr,
      column.groupLfdr,
      {
        title: "Change",
        value: (row) => (isGain(row) ? "Gained" : "Lost"),
        show: (change) => mark(true, change, change === "Gained" ? "gate1" : ""),
      },
      ...keptColumns,
    ],
    filters: [{ title: "Gained and lost" }, { title: "Gained", keep: isGain }, { title: "Lost", keep: isLoss }],
  });
}

function openGroup(group) {
  openedGroup = group;
  const panel = document.getElementById("members");
  members = range(scoredCount).filter((row) => hypotheses.group[row] === group);
  const size = groups.size[group];
  const lambda = groups.log10Lambda[group];
  const partial = members.length < size;
  // The listed rows of a large group lean to the strongest. Evenly spaced ones show its true shape.
  const spaced = partial ? members.filter((row) => evenlySpaced.has(row)) : [];
  plotted = spaced.length ? spaced : members;
  panel.querySelector("h3 bdi").textContent = groups.label[group];
  panel.querySelector("p.aside").textContent = [
    `${counted(size)} ${size === 1 ? "hypothesis" : "hypotheses"}`,
    partial ? `, of which this page lists ${counted(members.length)}, favouring the strongest. ` : ". ",
    spaced.length ? `The dots are ${counted(spaced.length)} evenly spaced members. ` : "",
    `The group's Lfdr is ${showChance(groups.lfdr[group])}. `,
    groups.selected[group] ? "Selected by GATE\u00a02." : "Not selected by GATE\u00a02.",
    lambda === null ? "" : ` At this size, the model weighs a group's evidence by λ\u00a0=\u00a0${showLambda(lambda)}.`,
  ].join("");
  memberTable.setRows(members);
  groupTable.draw();
  drawStrip();
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// The members' z-scores along a line, spread upwards so that close ones stay apart.
function drawStrip() {
  const strip = document.querySelector("#members .strip");
  const [width, height, margin, maxDots] = [strip.clientWidth, 78, 12, 600];
  const rows = [...plotted].sort((a, b) => hypotheses.z[a] - hypotheses.z[b]);
  const low = Math.min(hypotheses.z[rows[0]] ?? 0, listing.signed ? listing.nullMean - 3 : 0);
  const high = Math.max(hypotheses.z[rows.at(-1)] ?? 0, listing.nullMean + 3);
  const x = (z) => margin + ((width - 2 * margin) * (z - low)) / (high - low);
  const svg = shape("svg", {
    viewBox: `0 0 ${width} ${height + 18}`,
    role: "img",
    "aria-label": "The z-scores of the group's members",
  });

  const power = 10 ** Math.floor(Math.log10((high - low) / 7));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= (high - low) / 7);
  for (let tick = Math.ceil(low / step); tick * step <= high; tick++) {
    const z = Number((tick * step).toPrecision(6));
    svg.append(
      shape("line", { x1: x(z), x2: x(z), y1: 0, y2: height, class: z ? "" : "null" }),
      shape("text", { x: x(z), y: height + 14 }, z ? minus(String(z)) : `${zName} = 0`),
    );
  }
  const dots = Math.min(rows.length, maxDots);
  for (const place of range(dots)) {
    const row = rows[Math.round((place * (rows.length - 1)) / Math.max(dots - 1, 1))];
    const lift = ((0.5 + place * 0.618) % 1) - 0.5;
    const dot = {
      cx: x(hypotheses.z[row]),
      cy: height / 2 + lift * (height - 14),
      r: dots > 100 ? 2.8 : 4.2,
      class: `by${rejects("gate1", row) ? " first" : ""}${rejects("gate2", row) ? " second" : ""}`,
    };
    svg.append(shape("circle", dot, shape("title", {}, `${hypotheses.id[row]}: ${showZ(hypotheses.z[row])}`)));
  }
  strip.replaceChildren(svg);
}

openGroup(0);
const saveStrip = () => saveDrawing("group.svg", document.querySelector("#members .strip svg"));
document.querySelector("#members .key").append(saveButton("Save SVG", saveStrip));
addEventListener("resize", drawStrip);
