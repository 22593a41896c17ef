// The report's tables, and the links between them.

const someRows = partOf(everyHypothesis.length, listing.rowCount, "hypotheses.tsv");
const listedDiscoveries = everyHypothesis.filter((row) => rejects("gate1", row)).length;
const someDiscoveries = `GATE 1 discoveries listed here: ${counted(listedDiscoveries)} of ${counted(listing.discoveryCount)}.`;
const foundBy = ({ name, label }) => ({ title: `${label} discoveries`, keep: (row) => rejects(name, row) });
const isMain = ({ name }) => ["gate1", "gate2", "bh"].includes(name);

const tables = {};
const panel = new GroupPanel(document.getElementById("members"), () => tables.groups.draw());
const common = {
  about,
  open: (row) => row < scoredCount && panel.visit(hypotheses.group[row], row),
  whereIs(term) {
    if (tables.hypotheses.search.has(term) || tables.groups.search.has(term)) return "In the data, but not in this table";
    return someRows ? "Not listed on this page, but may be in the TSV files" : "Not found";
  },
};

tables.groups = new Table(document.getElementById("groups"), {
  ...common,
  rows: range(groups.label.length),
  pageSize: 8,
  open: (group) => panel.visit(group),
  partial: () => partOf(groups.label.length, listing.groupCount, "groups.tsv"),
  chosen: (group) => group === panel.group,
  columns: [
    labelColumn(column.group.title, from(groups.label), (_, group) => groupLink(group)),
    { title: "Size", descending: true, value: from(groups.size), show: counted },
    chanceColumn("Lfdr", from(groups.lfdr)),
    { ...chanceColumn("q-value", from(groups.qvalue)), hint: "The least FDR among groups at which it is selected" },
    { ...yesColumn("Selected", from(groups.selected), "gate2"), hint: "Whether GATE 2 selected the group" },
    countColumn("GATE 2", groups.gate2, "gate2", "The group's GATE 2 discoveries"),
    countColumn("GATE 1", groups.gate1, "gate1", "The group's GATE 1 discoveries"),
    ...ifAny(
      groups.up,
      countColumn("Up", groups.up, "", "Its GATE 1 discoveries with a positive effect"),
      countColumn("Down", groups.down, "", "Its GATE 1 discoveries with a negative effect"),
    ),
    ...ifAny(groups.effect, {
      title: "Effect",
      hint: "The median effect of all its tested members, in the input's units",
      descending: true,
      value: from(groups.effect),
      show: showKept,
    }),
  ],
  menus: [[{ title: "All groups" }, { title: "Selected by GATE 2", keep: from(groups.selected) }]],
});
tables.groups.body.addEventListener("click", ({ target }) => {
  if (!target.closest("button")) target.closest("tr")?.querySelector("button")?.click();
});

tables.hypotheses = new Table(document.getElementById("hypotheses"), {
  ...common,
  rows: everyHypothesis,
  partial: () => someRows && `${someRows} ${someDiscoveries}`,
  columns: [
    column.id,
    column.group,
    column.z,
    column.p,
    column.lfdr,
    column.groupLfdr,
    column.qvalue,
    column.gate1,
    column.gate2,
    decisionColumn("bh", "BH"),
    column.why,
    ...readings,
    ...keptColumns,
  ],
  menus: [
    [
      { title: "All hypotheses" },
      ...methods.filter(isMain).map(foundBy),
      { title: "GATE 1 and BH", keep: (row) => rejects("gate1", row) && rejects("bh", row) },
      { title: "GATE 1 but not BH", keep: gained("bh") },
      { title: "BH but not GATE 1", keep: lost("bh") },
      ...(scoredCount < everyHypothesis.length ? [{ title: "Not tested", keep: (row) => row >= scoredCount }] : []),
      ...methods.filter((method) => !isMain(method)).map((method) => ({ ...foundBy(method), rare: true })),
    ],
  ],
});

if (document.getElementById("changes")) {
  const [isGain, isLoss] = [gained(listing.pooled), lost(listing.pooled)];
  const shift = (row) => Math.abs(hypotheses.lfdr[row] - hypotheses.pooled[row]);
  const largestFirst = (changed) => everyHypothesis.filter(changed).sort((a, b) => shift(b) - shift(a));
  const [gains, losses] = [largestFirst(isGain), largestFirst(isLoss)];
  const inTurn = range(Math.max(gains.length, losses.length)).flatMap((place) => [gains[place], losses[place]]);
  tables.changes = new Table(document.getElementById("changes"), {
    rows: inTurn.filter((row) => row !== undefined),
    pageSize: 6,
    ...common,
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
    menus: [[{ title: "Gained and lost" }, { title: "Gained", keep: isGain }, { title: "Lost", keep: isLoss }]],
  });
}

for (const link of document.querySelectorAll("a[data-filter]")) {
  link.addEventListener("click", () => tables[link.hash.slice(1)].filterBy(link.dataset.filter));
}
panel.open(0);
