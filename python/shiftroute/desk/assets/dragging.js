// Carries a stop by mouse, finger or keys. A place is a `lane`, and in it an `item` with a `side`, or no item for the best position.
import { element } from "../../report/assets/elements.js";
import { byId } from "./controls.js";

const PIXELS_TO_LIFT = 6;
const EDGE = 44;

const isList = (lane) => lane.classList.contains("chosen");
const callsOf = (lane) => [...lane.querySelectorAll("[data-ahead]:not(.settled)")].filter((item) => item.offsetParent);

export function offerDragging({ stops, mayMove, onMove, onPick }) {
  let carried = null;
  let place = null;

  function aim(next) {
    for (const marked of document.querySelectorAll(".target, .before, .after")) marked.classList.remove("target", "before", "after");
    place = next;
    place?.lane.classList.add("target");
    place?.item?.classList.add(place.side);
  }

  function lift(name) {
    carried = name;
    stops().get(name).item?.classList.add("lifted");
  }

  function putDown(isWanted) {
    const [name, to] = [carried, place];
    const { item, route } = stops().get(name) ?? {};
    document.querySelector(".lifted")?.classList.remove("lifted");
    carried = null;
    aim(null);
    if (!isWanted || !to || to.item === item) return;
    const vehicle = to.lane.dataset.vehicle ?? null;
    const ahead = to.item ? Number(to.item.dataset.ahead) + (to.side === "before") : null;
    const stays = vehicle === (route?.name ?? null) && (!vehicle || (ahead !== null && [0, 1].includes(ahead - item.dataset.ahead)));
    if (!stays) onMove(name, vehicle, ahead);
  }

  function placeAt(x, y) {
    const under = document.elementFromPoint(x, y);
    const onMap = stops().get(under?.closest(".pin")?.dataset.stop);
    if (onMap?.route) return { lane: onMap.item.closest(".route"), item: onMap.item, side: "after" };
    const lane = under?.closest(".route");
    if (!lane?.dataset.vehicle || !under.closest(".stops")) return lane && { lane };
    const gap = (low, high, at) => Math.max(low - at, at - high, 0);
    const boxes = callsOf(lane).map((item) => ({ item, box: item.getBoundingClientRect() }));
    const away = ({ box }) => 1000 * gap(box.top - 3, box.bottom + 3, y) + gap(box.left, box.right, x);
    const { item, box } = boxes.reduce((best, each) => (away(each) < away(best) ? each : best), boxes[0]) ?? {};
    return { lane, item, side: box && (isList(lane) ? y < box.top + box.height / 2 : x < box.left + box.width / 2) ? "before" : "after" };
  }

  function follow(down, name) {
    const listening = new AbortController();
    const ghost = element("div", "ghost", name);
    let [x, y] = [down.clientX, down.clientY];
    const on = (type, handle) => document.addEventListener(type, handle, { signal: listening.signal });

    function scrollAtEdges() {
      const { top, bottom, left, right } = byId("board").getBoundingClientRect();
      const by = x < left || x > right || y > bottom ? 0 : Math.min(y - top - EDGE, 0) + Math.max(y - bottom + EDGE, 0);
      if (listening.signal.aborted) return;
      byId("board").scrollTop += Math.max(by, -EDGE) / 4;
      if (by) aim(placeAt(x, y));
      requestAnimationFrame(scrollAtEdges);
    }

    function end(isWanted) {
      listening.abort();
      ghost.remove();
      if (carried === null) return;
      putDown(isWanted);
      // The click that ends a drag is not a choice of what lies under it.
      const swallow = (event) => event.stopPropagation();
      document.addEventListener("click", swallow, { capture: true });
      setTimeout(() => document.removeEventListener("click", swallow, { capture: true }));
    }

    on("pointermove", (event) => {
      if (event.pointerId !== down.pointerId) return;
      [x, y] = [event.clientX, event.clientY];
      if (carried === null && Math.hypot(x - down.clientX, y - down.clientY) >= PIXELS_TO_LIFT) {
        lift(name);
        document.body.append(ghost);
        requestAnimationFrame(scrollAtEdges);
      }
      if (carried === null) return;
      ghost.style.translate = `${x + 12}px ${y - 42}px`;
      aim(placeAt(x, y));
    });
    on("pointerup", () => end(true));
    on("pointercancel", () => end(false));
    on("keydown", ({ key }) => key === "Escape" && end(false));
  }

  // Left and right go along a route. Up and down go to the next driver, or along a route that is a list.
  function stepped({ lane, item, side }, key) {
    const by = ["ArrowLeft", "ArrowUp"].includes(key) ? -1 : 1;
    const isAlong = ["ArrowLeft", "ArrowRight"].includes(key);
    const own = stops().get(carried).item;
    const calls = callsOf(lane);
    const others = calls.filter((call) => call !== own);
    if (others.length && (isAlong || (isList(lane) && item))) {
      const now = item === own ? calls.indexOf(own) : others.indexOf(item) + (side === "after");
      const gap = item ? now + by : by > 0 ? 0 : others.length;
      if (gap >= 0 && gap <= others.length) return gap < others.length ? { lane, item: others[gap], side: "before" } : { lane, item: others.at(-1), side: "after" };
    }
    const lanes = [...document.querySelectorAll("#planning .route")];
    const next = isAlong ? null : lanes[lanes.indexOf(lane) + by];
    return next ? { lane: next } : place;
  }

  function carryByKeys(event) {
    if ([" ", "Enter", "Escape", "Tab"].includes(event.key)) return putDown([" ", "Enter"].includes(event.key));
    if (!event.key.startsWith("Arrow")) return;
    aim(stepped(place, event.key));
    (place.item ?? place.lane).scrollIntoView({ block: "nearest" });
    const within = place.item ? `${place.side} ${place.item.querySelector(".name").textContent}` : "at its best place";
    byId("spoken").textContent = place.lane.dataset.vehicle ? `${place.lane.dataset.vehicle}, ${within}` : "Unserved";
  }

  function browse(item, key) {
    const lane = item.closest(".route");
    const all = [...document.querySelectorAll("#planning li.stop")];
    const by = ["ArrowLeft", "ArrowUp"].includes(key) ? -1 : 1;
    const beyond = by > 0 ? all.slice(all.indexOf(item) + 1) : all.slice(0, all.indexOf(item)).reverse();
    const skipsLane = ["ArrowUp", "ArrowDown"].includes(key) && lane.dataset.vehicle && !isList(lane);
    beyond.find((each) => !skipsLane || !lane.contains(each))?.focus();
  }

  byId("work").addEventListener("pointerdown", (event) => {
    const name = event.target.closest("[data-stop]")?.dataset.stop;
    if (carried !== null) putDown(false);
    if (name !== undefined && event.isPrimary && event.button === 0 && mayMove(name)) follow(event, name);
  }, { capture: true });
  byId("planning").addEventListener("click", ({ target }) => {
    const item = target.closest("li.stop");
    if (item) onPick(item.dataset.stop);
  });
  byId("planning").addEventListener("keydown", (event) => {
    const item = event.target.closest("li.stop");
    if (!item || document.querySelector(".ghost")) return;
    if ([" ", "Enter"].includes(event.key) || event.key.startsWith("Arrow")) event.preventDefault();
    if (carried !== null) {
      event.stopPropagation();
      carryByKeys(event);
    } else if (event.key === " " && mayMove(item.dataset.stop)) {
      lift(item.dataset.stop);
      aim({ lane: item.closest(".route"), item, side: "before" });
      byId("spoken").textContent = `Lifted ${carried}. The arrows carry it, and Space puts it down.`;
    } else if (event.key === "Enter") onPick(item.dataset.stop, { focus: true });
    else if (event.key.startsWith("Arrow")) browse(item, event.key);
  });
}
