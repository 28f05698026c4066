// A map for paper: plain SVG, which needs no tiles. It is drawn at its printed size, so that its numbers keep theirs.
import { element, shape } from "./elements.js";
import { addressesOf, outlineOf } from "./plan.js";

export function sketch(map, routes, { width, height, numbered }) {
  const projection = map.geographic ? L.Projection.SphericalMercator : L.Projection.LonLat;
  const flat = (point) => projection.project(L.latLng(point));
  const addresses = routes.flatMap((route) => addressesOf(route).map((address) => ({ ...address, colour: route.colour })));
  const shown = routes.flatMap((route) => (numbered ? outlineOf(route) : route.line));
  if (shown.length === 0) return [];
  const box = L.bounds(shown.map(flat));
  const [size, centre] = [box.getSize(), box.getCenter()];
  const scale = Math.min((width - 40) / size.x, (height - 40) / size.y, map.geographic ? 1 : 1000);
  const place = (point) => {
    const { x, y } = flat(point);
    return [+((x - centre.x) * scale).toFixed(1), +((centre.y - y) * scale).toFixed(1)];
  };
  const stroke = (placed, colour, thickness) => {
    const d = placed.filter((line) => line.length).map((line) => `M${line.join("L")}`).join("");
    return shape("path", { d, fill: "none", stroke: colour, "stroke-width": thickness, "stroke-linejoin": "round" });
  };
  const inSight = (line) => line.some(([x, y]) => Math.abs(x) < width && Math.abs(y) < height);
  const svg = shape("svg", { width, height, viewBox: `${-width / 2} ${-height / 2} ${width} ${height}` });
  svg.append(stroke(map.streets.map((line) => line.map(place)).filter(inSight), "#d5d9de", 0.8));
  for (const { line, colour } of routes) svg.append(stroke([line.map(place)], colour, numbered ? 2.2 : 1.4));
  for (const depot of map.depots) {
    const [x, y] = place(map.points[depot]);
    svg.append(shape("rect", { x: x - 6, y: y - 6, width: 12, height: 12 }));
  }
  for (const { point, label, colour } of addresses) {
    const [x, y] = place(point);
    if (!numbered) {
      svg.append(shape("circle", { cx: x, cy: y, r: addresses.length > 500 ? 1 : 3, fill: colour }));
      continue;
    }
    const across = Math.max(17, 7.5 * label.length + 4);
    svg.append(shape("rect", { x: x - across / 2, y: y - 8.5, width: across, height: 17, rx: 8.5, fill: "#fff", stroke: colour }));
    svg.append(shape("text", { x, y: y + 4.3, "text-anchor": "middle" }, label));
  }
  const credit = map.credit ? [element("small", "", "© OpenStreetMap contributors, openstreetmap.org/copyright")] : [];
  return [element("div", "sketch block", svg, ...credit)];
}
