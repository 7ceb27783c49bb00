const BARS = 12;
const chooser = document.getElementById("resource-day");

function chooseDay(at) {
  chooser.value = at;
  showDay();
  chooser.scrollIntoView({ block: "center" });
}

function showDay() {
  const chart = data.charts[chooser.value];
  const day = { ...chart, series: data.series, clock: data.clocks[chart.day] };
  const { column, line, layout } = dayParts(day);
  const running = (values) => { let sum = 0; return values.map((value) => (sum += value)); };
  drawLevels("levels", day);
  plot("money", [
    line("Bid cost so far, all markets", running(column("cost", 0)), COLOUR.orange, { shape: "linear" }),
    line("Revenue so far", running(column("revenue", 0)), COLOUR.blue, { shape: "linear" }),
  ], { ...layout, yaxis: { tickformat: "$,.0f", automargin: true } });
  document.getElementById("differing-note").textContent = differingInWords(day);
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
