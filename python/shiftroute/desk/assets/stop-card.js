// The chosen stop: what is known of it, and all that can be done with it short of dragging.
import { element } from "../../report/assets/elements.js";
import { button, named, toggle } from "./controls.js";

export function stopCard(stop, plan, { reason, isEditable, send, clock, move, close }) {
  const { name, route, cells = {} } = stop;
  const where = route ? `${route.name}, stop ${stop.number}` : "Unserved";
  const head = element("div", "heading", element("div", "", element("h2", "typed", name), element("small", "", [where, stop.status].filter(Boolean).join(" · "))), named(button("×", close, "plain close"), "Close"));
  const facts = Object.entries(cells).map(([label, value]) => element("div", "", element("dt", "", label), element("dd", "", value)));
  const parts = [head, element("dl", "", ...facts), element("p", "typed faint", route ? stop.notes : reason)];
  if (!isEditable) return parts;

  if (!stop.settled && !stop.status) {
    const drivers = [...plan.routes, ...plan.idle].sort((a, b) => a.order - b.order).filter((each) => each.name !== route?.name);
    const list = named(element("select", "control", new Option("Give to…", ""), ...drivers.map((each) => new Option(each.name))), "Give to");
    list.onchange = () => move(name, drivers[list.selectedIndex - 1].name, null);
    const tools = element("div", "buttons", list);
    if (route) {
      const shift = (label, ahead, disabled) => Object.assign(button(label, () => move(name, route.name, ahead)), { disabled });
      const before = route.rows.find(({ number }) => number === stop.number - 1);
      tools.append(
        shift("Earlier", stop.ahead + 2, !before || before.settled),
        shift("Later", stop.ahead - 1, stop.ahead === 0),
        button("Take off", () => move(name, null, null)),
      );
    }
    const isPinned = plan.pinned.includes(name);
    if (route || isPinned) tools.append(toggle(`${isPinned ? "Pinned" : "Pin"} to driver`, isPinned, () => send({ do: "pin", stop: name, on: !isPinned })));
    parts.push(tools);
  }
  if (plan.now && route) {
    const time = named(Object.assign(element("input", "control"), { type: "time" }), "When the driver left, if not as planned");
    const mark = (label, kind) => {
      const isOn = plan.reported.some(([reported, as]) => reported === name && as === kind);
      return toggle(label, isOn, () => send({ do: "report", name, of_stop: true, kind: isOn ? null : kind, time: clock.onItsDay(time.value) }));
    };
    parts.push(element("div", "buttons", mark("Done", "done"), mark("Failed", "failed"), element("label", "faint", "left at ", time)));
  }
  return parts;
}
