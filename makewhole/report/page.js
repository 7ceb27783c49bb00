function showFigure(place, { name, value, note }) {
  add(place, "dt", name);
  add(place, "dd", value, "value");
  add(place, "dd", note, "note");
}

const byId = (id) => document.getElementById(id);
document.title = byId("title").textContent = data.title;
byId("made-by").textContent = data.made_by;
byId("signs").textContent = data.signs;
byId("marks").textContent = Object.entries(data.marks).map(([mark, meaning]) => `${mark}: ${meaning}.`).join(" ");
for (const text of data.cautions) add(byId("cautions"), "p", text);
data.attention.forEach((figure, at) => {
  const card = byId("attention").children[at];
  card.classList.toggle("urgent", figure.urgent);
  card.classList.toggle("listing", data.tables[card.querySelector("[data-table]").dataset.table].count > 0);
  showFigure(card.querySelector("dl"), figure);
});
for (const figure of data.totals) showFigure(add(byId("totals"), "div"), figure);

const redraws = [...document.querySelectorAll("[data-table]")].map(showTable);
addEventListener("resize", () => redraws.forEach((draw) => draw()));
redraws.forEach((draw) => draw()); // a scroll bar may have come meanwhile

data.charts.forEach((chart, at) => { add(chooser, "option", `${chart.resource}, ${chart.day}`).value = at; });
if (data.resource_days > data.charts.length) {
  byId("charted-note").textContent = `Charted: ${data.charts.length} of ${data.resource_days} resource-days, those that ` +
    "differ from the ISO's, then those with re-rates or the largest uplifts. The option --resource adds another.";
}
chooser.onchange = showDay;
if (data.charts.length) showDay();
showBars();
for (const figure of data.net_benefits) {
  const section = add(document.querySelector("main"), "section", "", "wide");
  Plotly.newPlot(add(section, "div"), figure.data, figure.layout, { displayModeBar: false, responsive: true });
}
document.body.dataset.drawn = "yes";
