// The first screen: a new day, or one of the earlier ones.
import { element } from "../../report/assets/elements.js";
import { button, byId, counted, named } from "./controls.js";
import { ask, complain } from "./server.js";

export function createHome(bring) {
  async function begin(day) {
    const name = new Date().toLocaleDateString("en-GB", { weekday: "long", day: "numeric", month: "long" });
    document.body.classList.add("waiting");
    try {
      location.hash = `#${(await ask("days", { name, ...day })).id}/sheets`;
    } catch (error) {
      complain(error);
      document.body.classList.remove("waiting");
    }
  }

  function item({ id, name, stops, changed }) {
    const when = new Date(changed).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const link = element("a", "", element("b", "typed", name), element("small", "", `${counted(stops, "row")} · changed ${when}`));
    link.href = `#${id}/plan`;
    const remove = () => confirm(`Delete "${name}"? This cannot be undone.`) && ask(`days/${id}`, undefined, "DELETE").then(show, complain);
    return element("li", "", link, named(button("Delete", remove), `Delete ${name}`));
  }

  async function show() {
    document.title = "Planning desk";
    const { days = [] } = (await ask("days").catch(complain)) ?? {};
    byId("days").replaceChildren(...days.map(item));
    byId("days").hidden = byId("days-title").hidden = days.length === 0;
  }

  byId("choose-files").onclick = () => bring();
  byId("try-example").onclick = () => begin({ example: true });
  byId("start-empty").onclick = () => begin({});
  return { show, begin };
}
