// The map on screen. Lines and dots go on a canvas; only the few numbered pins are elements.
const MOST_PINS = 120;
const MOST_PINS_ON_A_ROUTE = 600;

function createMap(onChoose, onPick) {
  const { geographic, tiles, credit, depots, grid } = plan.map;
  const map = L.map("map", {
    crs: geographic ? L.CRS.EPSG3857 : L.CRS.Simple,
    renderer: L.canvas({ tolerance: 5 }),
    zoomSnap: 0.25,
    maxZoom: geographic ? 19 : 16,
  });
  map.attributionControl.setPrefix('<a href="https://leafletjs.com">Leaflet</a>');
  const everything = L.latLngBounds(points);
  for (const line of lines) if (line.length) everything.extend(line);
  const frame = map.getContainer();
  let fitted = null;

  function fit(bounds) {
    fitted = { bounds, width: frame.clientWidth };
    map.invalidateSize({ pan: false });
    map.fitBounds(bounds, { padding: [30, 30], maxZoom: geographic ? 17 : 10, animate: false });
  }

  frame.classList.toggle("plane", !geographic);
  fit(everything);
  // A phone is turned, or a notebook shows an output that was hidden when it loaded.
  new ResizeObserver(() => frame.clientWidth && frame.clientWidth !== fitted.width && fit(fitted.bounds)).observe(frame);

  function pin(point, kind, label, options = {}) {
    const icon = L.divIcon({ className: `pin ${kind}`, html: element("span", "", label), iconSize: [0, 0] });
    return L.marker(point, { icon, keyboard: false, ...options });
  }

  function addBackground() {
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
      document.getElementById("no-tiles").hidden = streets.length > 0;
      return;
    }
    const options = { attribution: tiles.credit, maxZoom: 19, referrerPolicy: "strict-origin-when-cross-origin" };
    L.tileLayer(tiles.url, options).addTo(map);
  }

  function describe(row) {
    const sheet = row.closest(".sheet");
    const facts = sheet ? [sheet.querySelector("h2").textContent, factsOf(row)] : [row.lastElementChild.textContent];
    return element("div", "", element("b", "typed", nameOf(row)), ...facts.map((text) => element("small", "", text)));
  }

  const answering = (layer, rows) =>
    layer
      .bindTooltip(() => element("div", "", ...rows.slice(0, 6).map(describe)), { direction: "top", offset: [0, -8] })
      .on("click", () => onPick(rows[0]));

  addBackground();
  const crowded = points.length > 1000;
  const weight = crowded ? 1.5 : 3;
  const dot = { radius: crowded ? 2.2 : 4, color: "#fff", weight: crowded ? 0 : 1, bubblingMouseEvents: false };
  const strokes = plan.routes.map(({ colour }, route) =>
    L.polyline(lines[route], { color: colour, bubblingMouseEvents: false })
      .bindTooltip(() => element("b", "", sheets[route].querySelector("h2").textContent), { sticky: true })
      .on("click", () => onChoose(route))
      .addTo(map),
  );
  const addresses = plan.routes.map((_, route) => addressesOf(route));
  const dots = plan.routes.map(({ colour }, route) =>
    addresses[route].map(({ point, rows }) => answering(L.circleMarker(point, { ...dot, fillColor: colour }), rows).addTo(map)),
  );
  const missed = leftOut.filter(pointOf);
  for (const row of missed) {
    const ring = { ...dot, radius: 4, color: "#c42b2b", weight: 1.5, fillColor: "#fff", fillOpacity: 1 };
    const mark = missed.length > MOST_PINS ? L.circleMarker(pointOf(row), ring) : pin(pointOf(row), "left-out", "!");
    answering(mark, [row]).addTo(map);
  }
  for (const depot of depots) {
    const square = { ...dot, radius: 5, fillColor: "#17212e", fillOpacity: 1 };
    const mark = depots.length > MOST_PINS ? L.circleMarker(points[depot], square) : pin(points[depot], "depot", "⌂", { zIndexOffset: -1000 });
    mark.bindTooltip("Start, end or reload").addTo(map);
  }
  const pins = L.layerGroup().addTo(map);
  map.on("click", () => onChoose(null, { keepView: true }));

  function show(chosen, keepView) {
    pins.clearLayers();
    map.closePopup();
    plan.routes.forEach(({ colour }, route) => {
      const faded = chosen !== null && route !== chosen;
      strokes[route].setStyle({ opacity: faded ? 0.18 : 0.9, weight: route === chosen ? 4.5 : weight });
      for (const mark of dots[route]) mark.setStyle({ opacity: faded ? 0.2 : 1, fillOpacity: faded ? 0.25 : 1 });
      const numbered = chosen === null ? points.length <= MOST_PINS : !faded;
      if (!numbered || addresses[route].length > MOST_PINS_ON_A_ROUTE) return;
      for (const { point, rows, label } of addresses[route]) {
        answering(pin(point, "stop", label), rows).addTo(pins).getElement().style.setProperty("--route", colour);
      }
    });
    if (chosen !== null) strokes[chosen].bringToFront();
    if (chosen !== null) for (const mark of dots[chosen]) mark.bringToFront();
    if (keepView) return;
    const around = chosen === null ? [] : outlineOf(chosen);
    fit(around.length ? around : everything);
  }

  function point(row) {
    if (pointOf(row)) L.popup({ offset: [0, -4], maxWidth: 260 }).setLatLng(pointOf(row)).setContent(describe(row)).openOn(map);
  }

  return { show, point };
}
