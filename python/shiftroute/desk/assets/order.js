// A new order: a row of the sheet as a form, and then the times at which it fits.
import { element } from "../../report/assets/elements.js";
import { button, byId } from "./controls.js";
import { ask } from "./server.js";

export function offerOrders(session, timed) {
  const dialog = byId("order");
  const [form, slots] = dialog.children;
  const inputs = () => [...form.querySelectorAll("input")];

  function showSlots(cells, { slots: offered, why, doubt }) {
    const book = (slot) => async () => {
      dialog.close();
      await session.send(timed({ do: "book", cells, slot }));
    };
    const items = offered.map(({ slot, when, route, adds }, k) => {
      const said = element("span", "typed", `${route}, adds ${adds}`, k ? "" : element("span", "tag house", "Best"));
      return element("li", "", element("b", "", when), said, button("Book", book(slot), k ? "control" : "control primary"));
    });
    slots.replaceChildren(
      doubt ? element("p", "advice typed", `Check its pin: ${doubt}.`) : "",
      why ? element("p", "alarm typed", `It does not fit into the routes as they are. ${why}`) : "",
      element("ul", "", ...items),
      button("Add it with no time promised", book(null)),
    );
  }

  form.oninput = () => slots.replaceChildren();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const cells = Object.fromEntries(inputs().map(({ value }, column) => [column, value]));
    slots.replaceChildren(element("p", "faint", "Looking…"));
    try {
      const found = await ask(`days/${session.id}/slots`, timed({ do: "book", cells }));
      if (inputs().every(({ value }, column) => value === cells[column])) showSlots(cells, found);
    } catch (error) {
      slots.replaceChildren(element("p", "alarm typed", error.message));
    }
  };
  dialog.querySelector(".close").onclick = () => dialog.close();
  byId("add-order").onclick = () => {
    const { headers, meanings } = session.view.stops;
    const fields = headers.map((header, column) => element("label", meanings[column] === "address" ? "wide" : "", element("span", "typed faint", header), element("input", "control")));
    form.querySelector(".fields").replaceChildren(...fields);
    slots.replaceChildren();
    dialog.showModal();
    inputs()[0].focus();
  };
}
