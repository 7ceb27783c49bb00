const BARS = 12;
const COLOUR = { blue: "#0072b2", orange: "#e69f00", green: "#009e73", red: "#d55e00", grey: "#7a8591", pale: "#b9c6d3" };
const chooser = document.getElementById("resource-day");
const label = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function plot(id, traces, layout) {
  const common = {
    height: 340,
    margin: { l: 50, r: 24, t: 30, b: 28 },
    font: { family: "system-ui, sans-serif", size: 12 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal", font: { size: 11 } },
  };
  Plotly.react(id, traces, { ...common, ...layout }, { responsive: true, displayModeBar: false });
}

function chooseDay(at) {
  chooser.value = at;
  showDay();
  chooser.scrollIntoView({ block: "center" });
}

function showDay() {
  const { day, rows, differing } = data.charts[chooser.value];
  const clock = data.clocks[day];
  const narrow = innerWidth <= PHONE_WIDTH;
  const byInterval = new Map(rows.map((row) => [row[0], row]));
  const x = clock.map((_, at) => at);
  const column = (name, absent = null) => x.map((at) => byInterval.get(at)?.[data.series.indexOf(name)] ?? absent);
  const running = (values) => { let sum = 0; return values.map((value) => (sum += value)); };
  const line = (name, y, color, more = {}, yaxis = "y") =>
    ({ name, x, y, yaxis, text: clock, mode: "lines", line: { color, shape: "hv", width: 2, ...more }, hovertemplate: "%{text}  %{y:,.2f}" });
  const ticks = x.filter((at) => clock[at].endsWith(":00") && parseInt(clock[at], 10) % (narrow ? 6 : 3) === 0);
  const xaxis = { tickvals: ticks, ticktext: ticks.map((at) => clock[at]), range: [0, x.length], unifiedhovertitle: { text: " " } };
  const hasValues = (trace) => trace.y.some((value) => value !== null);

  plot("levels", [
    line("Schedule", column("schedule", 0), COLOUR.pale, { width: 6 }),
    line("Dispatch", column("dispatch", 0), COLOUR.blue),
    line("Meter", column("meter", 0), COLOUR.green, { width: 1 }),
    line("Registered PMin", column("pmin"), COLOUR.grey, { dash: "dot", width: 1 }),
    line("Re-rated minimum load", column("rerated"), COLOUR.red, { width: 3 }),
    line("IFM price", column("ifm_price"), "#4b5563", {}, "y2"),
    line("FMM price", column("fmm_price"), "#cc79a7", { width: 1 }, "y2"),
    line("RTD price", column("rtd_price"), COLOUR.orange, { width: 1 }, "y2"),
  ].filter(hasValues), {
    height: narrow ? 480 : 340,
    xaxis: { ...xaxis, anchor: "y2", ticklabelstandoff: 6 },
    yaxis: { title: { text: "MW" }, domain: [0.4, 1] },
    yaxis2: { title: { text: "$/MWh" }, domain: [0, 0.33] },
    shapes: differing.map(band),
    hovermode: "x unified",
    hoversubplots: "axis",
  });
  plot("money", [
    line("Bid cost so far, all markets", running(column("cost", 0)), COLOUR.orange, { shape: "linear" }),
    line("Revenue so far", running(column("revenue", 0)), COLOUR.blue, { shape: "linear" }),
  ], { xaxis, yaxis: { tickformat: "$,.0f", automargin: true }, shapes: differing.map(band), hovermode: "x unified" });
  document.getElementById("differing-note").textContent = differing.length
    ? `Shaded, where the ISO differs: ${differing.map((span) => spanInWords(span, clock)).join("; ")}.`
    : "";
}

function band({ first, last }) {
  return { type: "rect", yref: "paper", x0: first, x1: last + 1, y0: 0, y1: 1, fillcolor: "rgba(213,94,0,0.16)", line: { width: 0 }, layer: "below" };
}

function spanInWords({ first, last, intervals, cause }, clock) {
  const some = intervals < last - first + 1 ? `in ${intervals} of the intervals ` : "";
  return `${cause} ${some}from ${clock[first]} to ${clock[last + 1] ?? "24:00"}`;
}

function bars(id, names, series, layout = {}) {
  if (!names.length) return;
  const y = names.map((_, at) => at);
  const narrow = innerWidth <= PHONE_WIDTH;
  const trace = ([name, x, color]) => ({ name, x, y, type: "bar", orientation: "h", marker: { color }, hovertemplate: "%{x:$,.2f}" });
  plot(id, series.map(trace), {
    height: Math.max(140, 70 + 22 * names.length),
    xaxis: { tickformat: "$~s", nticks: narrow ? 3 : 6, tickangle: 0 },
    yaxis: { tickvals: y, ticktext: names.map(label), tickfont: { size: narrow ? 10 : 12 }, autorange: "reversed", automargin: true, ticklabelstandoff: 6 },
    ...layout,
  });
}

function showBars() {
  const charges = records("By charge").sort((a, b) => Math.abs(b.amount_usd) - Math.abs(a.amount_usd)).slice(0, BARS);
  const amounts = charges.map((row) => row.amount_usd);
  bars("charges", charges.map((row) => row.charge), [["Amount", amounts, amounts.map((usd) => (usd > 0 ? COLOUR.red : COLOUR.blue))]]);

  const uplifts = records("Uplift").slice(0, BARS);
  bars("uplifts", uplifts.map((row) => `${row.resource_id} ${row.trading_day} ${row.market}`), [
    ["Amount", uplifts.map((row) => row.amount_usd), COLOUR.blue],
  ]);

  const lastOfWindow = new Map(records("Supplemental revenues").map((row) => [`${row.resource_id}, from ${row.window_start}`, row]));
  const used = ([, row]) => row.running_usd / row.cap_usd;
  const windows = [...lastOfWindow].filter(([, row]) => row.cap_usd > 0).sort((a, b) => used(b) - used(a)).slice(0, BARS);
  bars("caps", windows.map((window) => `${window[0]}: ${Math.floor(100 * used(window))}%`), [
    ["Cap", windows.map(([, row]) => row.cap_usd), "#d5dce3"],
    ["Accrued", windows.map(([, row]) => row.running_usd), COLOUR.green],
  ], { barmode: "overlay" });
}
