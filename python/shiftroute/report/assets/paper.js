// What is printed: an overview and the drivers' sheets, copied from the screen onto named and numbered pages.
import { element } from "./elements.js";
import { cutIntoPages, PAGE_HEIGHT } from "./pages.js";
import { sketch } from "./sketch.js";
import { shiftTrack, thinLabels, timeAxis } from "./timeline.js";

// In pixels, 96 to the inch.
const OVERVIEW_MAP = 360;
const SHEET_MAP = 480;
const LEAST_MAP = 200;
const MAP_MARGIN = 16;
const HEADINGS_OF_OVERVIEW = 80;

function copyForPaper(original) {
  const copy = original.cloneNode(true);
  for (const part of copy.querySelectorAll(".control, .tools, .link, .lanes, .week-title")) part.remove();
  for (const part of [copy, ...copy.querySelectorAll("[id], .chosen, .marked")]) {
    part.removeAttribute("id");
    part.classList.remove("chosen", "marked");
  }
  return copy;
}

function roomForMap(content) {
  const room = PAGE_HEIGHT - content.offsetHeight - MAP_MARGIN;
  return room >= LEAST_MAP ? room : 0;
}

function mapOf(plan, routes, paper, height, numbered) {
  return plan.map && height ? sketch(plan.map, routes, { width: paper.clientWidth, height, numbered }) : [];
}

function overviewPages(paper, plan, parts) {
  const flow = element("div", "overview", ...parts.map(copyForPaper));
  paper.replaceChildren(flow);
  for (const axis of flow.querySelectorAll(".axis")) thinLabels(axis);
  for (const block of flow.querySelectorAll("header, .row, .trouble li")) block.classList.add("block");
  // The map gives way where that keeps the overview to one page.
  flow.firstChild.after(...mapOf(plan, plan.routes, paper, Math.min(roomForMap(flow) || Infinity, OVERVIEW_MAP), false));
  return cutIntoPages(flow, HEADINGS_OF_OVERVIEW);
}

// Cells wrap if the table is too wide, and rows close up if that saves a page.
function fitTable(flow, repeated) {
  const table = flow.querySelector("table");
  flow.classList.toggle("narrow", table.offsetWidth > flow.offsetWidth);
  const pageCount = () => Math.ceil((flow.offsetHeight - repeated) / (PAGE_HEIGHT - repeated));
  const roomy = pageCount();
  flow.classList.add("tight");
  flow.classList.toggle("tight", pageCount() < roomy);
  // Columns keep their widths, and so rows their heights, whichever rows share a page.
  const heads = [...table.querySelectorAll("th")].map((head) => [head, head.getBoundingClientRect().width]);
  for (const [head, width] of heads) head.style.width = `${width}px`;
  table.style.tableLayout = "fixed";
}

function sheetPages(paper, plan, route) {
  const flow = copyForPaper(route.sheet);
  const axis = timeAxis(plan.ticks);
  const bar = element("div", "timeline block", axis, element("div", "summary", element("span", ""), shiftTrack(route, plan.ticks)));
  flow.querySelector(".stops").before(bar);
  for (const block of flow.querySelectorAll(".visit, .remark")) block.classList.add("block");
  paper.replaceChildren(flow);
  thinLabels(axis);
  const repeated = flow.querySelector(".heading").offsetHeight + flow.querySelector("thead").offsetHeight;
  fitTable(flow, repeated);
  const pages = cutIntoPages(flow, repeated);
  paper.replaceChildren(pages.at(-1));
  pages.at(-1).append(...mapOf(plan, [route], paper, Math.min(roomForMap(pages.at(-1)), SHEET_MAP), true));
  return pages;
}

function withFooters(name, pages) {
  return pages.map((content, k) => {
    const footer = element("footer", "", element("span", "", name), element("span", "", `Page ${k + 1} of ${pages.length}`));
    return element("section", "page", content, footer);
  });
}

// Fills `paper` with the sheets of `routes`, after an overview made of the elements in `overview`, if there are any.
export function layOutPaper(paper, plan, routes, overview) {
  const first = overview.length ? withFooters(document.title, overviewPages(paper, plan, overview)) : [];
  paper.replaceChildren(...first, ...routes.flatMap((route) => withFooters(route.name, sheetPages(paper, plan, route))));
}
