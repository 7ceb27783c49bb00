import { drawGrid, element, keepInAddress } from "./grids.js";

const NEWS_EVERY_MS = 5000;
const PROGRESS_EVERY_MS = 500;
const all = (which, within = document) => [...within.querySelectorAll(which)];
const pause = (ms) => new Promise((done) => setTimeout(done, ms));
const ask = (address) => fetch(address).then((reply) => (reply.ok ? reply.json() : null)).catch(() => null);

async function fill(part) {
  try {
    const reply = await fetch(part.dataset.part, { headers: { "X-Part": "yes" } });
    part.innerHTML = await reply.text(); // our own templates, which escape every text
  } catch {
    part.replaceChildren(element("p", { className: "caution" }, "The workbench does not answer. Is it still running?"));
  }
  all(".grid", part).forEach(drawGrid);
  if (part.querySelector("#differing-spans")) drawChart();
  if (location.hash === "#derivation") document.getElementById("derivation").scrollIntoView(); // it has moved
  part.dataset.filled = "yes";
}

function reveal(node) {
  for (let each = node; each; each = each.parentElement.closest("details")) each.open = true;
}

function watchNews() {
  const banner = document.getElementById("news");
  banner.querySelector("a").onclick = (event) => { event.preventDefault(); location.reload(); };
  const look = async () => {
    const reply = document.hidden ? null : await ask(document.body.dataset.news);
    if (reply?.news) Object.assign(banner, { hidden: false }).firstElementChild.textContent = reply.news;
  };
  addEventListener("pageshow", look); // Back shows a page as it was
  setInterval(look, NEWS_EVERY_MS);
}

async function follow(place) {
  const bar = place.querySelector("progress");
  for (;;) {
    const job = await ask(place.dataset.progress);
    if (job && !job.step) return location.reload();
    place.firstElementChild.textContent = job?.step ?? "The workbench does not answer.";
    if (job?.total) bar.value = job.done / job.total;
    else bar.removeAttribute("value");
    await pause(PROGRESS_EVERY_MS);
  }
}

function sendWhenChosen(form) {
  form.file.onchange = () => {
    const bytes = [...form.file.files].reduce((sum, file) => sum + file.size, 0), most = Number(form.dataset.mostBytes);
    form.querySelector("output").textContent = bytes > most ? `That is more than ${most / 2 ** 20} MiB. Send fewer files at once, or split them.` : "Sending…";
    if (bytes <= most) form.submit();
  };
  addEventListener("pageshow", () => { form.file.value = form.querySelector("output").textContent = ""; });
}

function drawChart() {
  const [day, spans] = ["chart", "differing-spans"].map((id) => JSON.parse(document.getElementById(id)?.textContent ?? "null"));
  if (!day || document.readyState !== "complete") return;
  if (spans?.length) day.differing = spans; // the statement's own rows are more exact than the causes
  drawLevels("levels", day);
  if (document.getElementById("recovery")) drawRecovery("recovery", day);
  const hours = spans?.length ? "Shaded: where the two amounts differ." : differingInWords(day);
  document.getElementById("differing").textContent = `${hours} ${document.getElementById("recovery") ? recoveryInWords(day) : ""}`.trim();
}

keepInAddress("token", null); // the cookie has it now, and the address can be sent on
all(".grid").forEach(drawGrid);
for (const part of all("[data-part]")) {
  const folded = part.closest("details");
  if (folded) folded.addEventListener("toggle", () => fill(part), { once: true });
  else fill(part);
}
for (const field of all("[data-remember]")) {
  field.value ||= localStorage.getItem(field.name) ?? "";
  field.onchange = () => localStorage.setItem(field.name, field.value);
}
for (const link of all("[data-anchor] a")) link.hash = link.closest("[data-anchor]").dataset.anchor;
document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-back]")) history.back();
  if (target.closest("[data-open-all]")) all(".tree details").forEach(reveal);
  const node = target.closest("a[href^='#node-']");
  if (node) reveal(document.getElementById(decodeURIComponent(node.hash.slice(1))));
});
const busy = document.getElementById("busy");
addEventListener("pageshow", () => { busy.hidden = true; });
document.addEventListener("submit", (event) => {
  if (event.submitter?.matches("[data-download]") || event.target.closest("#derivation")) return;
  if (!busy.hidden && event.target.method === "post") event.preventDefault(); // a double click decides once
  busy.hidden = false;
});
all("[data-progress]").forEach(follow);
all("#upload").forEach(sendWhenChosen);
watchNews();
document.getElementById("result")?.scrollIntoView({ block: "nearest" });
document.body.dataset.drawn = "yes";
for (const event of ["load", "resize"]) addEventListener(event, drawChart);
