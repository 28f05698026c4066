// "Find a stop": a box with a list of matches. The focus stays in the box while the arrows move through them.
import { element } from "./elements.js";
import { createMatcher } from "./matching.js";

const FIRST_MATCHES = 8;
const FURTHER_MATCHES = 50;

// Returns a function that puts other stops in place of these.
export function offerSearch(box, found, first, onPick) {
  const [list, count] = found.children;
  let stops = first;
  let matcher = null;
  let matches = [];
  let active = 0;

  function setOpen(open) {
    found.hidden = !open;
    box.setAttribute("aria-expanded", open);
  }

  function take(stop) {
    setOpen(false);
    if (matchMedia("(pointer: coarse)").matches) box.blur(); // A phone's keyboard would cover the stop.
    onPick(stop);
  }

  function option(stop, k) {
    const where = stop.route ? `${stop.route.name}, stop ${stop.number}` : "Unserved";
    const item = element("li", "", element("span", "typed", stop.name), element("small", "", where));
    item.id = `match-${k}`;
    item.setAttribute("role", "option");
    item.onclick = () => take(stop);
    return item;
  }

  function showFirst(most) {
    list.replaceChildren(...matches.slice(0, most).map(option));
    const rest = matches.length - list.children.length;
    count.textContent = matches.length === 0 ? "No such stop" : rest ? `${rest.toLocaleString("en")} more` : "";
    count.classList.toggle("more", rest > 0);
    markActive();
  }

  const showMore = () => showFirst(list.children.length + FURTHER_MATCHES);

  function markActive() {
    for (const [k, item] of [...list.children].entries()) item.setAttribute("aria-selected", k === active);
    box.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
  }

  function move(step) {
    active = Math.max(0, Math.min(active + step, matches.length - 1));
    if (active >= list.children.length) showMore();
    markActive();
    list.children[active]?.scrollIntoView({ block: "nearest" });
  }

  function search() {
    matcher ??= createMatcher(stops, ({ notes, row }) => notes ?? row?.querySelector(".notes")?.textContent ?? "");
    matches = matcher(box.value);
    active = 0;
    showFirst(FIRST_MATCHES);
    setOpen(box.value.trim() !== "");
    list.scrollTop = 0;
  }

  const whileOpen = {
    ArrowDown: () => move(1),
    ArrowUp: () => move(-1),
    Enter: () => matches[active] && take(matches[active]),
    Escape: () => setOpen(false),
  };
  const whileClosed = { ArrowDown: search, Enter: search };
  box.addEventListener("keydown", (event) => {
    const action = (found.hidden ? whileClosed : whileOpen)[event.key];
    if (!action || event.isComposing) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  });
  box.addEventListener("input", search);
  box.addEventListener("click", search);
  box.addEventListener("blur", () => setOpen(false));
  found.addEventListener("mousedown", (event) => event.preventDefault()); // The box keeps the focus.
  count.addEventListener("click", showMore);

  return (others) => {
    stops = others;
    matcher = null;
  };
}
