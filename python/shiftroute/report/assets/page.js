// Ties the views together: one route is chosen, or none, and every view shows which.
import { followLinks } from "./links.js";
import { createMap } from "./map.js";
import { layOutPaper } from "./paper.js";
import { readPlan } from "./plan.js";
import { offerSearch } from "./search.js";
import { createTimeline } from "./timeline.js";
import { createWeek } from "./week.js";

const byId = (id) => document.getElementById(id);
const plan = readPlan(JSON.parse(byId("plan").textContent), document);
const everyRow = [...plan.routes.flatMap(({ visits }) => visits), ...plan.unserved];
let chosen = null;
let printedAlone = null;

function clearMarks() {
  for (const marked of document.querySelectorAll(".marked")) marked.classList.remove("marked");
}

function choose(route, { keepView = false } = {}) {
  if (route !== chosen) show(route, keepView);
}

function show(route, keepView = false) {
  chosen?.sheet.classList.remove("chosen");
  route?.sheet.classList.add("chosen");
  chosen = route;
  document.body.classList.toggle("focused", route !== null);
  clearMarks();
  const inView = week?.show(route) ?? plan.routes;
  map?.show(route, keepView, inView);
  timeline.show(route);
  links.show(route);
  if (route && !keepView) bringIntoView(route.sheet);
}

// Scrolls the least that shows the sheet's heading and first stop.
function bringIntoView(sheet) {
  (sheet.querySelector("[data-number]") ?? sheet).firstElementChild.scrollIntoView({ block: "nearest" });
  sheet.querySelector(".heading").scrollIntoView({ block: "nearest" });
}

function pick(stop, options) {
  choose(stop.route, options);
  clearMarks();
  stop.row.classList.add("marked");
  timeline?.mark(stop);
  map?.mark(stop);
}

const map = plan.map && createMap(byId("map-card"), plan, choose, (stop) => pick(stop, { keepView: true }));
const timeline = byId("rows") && createTimeline(byId("rows"), plan, choose, pick);
const week = plan.week && createWeek(byId("rows"), [byId("day"), byId("driver")], plan, () => show(null));
week?.show(null);
const links = followLinks(plan.routes, choose);
choose(links.linked());

offerSearch(byId("search"), byId("found"), everyRow.filter(({ number, route }) => number || !route), (stop) => {
  pick(stop);
  stop.row.scrollIntoView({ block: "nearest" });
});
byId("show-all").addEventListener("click", () => choose(null));
document.addEventListener("keydown", ({ key }) => key === "Escape" && choose(null));
document.querySelector(".panels").addEventListener("click", ({ target }) => {
  const row = target.closest(".visit, #unserved li");
  if (row && !target.closest("a")) pick(everyRow.find((stop) => stop.row === row));
});

for (const button of document.querySelectorAll(".print")) {
  button.onclick = () => {
    printedAlone = button.closest(".sheet") && chosen;
    window.print();
  };
}
window.addEventListener("beforeprint", () => {
  const overview = [...document.querySelectorAll("body > header, #violations, #timeline, #unserved")];
  const routes = printedAlone ? [printedAlone] : (week?.shown() ?? plan.routes);
  layOutPaper(byId("paper"), plan, routes, printedAlone || routes.length < plan.routes.length ? [] : overview);
});
window.addEventListener("afterprint", () => {
  printedAlone = null;
  byId("paper").replaceChildren();
});
