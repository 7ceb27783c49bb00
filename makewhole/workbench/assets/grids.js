// Tables that sort, filter by what they show, add up and save. The data comes from grids.py.
import { jQuery } from "./datatables.js";

const DataTable = jQuery.fn.dataTable;
const [CELLS, MARK, CHOICE] = [0, 1, 2];
const DOLLARS = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const NUMBER = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const FORMATS = { usd: DOLLARS, total: DOLLARS, number: NUMBER, count: NUMBER };
const valueOf = (cell) => (Array.isArray(cell) ? cell[0] : cell);
const shown = (value, format) => (value === null ? "" : format?.format(value + 0) ?? value);

// So that hour 9 comes before hour 10, and UNIT_2 before UNIT_11.
const inWordOrder = new Intl.Collator("en", { numeric: true }).compare;
DataTable.type("words", { order: { asc: inWordOrder, desc: (a, b) => inWordOrder(b, a) } });

// Text only ever enters the page through this, so it cannot become markup.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function keepInAddress(name, value) {
  const address = new URL(location);
  if (value) address.searchParams.set(name, value);
  else address.searchParams.delete(name);
  if (address.href !== location.href) history.replaceState(null, "", address);
}

// As many decimals as any figure of the column has, so that they line up.
function formatOf(kind, values) {
  if (kind !== "number") return FORMATS[kind];
  const decimals = [0, 1, 2, 3].find((places) => values.every((value) => Number(value.toFixed(places)) === value)) ?? 4;
  return new Intl.NumberFormat("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

function columnOf([title, kind], at, rows) {
  const values = rows.map((row) => valueOf(row[CELLS][at])).filter((value) => value !== null), format = formatOf(kind, values);
  return {
    visible: !at || values.length > 0,
    createdCell: (cell, value) => { cell.dataset.name = value === null ? "" : title; },
    data: (row) => row[CELLS][at],
    type: FORMATS[kind] ? "num" : "words",
    className: FORMATS[kind] ? "number" : kind,
    orderSequence: FORMATS[kind] ? ["desc", "asc", ""] : ["asc", "desc", ""],
    render(cell, purpose) {
      const value = valueOf(cell) ?? null;
      if (purpose === "filter") return `${shown(value, format)} ${FORMATS[kind] && value !== null ? value.toFixed(2) : ""}`;
      if (purpose !== "display") return value ?? "";
      return element(Array.isArray(cell) ? "a" : "span", Array.isArray(cell) ? { href: cell[1] } : {}, shown(value, format));
    },
  };
}

// Only rows that the filter lets through are sent, so that nothing is decided unseen.
function ticking(form, visibleRows) {
  const ticked = new Set(), boxes = new Map();
  const all = element("input", { type: "checkbox", ariaLabel: "Tick every row that the filter shows" });
  const tickable = () => visibleRows().map((row) => row[CHOICE]).filter(Boolean);
  const chosen = () => tickable().filter((choice) => ticked.has(choice));
  function update() {
    const count = chosen().length;
    for (const [choice, box] of boxes) box.checked = ticked.has(choice);
    all.checked = count > 0 && count === tickable().length;
    for (const button of form.querySelectorAll("[data-needs-ticks]")) button.disabled = !count;
    const told = form.querySelector("output");
    if (told) told.textContent = count ? `${count} ticked` : "Tick lines below.";
  }
  const set = (choices, on) => { for (const each of choices) ticked[on ? "add" : "delete"](each); update(); };
  all.onchange = () => set(tickable(), all.checked);
  form.addEventListener("formdata", ({ formData }) => chosen().forEach((choice) => formData.append("line", choice)));
  function render(_, purpose, [cells, , choice]) {
    if (purpose !== "display" || !choice) return "";
    const name = cells.slice(0, 6).map(valueOf).filter(Boolean).join(", ");
    if (!boxes.has(choice)) boxes.set(choice, element("input", { type: "checkbox", ariaLabel: `Tick ${name}` }));
    return Object.assign(boxes.get(choice), { onchange: ({ target }) => set([choice], target.checked) });
  }
  return { all, update, column: { data: null, orderable: false, searchable: false, className: "tick", render } };
}

function save({ title, columns }, rows) {
  const value = JSON.stringify({ title, columns, rows: rows.map((row) => row[CELLS].map(valueOf)) });
  const form = element("form", { method: "post", action: document.body.dataset.save, hidden: true }, element("input", { name: "table", value }));
  document.body.append(form);
  form.submit();
  form.remove();
}

function totalOf(rows, kind, at) {
  const values = rows.map((row) => valueOf(row[CELLS][at])).filter((value) => value !== null);
  if (!["total", "count"].includes(kind) || !values.length) return "";
  return shown(values.reduce((cents, value) => cents + Math.round(value * 100), 0) / 100, FORMATS[kind]);
}

export function drawGrid(place) {
  const grid = JSON.parse(place.firstElementChild.textContent), asked = new URLSearchParams(location.search);
  const visibleRows = () => new DataTable.Api(table).rows({ search: "applied" }).data().toArray();
  const form = document.getElementById(place.dataset.ticks);
  const ticks = form && ticking(form, visibleRows);
  const first = ticks ? 1 : 0;
  const heads = grid.columns.map(([title]) => element("th", { scope: "col" }, title.replace(", $", ",\u00a0$")));
  const sums = grid.columns.map(() => element("th"));
  const texts = grid.columns.filter(([, kind]) => !FORMATS[kind]);
  place.classList.toggle("wordy", texts.length > 2 && texts.some(([, kind]) => kind === "prose"));
  const table = element("table", { ariaLabel: grid.title }, element("thead", {}, element("tr", {}, ...(ticks ? [element("th", {}, ticks.all)] : []), ...heads)));
  if (grid.columns.some(([, kind]) => kind === "total")) table.append(element("tfoot", {}, element("tr", {}, ...(ticks ? [element("th")] : []), ...sums)));
  place.append(table);
  const [, sorted, direction] = /^(\d+)(asc|desc)$/.exec(asked.get(`${grid.name}.sort`)) ?? [];
  const isLong = grid.rows.length > grid.page;
  new DataTable(table, {
    data: grid.rows,
    columns: [...(ticks ? [ticks.column] : []), ...grid.columns.map((column, at) => columnOf(column, at, grid.rows))],
    order: sorted in grid.columns ? [[Number(sorted) + first, direction]] : [],
    search: { search: asked.get(`${grid.name}.filter`) ?? "" },
    paging: isLong,
    pageLength: grid.page,
    displayStart: grid.page * Math.max(0, (Number(asked.get(`${grid.name}.page`)) || 1) - 1),
    autoWidth: false,
    language: { search: "", searchPlaceholder: "Filter", info: "_START_ to _END_ of _TOTAL_ rows", zeroRecords: "No row fits the filter." },
    layout: {
      topStart: "search",
      topEnd: element("button", { type: "button", className: "link", onclick: () => save(grid, visibleRows()) }, "Save as a spreadsheet"),
      bottomStart: isLong ? "info" : null,
      bottomEnd: isLong ? "paging" : null,
    },
    createdRow: (row, data) => data[MARK] && row.classList.add(data[MARK]),
    drawCallback() {
      const api = this.api(), rows = visibleRows(), [column, way] = api.order()[0] ?? [];
      grid.columns.forEach(([title, kind], at) => {
        sums[at].textContent = totalOf(rows, kind, at);
        sums[at].dataset.name = sums[at].textContent && title;
      });
      sums[0].textContent = rows.length < grid.rows.length ? `Total of ${rows.length} of ${grid.rows.length} rows` : isLong ? `Total of all ${rows.length} rows` : "Total";
      keepInAddress(`${grid.name}.filter`, api.search());
      keepInAddress(`${grid.name}.sort`, way && `${column - first}${way}`);
      keepInAddress(`${grid.name}.page`, isLong && api.page() > 0 && api.page() + 1);
      ticks?.update();
    },
  });
  place.querySelector("input[type=search]").ariaLabel = `Filter ${grid.title}`;
  Object.assign(table.parentElement, { tabIndex: 0, role: "region", ariaLabel: grid.title }); // so that keys can scroll it
}
