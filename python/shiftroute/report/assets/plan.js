// The plan as the views take it: its figures from JSON, and its words from the sheets that are already in the page.
// A stop has `name`, `row` (its element), `route` (null if unserved), and where it has them `number` and `point`.
export function readPlan(data, root) {
  const map = data.map && { ...data.map, points: decodeLine(data.map.points), streets: data.map.streets.map(decodeLine) };
  const stopAt = (row, route) => ({
    row,
    route,
    name: row.querySelector(".name").textContent,
    number: row.dataset.number,
    point: map?.points[row.dataset.point],
  });
  const routes = [...root.querySelectorAll(".sheet")].map((sheet, index) => {
    const route = { ...data.routes[index], sheet, name: sheet.querySelector("h2").textContent };
    const rows = sheet.querySelectorAll(".visit");
    route.visits = route.visits.map((spans, k) => ({ ...stopAt(rows[k], route), spans }));
    route.line = map ? decodeLine(map.lines[index]) : [];
    return route;
  });
  const unserved = [...root.querySelectorAll("#unserved li")].map((row) => stopAt(row, null));
  return { routes, unserved, map, ticks: data.ticks, week: data.week };
}

// Lines come as encoded polylines with six decimals.
export function decodeLine(text) {
  const points = [];
  const point = [0, 0];
  for (let at = 0; at < text.length; ) {
    for (const axis of [0, 1]) {
      let number = 0;
      for (let scale = 1, digit = 32; digit >= 32; scale *= 32) {
        digit = text.charCodeAt(at++) - 63;
        number += (digit % 32) * scale;
      }
      point[axis] += number % 2 ? -(number + 1) / 2 : number / 2;
    }
    points.push([point[0] / 1e6, point[1] / 1e6]);
  }
  return points;
}

// A stop's times and loads in one line, or the reason why it is unserved.
export function factsOf({ route, row }) {
  if (!route) return row.querySelector(".reason").textContent;
  const cells = [...row.querySelectorAll("td[data-label]:not(:empty)")];
  return cells.map((cell) => `${cell.dataset.label} ${cell.textContent}`).join(" · ");
}

// A route's numbered stops, with those at one address under one label.
export function addressesOf(route) {
  const addresses = new Map();
  for (const stop of route.visits) {
    if (!stop.number || !stop.point) continue;
    const key = String(stop.point);
    if (!addresses.has(key)) addresses.set(key, []);
    addresses.get(key).push(stop);
  }
  return [...addresses.values()].map((stops) => {
    const numbers = stops.map((stop) => stop.number);
    return { stops, point: stops[0].point, label: numbers.length > 3 ? `${numbers[0]}+` : numbers.join(",") };
  });
}

// The points to keep in view. With many stops, room for their numbers matters more than the way from the depot.
export function outlineOf(route) {
  const points = addressesOf(route).map(({ point }) => point);
  return points.length > 20 ? points : [...points, ...route.line];
}
