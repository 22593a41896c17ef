// An .xlsx file, made in the page. From a CSV file, a spreadsheet would run =1+1 and turn SEPT2 into a date.

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});
const crc32 = (bytes) => ~bytes.reduce((crc, byte) => CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8), -1);
const two = (value) => [value & 255, (value >>> 8) & 255];
const four = (value) => [...two(value), ...two(value >>> 16)];

// A zip archive with no compression, from each file's name and text.
function zipped(files) {
  const [parts, directory] = [[], []];
  let offset = 0;
  for (const entry of Object.entries(files)) {
    const [name, bytes] = entry.map((text) => new TextEncoder().encode(text));
    const sizes = [crc32(bytes), bytes.length, bytes.length, name.length].flatMap(four);
    const fields = [...[20, 0, 0, 0, 33].flatMap(two), ...sizes]; // version, flags, method, time and date
    const header = Uint8Array.from([...four(0x04034b50), ...fields, ...name]);
    directory.push(...four(0x02014b50), ...two(20), ...fields, ...Array(10).fill(0), ...four(offset), ...name);
    parts.push(header, bytes);
    offset += header.length + bytes.length;
  }
  const count = two(Object.keys(files).length);
  const end = [...four(0x06054b50), ...four(0), ...count, ...count, ...four(directory.length), ...four(offset), 0, 0];
  return [...parts, Uint8Array.from([...directory, ...end])];
}

// What follows a cell's address.
function cellXml(value) {
  if (value === null) return "/>";
  if (typeof value === "number") return `><v>${value}</v></c>`;
  const code = (character) => character.charCodeAt(0);
  const text = value
    .slice(0, 32767) // Excel's limit
    .replace(/_(?=x[0-9a-f]{4}_)|[\0-\b\v-\x1f\ufffe\uffff]/gi, (c) => `_x${code(c).toString(16).padStart(4, "0")}_`)
    .replace(/[&<>]/g, (c) => `&#${code(c)};`);
  return ` t="inlineStr" s="1"><is><t xml:space="preserve">${text}</t></is></c>`;
}

// `sheets` holds each sheet's rows by its name. A cell is text, a number or null.
function workbook(sheets) {
  const site = "http://schemas.openxmlformats.org";
  const [main, related] = [`xmlns="${site}/spreadsheetml/2006/main"`, `${site}/officeDocument/2006/relationships`];
  const type = (kind) => `application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}`;
  const each = (items, xml) => items.map(xml).join("");
  const links = (...targets) =>
    `<Relationships xmlns="${site}/package/2006/relationships">${each(
      targets,
      ([kind, file], place) => `<Relationship Id="r${place}" Type="${related}/${kind}" Target="${file}"/>`,
    )}</Relationships>`;
  const names = Object.keys(sheets);
  const parts = [...names.map((_, place) => ["worksheet", `worksheets/sheet${place + 1}.xml`]), ["styles", "styles.xml"]];
  const files = {
    "[Content_Types].xml": `<Types xmlns="${site}/package/2006/content-types">
      <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>${each(
        [["sheet.main", "workbook.xml"], ...parts],
        ([kind, file]) => `<Override PartName="/xl/${file}" ContentType="${type(kind)}+xml"/>`,
      )}</Types>`,
    "_rels/.rels": links(["officeDocument", "xl/workbook.xml"]),
    "xl/_rels/workbook.xml.rels": links(...parts),
    "xl/workbook.xml": `<workbook ${main} xmlns:r="${related}"><sheets>${each(
      names,
      (name, place) => `<sheet name="${name}" sheetId="${place + 1}" r:id="r${place}"/>`,
    )}</sheets></workbook>`,
    // Format 49 is Text, so that a label stays text when it is edited too.
    "xl/styles.xml": `<styleSheet ${main}><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>
      <fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
      <borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>
      <cellXfs><xf xfId="0"/><xf numFmtId="49" xfId="0" applyNumberFormat="1"/></cellXfs>
      <cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
  };
  const letters = (place) => (place < 0 ? "" : letters(Math.floor(place / 26) - 1) + String.fromCharCode(65 + (place % 26)));
  const rowXml = (cells, row) =>
    `<row r="${row + 1}">${each(cells, (cell, place) => `<c r="${letters(place)}${row + 1}"${cellXml(cell)}`)}</row>`;
  names.forEach((name, place) => {
    files[`xl/${parts[place][1]}`] = `<worksheet ${main}><sheetFormatPr defaultColWidth="18" defaultRowHeight="15"/>
      <sheetData>${each(sheets[name], rowXml)}</sheetData></worksheet>`;
  });
  return new Blob(zipped(files), { type: type("sheet") });
}
