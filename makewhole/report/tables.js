const data = JSON.parse(document.getElementById("data").textContent);
const PAGE_ROWS = 15;
const PHONE_ROWS = 5;
const COLUMN_WIDTH = 110;
const dollars = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const below = new Map(); // what stands under a row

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
  if (!("split" in place.dataset) || isPhone()) return [[first, ...rest]];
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
  if (place.dataset.table === "Reconciliation") all.forEach((row, at) => below.set(row, () => story(row, at)));
  let shown = Math.min(Number(place.dataset.rows ?? PAGE_ROWS), isPhone() ? PHONE_ROWS : Infinity);
  const filter = all.length > shown ? add(place, "input") : null;
  const body = add(place, "div");
  const more = add(place, "button");
  const note = add(place, "p", "", "note");

  function draw() {
    const wanted = (filter?.value ?? "").toLowerCase().replaceAll("$", "").trim();
    const rows = wanted ? all.filter((row) => findable(row).includes(wanted)) : all;
    const most = document.body.classList.contains("printing") ? Infinity : shown;
    body.replaceChildren();
    for (const names of parts(place)) {
      const table = showRows(body, names, rows.slice(0, most));
      if ("total" in place.dataset && rows.length > 1) showTotal(table, names, rows);
    }
    [body, ...body.querySelectorAll("[open] .hours")].forEach(stackIfWide);
    more.hidden = rows.length <= most;
    more.textContent = `Show more (${shown} of ${rows.length} rows)`;
    note.textContent = (wanted ? `${rows.length} of ${all.length} rows have “${filter.value}”. ` : "") +
      (count > all.length ? `This page holds the first ${all.length} of ${count}; an .xlsx report has them all.` : "");
  }
  if (filter) Object.assign(filter, { placeholder: "Filter", type: "search", ariaLabel: "Filter", oninput: draw });
  more.onclick = () => { shown += 10 * PAGE_ROWS; draw(); };
  return draw;
}

function stackIfWide(place) {
  place.classList.remove("stacked");
  place.classList.toggle("stacked", place.scrollWidth > place.clientWidth);
}

const asShown = (name, value) => (typeof value === "number" && name.endsWith("_usd") ? dollars.format(value + 0) : `${value ?? ""}`);

// An amount is found as it is shown, and without its commas.
function findable(row) {
  const text = Object.entries(row).map(([name, value]) => asShown(name, value)).join(" ").toLowerCase().replaceAll("$", "");
  return `${text}\n${text.replaceAll(",", "")}`;
}

function showRows(place, names, rows) {
  const table = add(place, "table");
  const isNumber = (name) => name.endsWith("_usd") || rows.some((row) => typeof row[name] === "number");
  const head = add(add(table, "thead"), "tr", "", "head");
  for (const name of names) add(head, "th", heading(name), isNumber(name) ? "number" : "").title = chargesOf(name);
  for (const row of rows) {
    const line = add(table, "tr", "", row.severity === "error" ? "error" : below.has(row) ? "above" : "");
    for (const name of names) showCell(line, row, name).dataset.name = heading(name);
    if (typeof below.get(row) === "function") below.set(row, below.get(row)()); // once, so that what is open stays open
    if (below.has(row)) Object.assign(add(add(table, "tr"), "td", "", "prose"), { colSpan: names.length }).append(below.get(row));
  }
  return table;
}

function showTotal(table, names, rows) {
  const line = add(table, "tr", "", "total");
  add(line, "td", `All ${rows.length} rows`);
  for (const name of names.slice(1)) {
    const cents = name.endsWith("_usd") ? rows.reduce((sum, row) => sum + Math.round(100 * row[name]), 0) : null;
    add(line, "td", cents === null ? "" : dollars.format(cents / 100), "number").dataset.name = heading(name);
  }
}

// What is told under a line that differs.
function story({ leads, decision }, at) {
  const place = document.createElement("div");
  for (const text of [decision, ...(leads ?? "").split("\n")].filter(Boolean)) add(place, "p", text);
  if (!(at in data.workings.lines)) return place;
  const { hours, steps, note } = data.workings.lines[at];
  const fold = add(place, "details");
  add(fold, "summary", "Hours and derivation");
  add(fold, "p", hours.length ? "Where the amounts differ, each row rounded to the cent:" : "The two amounts cannot be set side by side by hour.", "note");
  if (hours.length) showRows(add(fold, "div", "", "hours"), Object.keys(hours[0]), hours);
  fold.ontoggle = () => fold.querySelectorAll(".hours").forEach(stackIfWide);
  if (steps.length) {
    add(fold, "p", "How ours came about. Below its head, what is paid is positive; in a line that only ever charges, what is charged.", "note");
    showRows(add(fold, "div", "", "steps"), Object.keys(steps[0]), steps);
  }
  add(fold, "p", note, "note");
  return place;
}

function chargesOf(name) {
  return records("By charge").filter((row) => `${row.charge_code}_usd` === name).map((row) => row.charge).join(", ");
}

function showCell(line, row, name) {
  const value = row[name] ?? "";
  if (typeof value === "number") return add(line, "td", asShown(name, value), "number");
  if (name === "step") {
    const cell = add(line, "td", value.trimStart(), "prose");
    cell.style.paddingLeft = `${6 + (isPhone() ? 1 : 3) * value.search(/\S|$/)}px`;
    return cell;
  }
  const isCharted = (chart) => chart.resource === value && chart.day === (row.trading_day ?? chart.day);
  const at = name === "resource_id" ? data.charts.findIndex(isCharted) : -1;
  const kind = value.length > 32 || (value.length > 24 && value.includes(" ")) ? "prose" : "";
  if (at < 0) return add(line, "td", value, kind);
  const cell = add(line, "td", "", kind);
  add(cell, "button", value, "link").onclick = () => chooseDay(at);
  return cell;
}
