// The map's background, drawn from the server's own roads, so that no one else learns where the stops are.
import { ask } from "./server.js";

const SIDE = 512;
const EXTENT = 4096;
const NAMED_FROM = 15.5;
const MOST_KEPT = 400;
const tiles = new Map();

function dataOf(zoom, x, y) {
  const path = `streets/${zoom}/${x}/${y}`;
  if (!tiles.has(path)) tiles.set(path, ask(path).catch(() => tiles.delete(path) && []));
  const found = tiles.get(path);
  if (tiles.size > MOST_KEPT) tiles.delete(tiles.keys().next().value);
  return found;
}

// On the straightest stretch that is long enough, and wholly within the tile.
function label(pen, name, lines, taken) {
  const width = pen.measureText(name).width;
  for (const line of lines) {
    for (const [k, [x, y]] of line.entries()) {
      const end = line.findIndex((point, at) => at > k && Math.hypot(point[0] - x, point[1] - y) >= width);
      if (end < 0) break;
      const [dx, dy] = [line[end][0] - x, line[end][1] - y];
      const middle = [x + dx / 2, y + dy / 2];
      const isStraight = line.slice(k, end).every(([a, b]) => Math.abs((a - x) * dy - (b - y) * dx) < 5 * Math.hypot(dx, dy));
      const isInside = middle.every((value) => value > width / 2 && value < SIDE - width / 2);
      if (!isStraight || !isInside || taken.some(([a, b, reach]) => Math.hypot(a - middle[0], b - middle[1]) < (reach + width) / 2.4)) continue;
      taken.push([...middle, width]);
      pen.save();
      pen.translate(...middle);
      pen.rotate(Math.atan(dy / dx));
      pen.strokeText(name, 0, 0);
      pen.fillText(name, 0, 0);
      pen.restore();
      return;
    }
  }
}

async function draw(canvas, { x, y, z }) {
  const zoom = z < 14 ? 12 : 14;
  const across = 2 ** (zoom - z + 1); // Tiles of data along a side of this one.
  const span = (at) => Array.from({ length: Math.ceil(across) }, (_, k) => Math.floor(at * across) + k);
  const placed = async (column, row) => {
    const at = ([a, b]) => [((column + a / EXTENT) / across - x) * SIDE, ((row + b / EXTENT) / across - y) * SIDE];
    return (await dataOf(zoom, column, row)).map(([name, lines]) => [name, lines.map((line) => line.map(at))]);
  };
  const streets = (await Promise.all(span(x).flatMap((column) => span(y).map((row) => placed(column, row))))).flat();
  const pen = canvas.getContext("2d");
  pen.scale(canvas.width / SIDE, canvas.width / SIDE);
  const path = new Path2D();
  for (const line of streets.flatMap(([, lines]) => lines)) for (const [k, point] of line.entries()) path[k ? "lineTo" : "moveTo"](...point);
  const width = 1.5 ** (z - 12.4);
  for (const [strokeStyle, lineWidth] of z < 14 ? [["#b6c0cc", Math.max(width, 0.6)]] : [["#b9c3cf", width + 1.8], ["#fff", width]]) {
    Object.assign(pen, { strokeStyle, lineWidth, lineCap: "round", lineJoin: "round" }).stroke(path);
  }
  Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", fillStyle: "#5b6878", lineWidth: 3 });
  const taken = [];
  for (const [name, lines] of z >= NAMED_FROM ? streets : []) if (name) label(pen, name, lines, taken);
}

export function streetLayer(attribution) {
  const layer = L.gridLayer({ attribution, tileSize: SIDE, minZoom: 10, maxZoom: 19, noWrap: true, updateWhenZooming: false });
  layer.createTile = (coordinates, done) => {
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = Math.round(SIDE * devicePixelRatio);
    draw(canvas, coordinates).then(() => done(null, canvas));
    return canvas;
  };
  return layer;
}
