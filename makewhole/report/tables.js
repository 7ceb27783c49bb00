const data = JSON.parse(document.getElementById("data").textContent);
const PAGE_ROWS = 15;
const PHONE_ROWS = 5;
const COLUMN_WIDTH = 110;
const dollars = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

// Users' text reaches the page only as textContent, and reaches Plotly, which reads some HTML, only escaped.
function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function records(title) {
  const { names, rows } = data.tables[title];
  return rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
}

const heading = (name) => name.replace(/_usd$/, "\u00a0$").replace("resource_id", "resource").replaceAll("_", " ").replace(/^iso/, "ISO").replace(/^sc id$/, "coordinator");

// The columns of each part. With data-split, those that do not fit go on in another part, after the first again.
function parts(place) {
  const hidden = (place.dataset.hide ?? "").split(" ");
  const [first, ...rest] = data.tables[place.dataset.table].names.filter((name) => !hidden.includes(name));
  if (!("split" in place.dataset) || innerWidth <= PHONE_WIDTH) return [[first, ...rest]];
  const count = Math.ceil(rest.length / Math.max(1, Math.floor(place.clientWidth / COLUMN_WIDTH) - 1));
  const each = Math.ceil(rest.length / count);
  return Array.from({ length: count }, (_, at) => [first, ...rest.slice(at * each, (at + 1) * each)]);
}

// Returns the function that draws it again, for when its width has changed.
function showTable(place) {
  const { count } = data.tables[place.dataset.table];
  const all = records(place.dataset.table);
  if (!all.length) {
    add(place, "p", place.dataset.none ?? "None.", "note");
    return () => {};
  }
  const filter = all.length > PAGE_ROWS ? add(place, "input") : null;
  const body = add(place, "div");
  const more = add(place, "button");
  const note = add(place, "p", "", "note");
  let shown = Math.min(Number(place.dataset.rows ?? PAGE_ROWS), innerWidth <= PHONE_WIDTH ? PHONE_ROWS : Infinity);

  function draw() {
    const wanted = filter ? filter.value.toLowerCase() : "";
    const rows = all.filter((row) => Object.values(row).join(" ").toLowerCase().includes(wanted));
    body.replaceChildren();
    body.className = "";
    for (const names of parts(place)) showRows(add(body, "table"), names, rows.slice(0, shown));
    body.classList.toggle("stacked", body.scrollWidth > body.clientWidth);
    more.hidden = rows.length <= shown;
    more.textContent = `Show more (${shown} of ${rows.length} rows)`;
    note.textContent = count > all.length ? `This page holds the first ${all.length} of ${count}; an .xlsx report has them all.` : "";
  }
  if (filter) Object.assign(filter, { placeholder: "Filter", type: "search", ariaLabel: "Filter", oninput: draw });
  more.onclick = () => { shown += 10 * PAGE_ROWS; draw(); };
  place.closest("details")?.addEventListener("toggle", draw);
  draw();
  return draw;
}

function showRows(table, names, rows) {
  const isNumber = (name) => name.endsWith("_usd") || rows.some((row) => typeof row[name] === "number");
  const head = add(table, "tr", "", "head");
  for (const name of names) add(head, "th", heading(name), isNumber(name) ? "number" : "").title = chargesOf(name);
  for (const row of rows) {
    const line = add(table, "tr", "", row.severity === "error" ? "error" : "");
    for (const name of names) showCell(line, row, name).dataset.name = heading(name);
  }
}

function chargesOf(name) {
  return records("By charge").filter((row) => `${row.charge_code}_usd` === name).map((row) => row.charge).join(", ");
}

function showCell(line, row, name) {
  const value = row[name] ?? "";
  if (typeof value === "number") return add(line, "td", name.endsWith("_usd") ? dollars.format(value + 0) : value, "number");
  const isCharted = (chart) => chart.resource === value && chart.day === (row.trading_day ?? chart.day);
  const at = name === "resource_id" ? data.charts.findIndex(isCharted) : -1;
  const kind = value.length > 32 || (value.length > 24 && (value.includes(" ") || name === "leads")) ? "prose" : "";
  if (at < 0) return add(line, "td", value, kind);
  const cell = add(line, "td", "", kind);
  add(cell, "button", value, "link").onclick = () => chooseDay(at);
  return cell;
}
