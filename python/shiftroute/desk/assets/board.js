// A lane for each vehicle: its shift on the timeline, and its stops as chips or, once chosen, as a list.
import { element, shape } from "../../report/assets/elements.js";
import { shiftTrack, thinLabels, timeAxis } from "../../report/assets/timeline.js";
import { button, byId, counted, named, reconcile } from "./controls.js";

const MOST_NAMED = 90;
const NAMED_ON_A_LINE = 6;
const MOST_IDLE = 30;
const MOST_UNSERVED = 300;
const CALLS = ["stop", "pickup", "delivery", "reload", "waypoint"];

export function timesOf({ cells }) {
  return [cells.Arrive, cells.Leave].filter(Boolean).join("–");
}

function chip({ name, number, status, settled, broken }, ...more) {
  const mark = status === "done" ? "✓" : status === "failed" ? "✕" : (number ?? "!");
  const made = element("li", `stop ${status ?? ""}`, element("span", "number", mark), element("span", "name", name), ...more);
  made.classList.toggle("settled", Boolean(settled || status));
  made.classList.toggle("broken", Boolean(broken));
  made.dataset.stop = made.title = name;
  made.tabIndex = -1;
  return made;
}

function facts(row) {
  const { Window, Wait, Late, Drop, Collect } = row.cells;
  const said = [Window, Wait && `waits ${Wait}`, Late && `${Late} late`, Drop, Collect && `collect ${Collect}`];
  return [element("span", "facts", said.filter(Boolean).join(" · ")), element("span", "times", timesOf(row))];
}

export function createBoard({ onChoose, onFreeze, toolsFor }) {
  let lanes = new Map();
  let [ticks, unserved, reasons] = ["", null, new Map()];
  let stops = new Map();
  let leftOut = [];
  const resized = new ResizeObserver(() => byId("axis").firstChild && thinLabels(byId("axis").firstChild));
  resized.observe(byId("axis"));

  function lane(route, plan) {
    let ahead = route.rows?.filter(({ kind }) => CALLS.includes(kind)).length ?? 0;
    const own = [];
    const items = (route.rows ?? []).map((row) => {
      const item = row.number ? chip(row, ...facts(row)) : element("li", `between ${row.kind}`, element("span", "name", row.name), ...facts(row));
      if (CALLS.includes(row.kind)) item.dataset.ahead = --ahead;
      if (row.settled) item.classList.add("settled");
      if (row.number) own.push({ ...row, route, item, ahead });
      return item;
    });
    if (own.length) own[0].item.tabIndex = 0;
    const title = element("span", "", element("i", "swatch"), element("b", "", route.name), element("em", "tag news"), element("small", "", route.summary ?? "Not in use"));
    const head = button(title, () => onChoose(made.classList.contains("chosen") ? null : route.name), "summary plain");
    head.title = route.details ?? "";
    const clock = shape("path", { class: "now" });
    if (route.rows) head.appendChild(shiftTrack({ ...route, visits: route.visits.map((spans) => ({ spans })) }, plan.ticks)).append(clock);
    const freeze = named(button("❄\uFE0E", () => onFreeze(route.name, !made.classList.contains("frozen")), "freeze"), `Freeze the route of ${route.name}`);
    const faults = element("ul", "faults", ...(route.faults ?? []).map((text) => element("li", "typed", text)));
    const tools = element("div", "buttons lane-tools");
    const made = element("section", route.rows ? "route" : "route idle", head, freeze, faults, element("ol", "stops", ...items), tools);
    made.dataset.vehicle = route.name;
    made.style.setProperty("--route", route.colour);
    return { made, own, head, freeze, clock, tools, news: title.querySelector(".news") };
  }

  function showLeftOut(plan) {
    if (unserved === plan.unserved) return;
    unserved = plan.unserved;
    leftOut = unserved.map((stop, k) => ({ ...stop, route: null, item: k < MOST_UNSERVED ? chip(stop, element("span", "reason", reasons.get(stop.name) ?? "")) : null }));
    if (leftOut.length) leftOut[0].item.tabIndex = 0;
    const tray = byId("left-out");
    tray.classList.toggle("empty", leftOut.length === 0);
    tray.querySelector("h2").replaceChildren(leftOut.length ? `${counted(leftOut.length, "stop")} unserved` : "No stop is unserved", element("span", "faint", "Drop one here to take it off its route"));
    tray.querySelector("ol").replaceChildren(...leftOut.map(({ item }) => item).filter(Boolean));
  }

  function show(plan, chosen) {
    const before = JSON.stringify(plan.ticks) === ticks ? lanes : new Map();
    if (before !== lanes) {
      byId("axis").replaceChildren(timeAxis(plan.ticks));
      thinLabels(byId("axis").firstChild);
    }
    [lanes, ticks] = [new Map(), JSON.stringify(plan.ticks)];
    const news = new Map(plan.news);
    for (const route of [...plan.routes, ...plan.idle.slice(0, MOST_IDLE)].sort((a, b) => a.order - b.order)) {
      const key = route.rows ? route : JSON.stringify(route);
      const { made, head, freeze, clock, tools, news: badge } = lanes.set(key, before.get(key) ?? lane(route, plan)).get(key);
      const [isChosen, isFrozen] = [route.name === chosen, plan.frozen.includes(route.name)];
      made.classList.toggle("chosen", isChosen);
      made.classList.toggle("frozen", isFrozen);
      head.ariaExpanded = isChosen;
      freeze.ariaPressed = isFrozen;
      const [said, line] = [news.get(route.name) ?? (isFrozen ? "Frozen" : ""), plan.now?.at ? `M${plan.now.at} 0V50` : ""];
      if (badge.textContent !== said) badge.textContent = said;
      if (clock.getAttribute("d") !== line) clock.setAttribute("d", line);
      if (isChosen || tools.firstChild) tools.replaceChildren(...(isChosen ? toolsFor(route) : []));
    }
    reconcile(byId("lanes"), [...lanes.values()].map(({ made }) => made));
    showLeftOut(plan);
    stops = new Map([...leftOut, ...[...lanes.values()].flatMap(({ own }) => own)].map((stop) => [stop.name, stop]));
    byId("lanes").classList.toggle("crowded", stops.size > Math.max(MOST_NAMED, NAMED_ON_A_LINE * plan.routes.length));
    byId("plan-faults").replaceChildren(...plan.faults.map((text) => element("li", "typed", text)));
    flag("pinned", plan.pinned);
  }

  function flag(className, names) {
    for (const item of byId("planning").querySelectorAll(`.stop.${className}`)) if (!names.includes(item.dataset.stop)) item.classList.remove(className);
    for (const name of names) stops.get(name)?.item?.classList.add(className);
  }

  function explain(found) {
    reasons = new Map(found);
    for (const { name, item } of leftOut) item?.lastChild.replaceChildren(reasons.get(name) ?? "");
  }

  return { show, flag, explain, stops: () => stops, reasonFor: (name) => reasons.get(name) ?? "" };
}
