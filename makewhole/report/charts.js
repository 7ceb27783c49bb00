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
  drawRecovery("money", day); // first, as it may leave its room to the other
  drawLevels("levels", day);
  document.getElementById("differing-note").textContent = differingInWords(day);
  document.getElementById("money-note").textContent = recoveryInWords(day);
}

// Plain elements, so that a long name wraps. Each of `rows` is a name, dollars, a colour, and perhaps a cap behind it.
function bars(id, rows) {
  const ends = rows.flatMap(([, usd, , cap = 0]) => [usd, cap]);
  const low = Math.min(0, ...ends), span = Math.max(0, ...ends) - low;
  for (const [name, usd, colour, cap = 0] of rows) {
    const place = document.getElementById(id);
    add(place, "span", name);
    const track = add(place, "span", "", "track");
    for (const [end, background] of [[cap, COLOUR.pale], [usd, colour]]) {
      const [left, width] = [Math.min(0, end) - low, Math.abs(end)].map((each) => `${100 * each / span}%`);
      Object.assign(add(track, "span").style, { left, width, background });
    }
    add(place, "span", dollars.format(usd), "number");
  }
}

function showBars() {
  const charges = records("By charge").sort((a, b) => Math.abs(b.amount_usd) - Math.abs(a.amount_usd)).slice(0, BARS);
  bars("charges", charges.map((row) => [row.charge, row.amount_usd, row.amount_usd > 0 ? COLOUR.red : COLOUR.blue]));

  const uplifts = records("Uplift").slice(0, BARS);
  bars("uplifts", uplifts.map((row) => [`${row.resource_id} ${row.trading_day} ${row.market}`, row.amount_usd, COLOUR.blue]));

  const lastOfWindow = new Map(records("Supplemental revenues").map((row) => [`${row.resource_id}, from ${row.window_start}`, row]));
  const used = ([, row]) => row.running_usd / row.cap_usd;
  const windows = [...lastOfWindow].filter(([, row]) => row.cap_usd > 0).sort((a, b) => used(b) - used(a)).slice(0, BARS);
  bars("caps", windows.map((each) => [`${each[0]}: ${Math.floor(100 * used(each))}%`, each[1].running_usd, COLOUR.green, each[1].cap_usd]));
}
