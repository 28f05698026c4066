// The one map, which the steps take turns to draw on.
import { byId } from "./controls.js";
import { streetLayer } from "./streets.js";

export function createChart({ streets, credit, tiles }) {
  const map = L.map("map", { renderer: L.canvas({ tolerance: 6 }), zoomSnap: 0.25, minZoom: 1, maxZoom: 19, fadeAnimation: false });
  map.attributionControl.setPrefix('<a href="https://leafletjs.com" rel="noreferrer">Leaflet</a>');
  L.control.scale({ imperial: false }).addTo(map);
  if (streets) streetLayer(credit).addTo(map);
  if (tiles) L.tileLayer(tiles.url, { attribution: tiles.credit, maxZoom: 19 }).addTo(map);
  new ResizeObserver(() => byId("map").clientWidth && map.invalidateSize()).observe(byId("map"));
  let [layer, day, everything] = [null, null, () => []];

  function fit(points = everything()) {
    map.invalidateSize({ pan: false });
    if (points.length) map.fitBounds(points, { padding: [36, 36], maxZoom: 17, animate: false });
    else map.setView([20, 0], 2);
  }

  // `points` gives what is to be in view. The view is the user's own, until the layer or the day changes, or routes appear.
  function show(wanted, view, points) {
    const key = `${view.id} ${view.pins.some(({ point }) => point)} ${view.plan?.routes.length > 0}`;
    everything = points;
    if (wanted === layer && day === key) return;
    fit();
    layer?.remove();
    [layer, day] = [wanted.addTo(map), key];
  }

  byId("fit").onclick = () => fit();
  return { map, show, fit, isShowing: (wanted) => wanted === layer };
}
