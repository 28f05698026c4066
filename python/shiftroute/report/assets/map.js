// The map on screen. Lines and dots go on a canvas; only the few numbered pins are elements.
import { element } from "./elements.js";
import { addressesOf, factsOf, outlineOf } from "./plan.js";

const MOST_PINS = 120;
const MOST_PINS_ON_A_ROUTE = 600;

export function pin(point, kind, label, options = {}) {
  const icon = L.divIcon({ className: `pin ${kind}`, html: element("span", "", label), iconSize: [0, 0] });
  return L.marker(point, { icon, keyboard: false, ...options });
}

function describe(stop) {
  const facts = [stop.route?.name ?? "Unserved", factsOf(stop)];
  return element("div", "", element("b", "typed", stop.name), ...facts.map((text) => element("small", "", text)));
}

function addBackground(map, { geographic, streets, grid, credit, tiles }, card) {
  map.createPane("background").style.zIndex = 150; // Under the tiles, which cover it as they arrive.
  const quiet = { renderer: L.canvas({ pane: "background" }), interactive: false };
  if (credit) map.attributionControl.addAttribution(credit);
  if (streets.length) {
    L.polyline(streets, { ...quiet, color: "#d0d6dd", weight: 4 }).addTo(map);
    L.polyline(streets, { ...quiet, color: "#fff", weight: 2.4 }).addTo(map);
  }
  for (const { ends, label } of grid) {
    L.polyline(ends, { ...quiet, color: "#dde3ea", weight: 1 }).addTo(map);
    pin(ends[0], "scale", label, { interactive: false, zIndexOffset: -5000 }).addTo(map);
  }
  if (geographic) L.control.scale({ imperial: false }).addTo(map);
  if (!tiles) return;
  // OpenStreetMap's servers require a Referer, which a page opened from a file cannot send.
  if (tiles.needsReferer && !/^https?:/.test(window.origin)) {
    card.querySelector("#no-tiles").hidden = streets.length > 0;
    return;
  }
  const options = { attribution: tiles.credit, maxZoom: 19, referrerPolicy: "strict-origin-when-cross-origin" };
  L.tileLayer(tiles.url, options).addTo(map);
}

