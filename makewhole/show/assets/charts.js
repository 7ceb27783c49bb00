// The charts that the report and the workbench share. A day is { rows, differing, series, clock }; see day_chart.py.
const PHONE_WIDTH = 600;
const isPhone = () => document.body.offsetWidth <= PHONE_WIDTH;
const COLOUR = { blue: "#0072b2", orange: "#e69f00", green: "#009e73", red: "#d55e00", grey: "#7a8591", pale: "#b9c6d3" };
const label = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function plot(id, traces, layout) {
  const common = {
    height: 340,
    margin: { l: 50, r: 24, t: 30, b: 28 },
    font: { family: "system-ui, sans-serif", size: 12 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal", font: { size: 11 } },
  };
  // A responsive chart fills its element, which would otherwise have no height, and lie over what follows.
  const place = typeof id === "string" ? document.getElementById(id) : id;
  place.style.height = `${layout.height ?? common.height}px`;
  Plotly.react(place, traces, { ...common, ...layout, width: place.clientWidth }, { responsive: true, displayModeBar: false });
}

function dayParts({ rows, differing, series, clock }) {
  const byInterval = new Map((JSON.parse(rows) ?? []).map((row) => [row[0], row]));
  const x = clock.map((_, at) => at);
  const ticks = x.filter((at) => clock[at].endsWith(":00") && parseInt(clock[at], 10) % (isPhone() ? 6 : 3) === 0);
  const xaxis = { tickvals: ticks, ticktext: ticks.map((at) => clock[at]), range: [0, x.length], unifiedhovertitle: { text: " " } };
  return {
    column: (name, absent = null) => x.map((at) => byInterval.get(at)?.[series.indexOf(name)] ?? absent),
    line: (name, y, color, more = {}, yaxis = "y") =>
      ({ name, x, y, yaxis, text: clock, mode: "lines", line: { color, shape: "hv", width: 2, ...more }, hovertemplate: "%{text}  %{y:,.2f}" }),
    layout: { xaxis, shapes: differing.map(band), hovermode: "x unified" },
  };
}

function drawLevels(id, day) {
  const { column, line, layout } = dayParts(day);
  const hasValues = (trace) => trace.y.some((value) => value !== null);
  plot(id, [
    line("Schedule", column("schedule", 0), COLOUR.pale, { width: 6 }),
    line("Dispatch", column("dispatch", 0), COLOUR.blue),
    line("Meter", column("meter", 0), COLOUR.green, { width: 1 }),
    line("Registered PMin", column("pmin"), COLOUR.grey, { dash: "dot", width: 1 }),
    line("Re-rated minimum load", column("rerated"), COLOUR.red, { width: 3 }),
    line("IFM price", column("ifm_price"), "#4b5563", {}, "y2"),
    line("FMM price", column("fmm_price"), "#cc79a7", { width: 1 }, "y2"),
    line("RTD price", column("rtd_price"), COLOUR.orange, { width: 1 }, "y2"),
  ].filter(hasValues), {
    ...layout,
    height: isPhone() ? 480 : 340,
    xaxis: { ...layout.xaxis, anchor: "y2", ticklabelstandoff: 6 },
    yaxis: { title: { text: "MW" }, domain: [0.4, 1] },
    yaxis2: { title: { text: "$/MWh" }, domain: [0, 0.33] },
    hoversubplots: "axis",
  });
}

// The cost and the revenue of bid cost recovery so far, at the end of each interval. The markets never offset (§11.8.5).
function recoveryOf(day) {
  const { column } = dayParts(day);
  const soFar = (name) => { let last = 0; return [0, ...column(name).map((usd) => (last = usd ?? last))]; };
  return [["IFM", "ifm"], ["Real time", "rt"]]
    .map(([market, key]) => ({ market, cost: soFar(`${key}_cost`), revenue: soFar(`${key}_revenue`) }))
    .filter(({ cost, revenue }) => [...cost, ...revenue].some(Boolean));
}

function drawRecovery(id, day) {
  const { line, layout } = dayParts(day);
  const markets = recoveryOf(day), ends = { x: [...day.clock.keys(), day.clock.length], text: [...day.clock, "24:00"] };
  document.getElementById(id).hidden = !markets.length;
  if (!markets.length) return;
  const tickvals = layout.xaxis.tickvals.filter((at) => parseInt(day.clock[at], 10) % 6 === 0);
  const domains = markets.length > 1 ? [[0.54, 1], [0, 0.46]] : [[0, 1]];
  const traces = markets.flatMap(({ market, cost, revenue }, at) => [
    { ...line("Bid cost so far", cost, COLOUR.orange, { shape: "linear" }, `y${at + 1}`), ...ends, showlegend: !at },
    { ...line("Revenue so far", revenue, COLOUR.blue, { shape: "linear" }, `y${at + 1}`), ...ends, showlegend: !at },
  ]);
  const axes = markets.map(({ market }, at) => [at ? "yaxis2" : "yaxis", { title: { text: market }, domain: domains[at], tickformat: "$,.0f", automargin: true }]);
  plot(id, traces, { ...layout, xaxis: { ...layout.xaxis, tickvals, ticktext: tickvals.map((at) => day.clock[at]), anchor: markets.length > 1 ? "y2" : "y" }, ...Object.fromEntries(axes) });
}

function recoveryInWords(day) {
  const last = (sums) => sums.at(-1).toLocaleString("en-US", { minimumFractionDigits: 2 });
  const told = recoveryOf(day).map(({ market, cost, revenue }) => `${market}: bid cost ${last(cost)}, revenue ${last(revenue)}.`);
  return told.length ? `${told.join(" ")} One market's surplus does not offset the other's shortfall.` : "";
}

function band({ first, last }) {
  return { type: "rect", yref: "paper", x0: first, x1: last + 1, y0: 0, y1: 1, fillcolor: "rgba(213,94,0,0.16)", line: { width: 0 }, layer: "below" };
}

function differingInWords({ differing, clock }) {
  const inWords = ({ first, last, intervals, cause }) => {
    const some = intervals < last - first + 1 ? `in ${intervals} of the intervals ` : "";
    return `${cause} ${some}from ${clock[first]} to ${clock[last + 1] ?? "24:00"}`;
  };
  return differing.length ? `Shaded, where the ISO differs: ${differing.map(inWords).join("; ")}.` : "";
}
