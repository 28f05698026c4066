// What the views share: the plan's data, and ways to make elements. A user's text only ever becomes a text node.
const plan = JSON.parse(document.getElementById("plan").textContent);
const sheets = [...document.querySelectorAll(".sheet")];

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Lines come as encoded polylines with six decimals.
function decodeLine(text) {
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

const points = plan.map ? decodeLine(plan.map.points) : [];
const streets = plan.map ? plan.map.streets.map(decodeLine) : [];
const lines = plan.map ? plan.map.lines.map(decodeLine) : [];
const leftOut = [...document.querySelectorAll("#unserved li")];

const rowsOf = (route) => [...sheets[route].querySelector("tbody").children];
const nameOf = (row) => row.querySelector(".name").textContent;
const pointOf = (row) => points[row.dataset.point];

// The points to keep in view. With many stops, room for their numbers matters more than the way from the depot.
function outlineOf(route) {
  const stops = addressesOf(route).map(({ point }) => point);
  return stops.length > 20 ? stops : [...stops, ...lines[route]];
}

// A route's numbered stops, with those at one address under one label.
function addressesOf(route) {
  const addresses = new Map();
  for (const row of rowsOf(route)) {
    if (!row.dataset.number || !pointOf(row)) continue;
    const key = String(pointOf(row));
    if (!addresses.has(key)) addresses.set(key, []);
    addresses.get(key).push(row);
  }
  return [...addresses.values()].map((rows) => {
    const numbers = rows.map((row) => row.dataset.number);
    return { rows, point: pointOf(rows[0]), label: numbers.length > 3 ? `${numbers[0]}+` : numbers.join(",") };
  });
}
