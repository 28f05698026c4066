// One bar for each vehicle. Times arrive as thousandths of the axis.
import { element, shape } from "./elements.js";
import { factsOf } from "./plan.js";

const LABEL_GAP = 6;

function bars(className, spans, top, height) {
  let d = "";
  for (const [from, to] of spans) d += `M${from} ${top}h${Math.max(to - from, 1)}v${height}H${from}z`;
  return shape("path", { class: className, d });
}

function track(ticks, height, ...paths) {
  const grid = shape("path", { class: "grid", d: ticks.map(([at]) => `M${at} 0V${height}`).join("") });
  const frame = { viewBox: `0 0 1000 ${height}`, preserveAspectRatio: "none", "aria-hidden": true };
  return shape("svg", frame, ...paths, grid);
}

function work(visits, top, height) {
  const spansOf = (kind) => visits.flatMap(({ spans }) => spans[kind] ?? []);
  const thin = (kind) => bars(kind, spansOf(kind), top + height / 4, height / 2);
  const thick = (kind) => bars(kind, spansOf(kind), top, height);
  return [thin("driving"), thin("waiting"), ...["service", "late", "loading", "reload", "pause"].map(thick)];
}

export function shiftTrack({ visits, hours, limit, slow }, ticks) {
  // The windows hang under the bar as a staircase, in the order of the visits.
  const timed = visits.filter(({ spans }) => spans.window);
  const step = Math.min(3, 16 / timed.length);
  const stairs = timed.map(({ spans }, k) => bars("window", spans.window, 30 + k * step, Math.max(step - 0.6, 0.5)));
  const marks = limit === null ? [] : [shape("path", { class: "limit", d: `M${limit} 4V32` })];
  return track(ticks, 50, bars("hours", hours ? [hours] : [], 6, 24), bars("slow", slow, 0, 50), ...stairs, ...work(visits, 9, 18), ...marks);
}

export function timeAxis(ticks) {
  const labels = ticks.map(([at, text]) => {
    const label = element("span", "", text.replace(" ", "\n"));
    label.style.left = `${at / 10}%`;
    return label;
  });
  return element("div", "axis", element("div", "", ...labels));
}

// Shows every second or third label of an axis where all of them would overprint.
export function thinLabels(axis) {
  const labels = [...axis.querySelectorAll("span")];
  if (labels.length < 2) return;
  const widest = Math.max(...labels.map((label) => label.offsetWidth));
  const closest = Math.min(...labels.slice(1).map((label, k) => label.offsetLeft - labels[k].offsetLeft));
  const every = Math.ceil((widest + LABEL_GAP) / Math.max(closest, 1));
  for (const [k, label] of labels.entries()) label.classList.toggle("crowded-out", k % every !== 0);
}

// Draws into `list`, which holds a `.row` for each route.
export function createTimeline(list, { routes, ticks }, onChoose, onPick) {
  const rows = new Map([...list.children].map((row, index) => [routes[index], row]));
  const lanes = new Map();
  const axis = timeAxis(ticks);
  list.prepend(axis);
  new ResizeObserver(() => thinLabels(axis)).observe(axis.firstChild);
  for (const [route, row] of rows) {
    row.firstElementChild.append(shiftTrack(route, ticks));
    row.firstElementChild.onclick = () => onChoose(row.classList.contains("chosen") ? null : route);
  }

  function lane(visit) {
    const label = visit.number ? `${visit.number}. ${visit.name}` : visit.name;
    const drawn = track(ticks, 17, bars("slow", visit.route.slow, 0, 17), bars("window", visit.spans.window ?? [], 2, 13), ...work([visit], 4, 9));
    const button = element("button", "lane plain", element("span", "", label), drawn);
    button.title = `${label}\n${factsOf(visit)}`;
    button.onclick = () => onPick(visit);
    lanes.set(visit, button);
    return button;
  }

  function show(chosen) {
    list.querySelector(".lanes")?.remove();
    lanes.clear();
    for (const [route, row] of rows) {
      row.classList.toggle("chosen", route === chosen);
      row.firstElementChild.setAttribute("aria-pressed", route === chosen);
    }
    if (!chosen) return;
    const timed = chosen.visits.filter(({ spans }) => Object.keys(spans).length);
    rows.get(chosen).append(element("div", "lanes", ...timed.map(lane)));
    list.scrollTop = rows.get(chosen).offsetTop - axis.offsetHeight;
  }

  return { show, mark: (stop) => lanes.get(stop)?.classList.add("marked") };
}
