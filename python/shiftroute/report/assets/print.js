// Maps and bars for paper: plain SVG, which scales to the room left on a sheet and needs no tiles.
function sketch(routes, numbered) {
  const projection = plan.map.geographic ? L.Projection.SphericalMercator : L.Projection.LonLat;
  const flat = (point) => projection.project(L.latLng(point));
  const addresses = routes.flatMap((route) => addressesOf(route).map((address) => ({ ...address, route })));
  const shown = routes.flatMap((route) => (numbered ? outlineOf(route) : lines[route]));
  if (shown.length === 0) return [];
  const box = L.bounds(shown.map(flat));
  const [size, centre] = [box.getSize(), box.getCenter()];
  const height = numbered && addresses.length <= 16 ? 440 : 340;
  const scale = Math.min(640 / size.x, (height - 40) / size.y, plan.map.geographic ? 1 : 1000);
  const place = (point) => {
    const { x, y } = flat(point);
    return [+((x - centre.x) * scale).toFixed(1), +((centre.y - y) * scale).toFixed(1)];
  };
  const stroke = (placed, colour, width) => {
    const d = placed.filter((line) => line.length).map((line) => `M${line.join("L")}`).join("");
    return shape("path", { d, fill: "none", stroke: colour, "stroke-width": width, "stroke-linejoin": "round" });
  };
  const inSight = (line) => line.some(([x, y]) => Math.abs(x) < 700 && Math.abs(y) < 280);
  const svg = shape("svg", { viewBox: `-340 ${-height / 2} 680 ${height}` });
  svg.append(stroke(streets.map((line) => line.map(place)).filter(inSight), "#d5d9de", 0.8));
  for (const route of routes) svg.append(stroke([lines[route].map(place)], plan.routes[route].colour, numbered ? 2.2 : 1.4));
  for (const depot of plan.map.depots) {
    const [x, y] = place(points[depot]);
    svg.append(shape("rect", { x: x - 6, y: y - 6, width: 12, height: 12 }));
  }
  for (const { point, label, route } of addresses) {
    const [x, y] = place(point);
    const colour = plan.routes[route].colour;
    if (!numbered) {
      svg.append(shape("circle", { cx: x, cy: y, r: addresses.length > 500 ? 1 : 3, fill: colour }));
      continue;
    }
    const width = Math.max(16, 6 * label.length + 4);
    svg.append(shape("rect", { x: x - width / 2, y: y - 8, width, height: 16, rx: 8, fill: "#fff", stroke: colour }));
    svg.append(shape("text", { x, y: y + 3.5, "font-size": 10, "text-anchor": "middle" }, label));
  }
  return plan.map.credit ? [svg, element("small", "", "© OpenStreetMap contributors, openstreetmap.org/copyright")] : [svg];
}

function drawForPaper() {
  const all = plan.routes.map((_, route) => route);
  if (plan.map) document.getElementById("overview").replaceChildren(...sketch(all, false));
  sheets.forEach((sheet, route) => {
    if (document.body.classList.contains("one-sheet") && !sheet.classList.contains("chosen")) return;
    sheet.querySelector(".timeline").replaceChildren(axis(), element("div", "summary", element("span", ""), shiftTrack(route)));
    if (plan.map) sheet.querySelector(".sketch").replaceChildren(...sketch([route], true));
  });
}
