function showFigure(place, { name, value, note, urgent }) {
  const card = place.closest("section") ?? add(place, "section");
  const list = add(card.contains(place) ? place : card, "dl");
  card.classList.toggle("urgent", urgent);
  add(list, "dt", name);
  add(list, "dd", value, "value");
  add(list, "dd", note, "note");
}

const byId = (id) => document.getElementById(id);
document.title = byId("title").textContent = data.title;
byId("made-by").textContent = data.made_by;
byId("signs").textContent = data.signs;
byId("marks").textContent = Object.entries(data.marks).map(([mark, meaning]) => `${mark}: ${meaning}.`).join(" ");
for (const text of data.cautions) add(byId("cautions"), "p", text);
for (const [id, figures] of Object.entries(data.figures)) figures.forEach((figure) => showFigure(byId(id), figure));
for (const section of document.querySelectorAll("[data-if]")) section.hidden = !data.tables[section.dataset.if].count;
for (const card of byId("attention").children) {
  card.classList.toggle("listing", data.tables[card.querySelector("[data-table]").dataset.table].count > 0);
}
byId("workings-note").textContent = data.workings.note;

const redraws = [...document.querySelectorAll("[data-table]")].map(showTable);
function redraw() {
  redraws.forEach((draw) => draw());
  if (data.charts.length) showDay();
}
addEventListener("resize", redraw);
// A browser runs no script once it has laid out the paper, so the page takes the paper's width first.
for (const [event, isPrinting] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(event, () => { document.body.classList.toggle("printing", isPrinting); redraw(); });
}

data.charts.forEach((chart, at) => { add(chooser, "option", `${chart.resource}, ${chart.day}`).value = at; });
if (data.resource_days > data.charts.length) {
  byId("charted-note").textContent = `Charted: ${data.charts.length} of ${data.resource_days} resource-days, those that ` +
    "differ from the ISO's, then those with re-rates or the largest uplifts. The option --resource adds another.";
}
chooser.onchange = showDay;
showBars();
for (const figure of data.net_benefits) {
  const section = add(document.querySelector("main"), "section", "", "wide");
  const place = add(section, "div");
  redraws.push(() => plot(place, figure.data, { height: 450, margin: { t: 80 }, legend: {}, ...figure.layout }));
}
redraw();
document.body.dataset.drawn = "yes";
