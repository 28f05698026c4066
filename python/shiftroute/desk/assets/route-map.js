// The routes on the map. Each keeps its layers for as long as it is unchanged.
import { element } from "../../report/assets/elements.js";
import { pin } from "../../report/assets/map.js";
import { addressesOf, decodeLine } from "../../report/assets/plan.js";

const MOST_PINS = 120;
const MOST_PINS_ON_A_ROUTE = 600;

export function createRouteMap(chart, onChoose, onPick) {
  const layer = L.layerGroup();
  const others = L.layerGroup().addTo(layer);
  const ring = L.circleMarker([0, 0], { radius: 15, color: "#17212e", weight: 3, fill: false, interactive: false });
  let drawn = new Map();
  let [othersShown, points] = [[], []];

  function answering(mark, names) {
    const tip = () => element("div", "", ...names.slice(0, 6).map((name) => element("div", "typed", name)));
    return mark.bindTooltip(tip, { direction: "top", offset: [0, -10] }).on("click", () => onPick(names[0]));
  }

  // One that can be dragged to a driver, which the map must not take for a pan.
  function stopPin(point, kind, label, names, colour) {
    return answering(pin(point, kind, label), names).on("add", ({ target }) => {
      const shown = target.getElement();
      shown.dataset.stop = names[0];
      if (colour) shown.style.setProperty("--route", colour);
      L.DomEvent.on(shown, "mousedown touchstart", L.DomEvent.stopPropagation);
    });
  }

  function draw(route, look) {
    const [faded, numbered] = [look.includes("faded"), look.includes("numbered")];
    const weight = look.includes("chosen") ? 4.5 : look.includes("crowded") ? 1.5 : 3;
    const stroke = L.polyline(decodeLine(route.line), { color: route.colour, weight, opacity: faded ? 0.25 : 0.85, lineJoin: look.includes("crowded") ? "bevel" : "round", bubblingMouseEvents: false });
    const dot = { radius: look.includes("crowded") ? 3 : 5, stroke: !look.includes("crowded"), color: "#fff", weight: 1, fillColor: route.colour, fillOpacity: faded ? 0.5 : 1, bubblingMouseEvents: false };
    const marks = addressesOf({ visits: route.rows }).map(({ point, stops, label }) => {
      const names = stops.map(({ name }) => name);
      const kind = `stop ${faded ? "faded" : ""} ${stops.every(({ status }) => status) ? "over" : ""}`;
      return numbered ? stopPin(point, kind, label, names, route.colour) : answering(L.circleMarker(point, dot), names);
    });
    return { look, group: L.layerGroup([stroke.on("click", () => onChoose(route.name)), ...marks]).addTo(layer) };
  }

  function drawOthers(view, routes) {
    const stops = view.plan ? view.plan.unserved : view.pins.filter(({ depot }) => !depot);
    const ends = routes.flatMap(({ rows }) => rows.filter(({ number, point, kind }) => !number && point && ["start", "end", "reload"].includes(kind)));
    const depots = new Map([...ends, ...view.pins.filter(({ depot, point }) => depot && point)].map(({ point }) => [String(point), point]));
    const wanted = [view.plan?.unserved ?? view.pins, [...depots.keys()].join()];
    points = [...depots.values(), ...(routes.length ? routes.flatMap(({ rows }) => rows) : stops).map(({ point }) => point).filter(Boolean)];
    if (wanted.every((each, k) => each === othersShown[k])) return;
    othersShown = wanted;
    others.clearLayers();
    for (const point of depots.values()) pin(point, "depot", "⌂", { zIndexOffset: -1000, interactive: false }).addTo(others);
    const dot = { radius: 5, color: view.plan ? "#c42b2b" : "#fff", weight: 1.5, fillColor: view.plan ? "#fff" : "#5b6878", fillOpacity: 1, bubblingMouseEvents: false };
    for (const { name, point } of stops.filter(({ point }) => point)) {
      (view.plan && stops.length <= MOST_PINS ? stopPin(point, "left-out", "!", [name]) : answering(L.circleMarker(point, dot), [name])).addTo(others);
    }
  }

  function show(view, chosen, picked) {
    const routes = view.plan?.routes ?? [];
    const count = routes.reduce((sum, { rows }) => sum + rows.length, 0);
    const before = drawn;
    drawOthers(view, routes);
    chart.show(layer, view, () => points);
    drawn = new Map();
    for (const route of routes) {
      const isChosen = route.name === chosen;
      const numbered = count <= MOST_PINS || (isChosen && route.rows.length <= MOST_PINS_ON_A_ROUTE);
      const look = [isChosen && "chosen", chosen && !isChosen && "faded", numbered && "numbered", count > 3 * MOST_PINS && "crowded"].join();
      drawn.set(route, before.get(route)?.look === look ? before.get(route) : draw(route, look));
    }
    for (const [route, old] of before) if (drawn.get(route) !== old) layer.removeLayer(old.group);
    if (picked?.point) ring.setLatLng(picked.point).addTo(layer);
    else layer.removeLayer(ring);
  }

  chart.map.on("click", () => chart.isShowing(layer) && onChoose(null));
  return { show };
}
