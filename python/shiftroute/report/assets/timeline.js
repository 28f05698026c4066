// One bar for each vehicle. Times arrive as thousandths of the axis.
function bars(className, spans, top, height) {
  let d = "";
  for (const [from, to] of spans) d += `M${from} ${top}h${Math.max(to - from, 1)}v${height}H${from}z`;
  return shape("path", { class: className, d });
}

function track(height, ...paths) {
  const grid = shape("path", { class: "grid", d: plan.ticks.map(([at]) => `M${at} 0V${height}`).join("") });
  const frame = { viewBox: `0 0 1000 ${height}`, preserveAspectRatio: "none", "aria-hidden": true };
  return shape("svg", frame, ...paths, grid);
}

const spansOf = (visits, kind) => visits.flatMap((visit) => visit[kind] ?? []);

function work(visits, top, height) {
  const thin = (kind) => bars(kind, spansOf(visits, kind), top + height / 4, height / 2);
  const thick = (kind) => bars(kind, spansOf(visits, kind), top, height);
  return [thin("driving"), thin("waiting"), thick("service"), thick("reload"), thick("pause")];
}

function shiftTrack(route) {
  const { visits, hours, limit } = plan.routes[route];
  // The windows hang under the bar as a staircase, in the order of the visits.
  const timed = visits.filter((visit) => visit.window);
  const step = Math.min(3, 16 / timed.length);
  const stairs = timed.map((visit, k) => bars("window", visit.window, 30 + k * step, Math.max(step - 0.6, 0.5)));
  const marks = limit === null ? [] : [shape("path", { class: "limit", d: `M${limit} 4V32` })];
  return track(50, bars("hours", hours ? [hours] : [], 6, 24), ...stairs, ...work(visits, 9, 18), ...marks);
}

function lanes(route, onPick) {
  const list = element("div", "lanes");
  rowsOf(route).forEach((row, k) => {
    const visit = plan.routes[route].visits[k];
    if (Object.keys(visit).length === 0) return;
    const label = `${row.dataset.number ? `${row.dataset.number}. ` : ""}${nameOf(row)}`;
    const drawn = track(17, bars("window", visit.window ?? [], 2, 13), ...work([visit], 4, 9));
    const lane = element("button", "lane plain", element("span", "", label), drawn);
    lane.title = `${label}\n${factsOf(row)}`;
    lane.dataset.visit = k;
    lane.onclick = () => onPick(row);
    list.append(lane);
  });
  return list;
}

function factsOf(row) {
  const cells = [...row.querySelectorAll("td[data-label]:not(:empty)")];
  return cells.map((cell) => `${cell.dataset.label} ${cell.textContent}`).join(" · ");
}

function axis() {
  const labels = plan.ticks.map(([at, text]) => {
    const label = element("span", "", text);
    label.style.left = `${at / 10}%`;
    return label;
  });
  return element("div", "axis", element("div", "", ...labels));
}
