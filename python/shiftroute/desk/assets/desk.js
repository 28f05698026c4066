// Ties the steps together. The address names the day and the step, so a reload comes back to them.
import { element } from "../../report/assets/elements.js";
import { createChart } from "./chart.js";
import { byId } from "./controls.js";
import { createHandOut } from "./hand-out.js";
import { createHome } from "./home.js";
import { createPins, isDoubtful } from "./pins.js";
import { createPlanning } from "./planning.js";
import { ask, complain, createSession, encoded } from "./server.js";
import { createTables } from "./tables.js";

const MILLISECONDS_UNNOTICED = 400;
let slow = 0;
const about = await ask("days").catch(complain);
const session = createSession(show, (waiting) => {
  document.body.classList.toggle("waiting", waiting > 0);
  clearTimeout(slow);
  if (waiting) slow = setTimeout(() => byId("saved").replaceChildren(element("b", "", "Working…")), MILLISECONDS_UNNOTICED);
  else byId("saved").replaceChildren("Saved");
});
byId("private").hidden = !about.private;
const home = createHome(bring);
const chart = createChart(about);
const planning = createPlanning(session, chart);
const steps = {
  sheets: createTables(session, about, bring),
  pins: createPins(session, chart, about),
  plan: planning,
  run: planning,
  hand: createHandOut(),
};
let step = "sheets";

// Files start a day, or replace a sheet of the open one. With none given, the browser asks for them.
async function bring(files, sheet) {
  if (!files) {
    const picker = byId("files");
    picker.value = "";
    picker.onchange = () => bring([...picker.files], sheet);
    return picker.click();
  }
  try {
    const sent = await encoded(files, about.megabytes);
    await (session.id === null ? home.begin({ files: sent }) : session.send({ do: "bring", files: sent, sheet }));
  } catch (error) {
    complain(error);
  }
}

function show(view) {
  document.title = `${view.name} · Planning desk`;
  byId("top").hidden = false;
  if (document.activeElement !== byId("day-name")) byId("day-name").value = view.name;
  for (const way of ["undo", "redo"]) Object.assign(byId(way), { disabled: !view[way] || Boolean(view.search), title: view[way] ?? "" });
  const broken = view.plan ? view.plan.routes.reduce((sum, { faults }) => sum + faults.length, view.plan.faults.length) : 0;
  const counts = { sheets: view.notices.faults.length, pins: view.pins.filter(isDoubtful).length, plan: broken };
  for (const link of document.querySelectorAll("nav a")) {
    link.setAttribute("aria-current", link.dataset.step === step ? "step" : "false");
    link.querySelector(".count")?.replaceChildren(counts[link.dataset.step] || "");
  }
  for (const part of document.querySelectorAll("[data-steps]")) part.hidden = !part.dataset.steps.split(" ").includes(step);
  byId("work").classList.toggle("at-pins", step === "pins");
  steps[step].show(view, step);
  for (const link of document.querySelectorAll("a[data-step]")) link.href = `#${view.id}/${link.dataset.step}`;
}

async function follow() {
  const [, id = null, wanted] = location.hash.match(/^#(\d+)\/(sheets|pins|plan|run|hand)$/) ?? [];
  step = wanted ?? "sheets";
  byId("home").hidden = id !== null;
  if (id !== null && Number(id) === session.id) return session.view && show(session.view);
  for (const part of document.querySelectorAll("#top, [data-steps]")) part.hidden = true;
  if (!(await session.open(id && Number(id))) && !session.view) {
    if (id === null) home.show();
    else location.hash = "";
  }
}

byId("day-name").onchange = ({ target }) => session.send({ do: "rename", name: target.value });
byId("undo").onclick = () => session.send({ do: "undo", by: -1 });
byId("redo").onclick = () => session.send({ do: "undo", by: 1 });
document.addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if (!["z", "y"].includes(key) || event.target.closest("input:not([type=radio], [type=checkbox]), dialog")) return;
  event.preventDefault();
  byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
});
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", name === "dragover");
    if (name === "drop") bring([...event.dataTransfer.files]);
  });
}
// A cell is saved when it is left, which closing or hiding the tab would not otherwise do.
document.addEventListener("visibilitychange", () => (document.hidden ? document.activeElement.blur() : session.refresh()));
window.addEventListener("beforeunload", (event) => {
  document.activeElement.blur();
  if (document.body.classList.contains("waiting") && !session.view?.search) event.preventDefault();
});
window.addEventListener("hashchange", follow);
follow();
