// Step 2: where each address was found. The doubtful come first, and any pin can be put right.
import { element } from "../../report/assets/elements.js";
import { pin } from "../../report/assets/map.js";
import { createMatcher } from "../../report/assets/matching.js";
import { button, byId, counted } from "./controls.js";
import { ask, complain } from "./server.js";

const DOUBTS = ["none", "postcode", "street"];
const BADGES = { none: "Not found", postcode: "Area only", street: "Street only", house: "Found", corrected: "Placed by you", given: "Coordinates" };
const MOST_LISTED = 200;
const MOST_DRAGGABLE = 300;

export const isDoubtful = ({ sureness }) => DOUBTS.includes(sureness);
const keyOf = ({ address, row }) => address ?? row;
const titleOf = ({ name, depot, address }) => name || (depot ? "Depot" : address);

export function createPins(session, chart, about) {
  const layer = L.layerGroup();
  const suggestions = L.layerGroup();
  let [pins, chosen] = [null, undefined];
  const inOrder = () => pins.filter(isDoubtful).sort((a, b) => DOUBTS.indexOf(a.sureness) - DOUBTS.indexOf(b.sureness));
  const current = () => pins?.find((each) => keyOf(each) === chosen);

  async function place(placed, point, { next = true } = {}) {
    const made = await session.send({ do: "place", address: placed.address, row: placed.row, point });
    if (made && next && isDoubtful(placed)) choose(inOrder()[0]);
    else draw();
  }

  function offer(placed, candidates, list) {
    suggestions.clearLayers();
    const choices = candidates.map(({ label, point }, k) => {
      const letter = String.fromCharCode(65 + k);
      pin(point, "candidate", letter).on("click", () => place(placed, point)).addTo(suggestions);
      const choice = button(element("span", "typed", label), () => place(placed, point), "control candidate");
      choice.prepend(element("i", "", letter));
      return choice;
    });
    list.replaceChildren(...choices);
  }

  function remedies(placed) {
    const list = element("div", "candidates");
    offer(placed, placed.candidates ?? [], list);
    const hint = placed.point ? "Drag the pin to the right place." : "Pick a place, or click the map where it is.";
    const made = element("div", "remedies", list, element("p", "faint", hint));
    if (placed.point && isDoubtful(placed)) made.append(button("The pin is right", () => place(placed, placed.point), "control primary"));
    if (!about.finds) return made;
    const box = Object.assign(element("input", "control"), { type: "search", placeholder: "Look up another address", ariaLabel: "Look up another address", maxLength: 500 });
    const form = element("form", "buttons", box, element("button", "control", "Look up"));
    form.onsubmit = async (event) => {
      event.preventDefault();
      const found = (await ask("find", { text: box.value }).catch(complain)) ?? [];
      offer(placed, found, list);
      if (found.length) chart.fit(found.map(({ point }) => point));
      else list.append(element("p", "alarm", "The map has no such address."));
    };
    made.append(form);
    return made;
  }

  function item(listed) {
    const isChosen = keyOf(listed) === chosen;
    const where = listed.address ?? listed.point.map((degrees) => degrees.toFixed(5)).join(", ");
    const title = element("span", "", element("b", "typed", titleOf(listed)), element("small", "typed", where));
    const head = button(title, () => choose(isChosen ? undefined : listed), "plain");
    head.append(element("span", `tag ${listed.sureness}`, BADGES[listed.sureness]));
    head.setAttribute("aria-expanded", isChosen);
    const made = element("li", isChosen ? "chosen" : "", head);
    if (listed.doubt) made.append(element("p", "typed doubt", `${listed.doubt[0].toUpperCase()}${listed.doubt.slice(1)}.`));
    else if (isChosen && listed.label) made.append(element("p", "typed doubt", `On the map: ${listed.label}`));
    if (isChosen) made.append(remedies(listed));
    return made;
  }

  function marker(marked) {
    const isChosen = keyOf(marked) === chosen;
    const isPlain = pins.length > MOST_DRAGGABLE && !isChosen && !marked.depot;
    const kind = `${marked.depot ? "depot" : "place"} ${isDoubtful(marked) ? "doubtful" : ""} ${isChosen ? "chosen" : ""}`;
    const fillColor = isDoubtful(marked) ? "#e08a00" : "#1e4f91";
    const made = isPlain
      ? L.circleMarker(marked.point, { radius: 4, color: "#fff", weight: 1, fillColor, fillOpacity: 1, bubblingMouseEvents: false })
      : pin(marked.point, kind, marked.depot ? "⌂" : isDoubtful(marked) ? "?" : "", { draggable: true, autoPan: true, zIndexOffset: isChosen ? 2000 : isDoubtful(marked) ? 1000 : 0 });
    made.on("dragend", () => {
      const { lat, lng } = made.getLatLng().wrap();
      chosen = keyOf(marked);
      place(marked, [lat, lng], { next: false });
    });
    return made.bindTooltip(() => element("span", "typed", titleOf(marked)), { direction: "top", offset: [0, -10] }).on("click", () => choose(marked, { keepView: true }));
  }

  function list() {
    const [doubtful, sure] = [inOrder(), pins.filter((each) => !isDoubtful(each))];
    const typed = byId("pin-filter").value.trim();
    const matching = typed ? createMatcher(sure, ({ address }) => address ?? "")(typed) : sure;
    const some = (every) => every.filter((each, k) => k < MOST_LISTED || keyOf(each) === chosen).map(item);
    const none = about.finds ? "Bring some stops first." : "To look addresses up, start the desk with a map.";
    suggestions.clearLayers();
    byId("pins").querySelector("h2").textContent = doubtful.length ? `${counted(doubtful.length, "address", "addresses")} to check` : pins.length ? "Every stop has its pin" : "No pins yet";
    byId("pins").querySelector(".heading p").textContent = pins.length ? "A correction is remembered for that address." : none;
    byId("pins").querySelector("a").classList.toggle("primary", doubtful.length === 0);
    byId("sure-title").textContent = `${sure.length.toLocaleString("en")} placed${matching.length > MOST_LISTED ? `, of which the first ${MOST_LISTED} are listed` : ""}`;
    byId("doubtful").replaceChildren(...some(doubtful));
    byId("sure").replaceChildren(...some(matching));
  }

  function draw() {
    layer.clearLayers().addLayer(suggestions);
    for (const each of pins) if (each.point) marker(each).addTo(layer);
    list();
  }

  function choose(picked, { keepView = false } = {}) {
    chosen = picked && keyOf(picked);
    draw();
    const around = picked ? [picked, ...(picked.candidates ?? [])].map(({ point }) => point).filter(Boolean) : [];
    if (!keepView) chart.fit(around.length ? around : undefined);
    const listed = byId("pins").querySelector("li.chosen");
    listed?.scrollIntoView({ block: "nearest" });
    listed?.firstChild.focus();
  }

  chart.map.on("click", ({ latlng }) => {
    const { lat, lng } = latlng.wrap();
    if (chart.isShowing(layer) && current()?.point === null) place(current(), [lat, lng], { next: false });
  });
  byId("pin-filter").oninput = list;

  function show(view) {
    const isArriving = !chart.isShowing(layer);
    const isNew = pins !== view.pins;
    pins = view.pins;
    byId("stop-card").hidden = true;
    chart.show(layer, view, () => pins.map(({ point }) => point).filter(Boolean));
    if (isArriving) choose(inOrder()[0]);
    else if (isNew) draw();
  }

  return { show };
}