export function createMap(card, plan, onChoose, onPick) {
  const { geographic, points, depots, depotNames, far } = plan.map;
  const frame = card.querySelector("#map");
  const map = L.map(frame, {
    crs: geographic ? L.CRS.EPSG3857 : L.CRS.Simple,
    renderer: L.canvas({ tolerance: 5 }),
    zoomSnap: 0.25,
    minZoom: geographic ? 0 : -20,
    maxZoom: geographic ? 19 : 16,
  });
  map.attributionControl.setPrefix('<a href="https://leafletjs.com">Leaflet</a>');
  const farPoints = new Set(far.map((k) => points[k]));
  const overview = L.latLngBounds(points.filter((point) => !farPoints.has(point)));
  for (const { line } of plan.routes) if (line.length) overview.extend(line);
  let fitted = null;

  function fit(bounds) {
    fitted = { bounds, width: frame.clientWidth };
    map.invalidateSize({ pan: false });
    const clearOfButtons = { paddingTopLeft: [30, 56], paddingBottomRight: [30, 40] };
    map.fitBounds(bounds, { ...clearOfButtons, maxZoom: geographic ? 17 : 10, animate: false });
  }

  frame.classList.toggle("plane", !geographic);
  fit(overview);
  // A phone is turned, or a notebook shows an output that was hidden when it loaded.
  new ResizeObserver(() => frame.clientWidth && frame.clientWidth !== fitted.width && fit(fitted.bounds)).observe(frame);
  addBackground(map, plan.map, card);

  const answering = (layer, stops) =>
    layer
      .bindTooltip(() => element("div", "", ...stops.slice(0, 6).map(describe)), { direction: "top", offset: [0, -8] })
      .on("click", () => onPick(stops[0]));

  const crowded = points.length > 1000;
  const dot = { radius: crowded ? 2.2 : 4, color: "#fff", weight: crowded ? 0 : 1, bubblingMouseEvents: false };
  const strokes = plan.routes.map((route) =>
    L.polyline(route.line, { color: route.colour, bubblingMouseEvents: false })
      .bindTooltip(() => element("b", "", route.name), { sticky: true })
      .on("click", () => onChoose(route))
      .addTo(map),
  );
  const drawn = plan.routes.map((route, index) => {
    const addresses = addressesOf(route);
    const style = { ...dot, fillColor: route.colour };
    const dots = addresses.map(({ point, stops }) => answering(L.circleMarker(point, style), stops).addTo(map));
    return { route, addresses, dots, stroke: strokes[index] };
  });
  const missed = plan.unserved.filter(({ point }) => point);
  for (const stop of missed) {
    const ring = { ...dot, radius: 4, color: "#c42b2b", weight: 1.5, fillColor: "#fff", fillOpacity: 1 };
    const mark = missed.length > MOST_PINS ? L.circleMarker(stop.point, ring) : pin(stop.point, "left-out", "!");
    answering(mark, [stop]).addTo(map);
  }
  for (const [k, point] of depots.map((depot) => points[depot]).entries()) {
    const square = { ...dot, radius: 5, fillColor: "#17212e", fillOpacity: 1 };
    const mark = depots.length > MOST_PINS ? L.circleMarker(point, square) : pin(point, "depot", "⌂", { zIndexOffset: -1000 });
    mark.bindTooltip(() => element("span", "typed", depotNames[k] || "Start, end or reload")).addTo(map);
  }
  const pins = L.layerGroup().addTo(map);
  map.on("click", () => onChoose(null, { keepView: true }));

  // The first view leaves out unserved stops that are far off, and a button leads to them and back.
  const farButton = card.querySelector("#far");
  const farStops = missed.filter(({ point }) => farPoints.has(point)).length;
  function offerFarStops(inView) {
    farButton.hidden = farStops === 0;
    farButton.textContent = inView ? "Back to the routes" : `Show ${farStops} unserved far away`;
    farButton.onclick = () => {
      map.closePopup();
      fit(inView ? overview : points);
      offerFarStops(!inView);
    };
  }

  function show(chosen, keepView = false, inView = plan.routes) {
    const visible = new Set(inView);
    const places = inView === plan.routes ? points.length : inView.reduce((sum, { visits }) => sum + visits.length, 0);
    pins.clearLayers();
    map.closePopup();
    for (const { route, addresses, dots, stroke } of drawn) {
      for (const layer of [stroke, ...dots]) visible.has(route) ? layer.addTo(map) : layer.remove();
      if (!visible.has(route)) continue;
      const faded = chosen !== null && route !== chosen;
      stroke.setStyle({ opacity: faded ? 0.18 : 0.9, weight: route === chosen ? 4.5 : crowded ? 1.5 : 3 });
      for (const mark of dots) mark.setStyle({ opacity: faded ? 0.2 : 1, fillOpacity: faded ? 0.25 : 1 });
      if (route === chosen) for (const layer of [stroke, ...dots]) layer.bringToFront();
      const numbered = chosen === null ? places <= MOST_PINS : !faded;
      if (!numbered || addresses.length > MOST_PINS_ON_A_ROUTE) continue;
      for (const { point, stops, label } of addresses) {
        answering(pin(point, "stop", label), stops).addTo(pins).getElement().style.setProperty("--route", route.colour);
      }
    }
    if (keepView) return;
    const around = chosen === null ? [] : outlineOf(chosen);
    fit(around.length ? around : overview);
    offerFarStops(false);
  }

  function mark(stop) {
    if (!stop.point) return;
    if (!map.getBounds().contains(stop.point)) {
      const isFar = farPoints.has(stop.point);
      fit(isFar ? L.latLngBounds([stop.point]).extend(overview) : map.getBounds().extend(stop.point));
      offerFarStops(isFar);
    }
    L.popup({ offset: [0, -4], maxWidth: 260 }).setLatLng(stop.point).setContent(describe(stop)).openOn(map);
  }

  show(null);
  return { show, mark };
}
