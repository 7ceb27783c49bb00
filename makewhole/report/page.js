"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const PAGE_ROWS = 15;
const BARS = 12;
const COLOUR = { blue: "#0072b2", orange: "#e69f00", green: "#009e73", red: "#d55e00", grey: "#7a8591" };
const dollars = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const chooser = document.getElementById("resource-day");

// Users' text reaches the page only as textContent, and reaches Plotly, which reads some HTML, only escaped.
function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}
const label = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function records(title) {
  const { names, rows } = data.tables[title];
  return rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
}

function plot(id, traces, layout) {
  const common = {
    height: 300,
    margin: { l: 60, r: 16, t: 30, b: 36 },
    font: { family: "system-ui, sans-serif", size: 12 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
  };
  Plotly.react(id, traces, { ...common, ...layout }, { responsive: true, displayModeBar: false });
}

function showTable(place) {
  const { names, count } = data.tables[place.dataset.table];
  const all = records(place.dataset.table);
  if (!all.length) return add(place, "p", "None.", "note");
  const filter = all.length > PAGE_ROWS ? add(place, "input") : null;
  const table = add(place, "table");
  const note = add(place, "p", "", "note");
  const more = add(place, "button", "Show more");
  const isNumber = (name) => all.some((row) => typeof row[name] === "number");
  const numbers = new Set(names.filter(isNumber));
  let shown = PAGE_ROWS;

  function draw() {
    const wanted = filter ? filter.value.toLowerCase() : "";
    const rows = all.filter((row) => Object.values(row).join(" ").toLowerCase().includes(wanted));
    table.replaceChildren();
    const head = add(table, "tr");
    for (const name of names) add(head, "th", name.replace(/_usd$/, " $").replaceAll("_", " "), numbers.has(name) ? "number" : "");
    for (const row of rows.slice(0, shown)) {
      const line = add(table, "tr", "", row.severity === "error" ? "error" : "");
      for (const name of names) showCell(line, row, name);
    }
    more.hidden = rows.length <= shown;
    note.textContent = (more.hidden ? "" : `${shown} of ${rows.length} rows. `) +
      (count > all.length ? `This page holds the first ${all.length} of ${count}; an .xlsx report has them all.` : "");
  }
  if (filter) Object.assign(filter, { placeholder: "Filter", type: "search", ariaLabel: "Filter", oninput: draw });
  more.onclick = () => { shown += 10 * PAGE_ROWS; draw(); };
  draw();
}

function showCell(line, row, name) {
  const value = row[name] ?? "";
  if (typeof value === "number") return add(line, "td", name.endsWith("_usd") ? dollars.format(value + 0) : value, "number");
  const isCharted = (chart) => chart.resource === value && chart.day === (row.trading_day ?? chart.day);
  const at = name === "resource_id" ? data.charts.findIndex(isCharted) : -1;
  if (at < 0) return add(line, "td", value, value.length > 50 ? "prose" : "");
  add(add(line, "td"), "button", value, "link").onclick = () => {
    chooser.value = at;
    showDay();
    chooser.scrollIntoView({ block: "center" });
  };
}

function showDay() {
  const { day, rows } = data.charts[chooser.value];
  const clock = data.clocks[day];
  const byInterval = new Map(rows.map((row) => [row[0], row]));
  const x = clock.map((_, at) => at);
  const column = (place, absent) => x.map((at) => byInterval.get(at)?.[place] ?? absent);
  const running = (values) => { let sum = 0; return values.map((value) => (sum += value)); };
  const line = (name, y, color, more = {}) =>
    ({ name, x, y, text: clock, mode: "lines", line: { color, shape: "hv", width: 2, ...more }, hovertemplate: "%{text}  %{y:,.2f}" });
  const ticks = x.filter((at) => /^(00|03|06|09|12|15|18|21):00$/.test(clock[at]));
  const xaxis = { tickvals: ticks, ticktext: ticks.map((at) => clock[at]), unifiedhovertitle: { text: " " } };
  const rerated = column(5, null);
  plot("levels", [
    line("Schedule", column(1, 0), "#b9c6d3", { width: 6 }),
    line("Dispatch", column(2, 0), COLOUR.blue),
    line("Meter", column(3, 0), COLOUR.green, { width: 1 }),
    line("Registered PMin", column(4, null), COLOUR.grey, { dash: "dot", width: 1 }),
    ...(rerated.some((mw) => mw !== null) ? [line("Re-rated minimum load", rerated, COLOUR.red, { width: 3 })] : []),
  ], { xaxis, yaxis: { title: { text: "MW" } }, hovermode: "x unified" });
  plot("money", [
    line("Bid cost so far, all markets", running(column(6, 0)), COLOUR.orange, { shape: "linear" }),
    line("Revenue so far", running(column(7, 0)), COLOUR.blue, { shape: "linear" }),
  ], { xaxis: { ...xaxis }, yaxis: { tickformat: "$,.0f", automargin: true }, hovermode: "x unified" });
}

function bars(id, names, series, layout = {}) {
  if (!names.length) return;
  const y = names.map((_, at) => at);
  const trace = ([name, x, color]) => ({ name, x, y, type: "bar", orientation: "h", marker: { color }, hovertemplate: "%{x:$,.2f}" });
  plot(id, series.map(trace), {
    height: Math.max(140, 70 + 22 * names.length),
    xaxis: { tickformat: "$,.0f" },
    yaxis: { tickvals: y, ticktext: names.map(label), autorange: "reversed", automargin: true, ticklabelstandoff: 6 },
    ...layout,
  });
}

function showBars() {
  const charges = records("By charge");
  const paid = charges.map((row) => row.paid_usd);
  bars("charges", charges.map((row) => row.charge), [["Paid", paid, paid.map((usd) => (usd < 0 ? COLOUR.red : COLOUR.blue))]]);

  const uplifts = records("Uplift").slice(0, BARS);
  bars("uplifts", uplifts.map((row) => `${row.resource_id} ${row.trading_day} ${row.market}`), [
    ["Uplift", uplifts.map((row) => row.uplift_usd), COLOUR.orange],
  ]);

  const lastOfWindow = new Map(records("Supplemental revenues").map((row) => [`${row.resource_id}, from ${row.window_start}`, row]));
  const used = ([, row]) => row.running_usd / row.cap_usd;
  const windows = [...lastOfWindow].filter(([, row]) => row.cap_usd > 0).sort((a, b) => used(b) - used(a)).slice(0, BARS);
  bars("caps", windows.map((window) => `${window[0]}: ${Math.floor(100 * used(window))}%`), [
    ["Cap of the 30-day window", windows.map(([, row]) => row.cap_usd), "#d5dce3"],
    ["Accrued", windows.map(([, row]) => row.running_usd), COLOUR.green],
  ], { barmode: "overlay" });
}

document.title = document.getElementById("title").textContent = data.title;
document.getElementById("made-by").textContent = data.made_by;
for (const [name, value] of Object.entries(data.figures)) {
  const figure = add(document.getElementById("figures"), "div");
  add(figure, "dt", name);
  add(figure, "dd", value);
}
document.querySelectorAll("[data-table]").forEach(showTable);
data.charts.forEach((chart, at) => { add(chooser, "option", `${chart.resource}, ${chart.day}`).value = at; });
if (data.resource_days > data.charts.length) {
  document.getElementById("charted-note").textContent = `Charted: ${data.charts.length} of ${data.resource_days} ` +
    "resource-days, those with re-rates or the largest uplifts. The option --resource adds another.";
}
chooser.onchange = showDay;
if (data.charts.length) showDay();
showBars();
for (const figure of data.net_benefits) {
  const section = document.createElement("section");
  section.className = "wide";
  document.querySelector("main").prepend(section);
  Plotly.newPlot(add(section, "div"), figure.data, figure.layout, { displayModeBar: false, responsive: true });
}
document.body.dataset.drawn = "yes";
