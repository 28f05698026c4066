// What makes a plan best, in plain words.
import { element } from "../../report/assets/elements.js";
import { button, byId, named } from "./controls.js";

const USUAL_RUSHES = ["07:30-09:00", "16:30-18:00", "12:00-13:00"];
const SLOWER = [1.15, 1.3, 1.5, 1.75, 2];

export function createSettings(session) {
  const form = byId("settings");
  const choose = (changes) => session.send({ do: "choose", options: { ...session.view.options, ...changes } });
  const rushes = () => [...byId("rushes").children].map((item) => [item.querySelector("input").value, Number(item.querySelector("select").value)]);
  let shown = "";

  function rush([when, factor]) {
    const times = named(Object.assign(element("input", "control"), { value: when }), "When, such as 07:30-09:00 or Mon-Fri 16:00-18:00");
    const options = [...new Set([...SLOWER, factor])].sort().map((each) => new Option(`${Math.abs(Math.round(100 * each - 100))}% ${each < 1 ? "less time" : "longer"}`, each, false, each === factor));
    const remove = () => choose({ rushes: Object.fromEntries(rushes().filter(([other]) => other !== times.value)) });
    return element("li", "buttons", times, element("label", "", "driving takes ", element("select", "control", ...options)), named(button("×", remove, "plain close"), `Remove ${when}`));
  }

  form.onsubmit = (event) => event.preventDefault();
  form.onchange = async () => {
    const { goal, balance, seconds } = form.elements;
    if (await choose({ goal: goal.value, balance: Number(balance.value), seconds: Number(seconds.value) || null, rushes: Object.fromEntries(rushes()) })) return;
    shown = "";
    show(session.view);
  };
  byId("add-rush").onclick = () => {
    const when = USUAL_RUSHES.find((usual) => !(usual in session.view.options.rushes)) ?? "18:00-19:00";
    choose({ rushes: Object.fromEntries([...rushes(), [when, 1.3]]) });
  };
  byId("clear").onclick = () => session.send({ do: "clear" });

  function show({ options, plan }) {
    byId("clear").hidden = !plan;
    if (shown === JSON.stringify(options)) return;
    shown = JSON.stringify(options);
    for (const name of ["goal", "balance", "seconds"]) form.elements[name].value = options[name] ?? "";
    if (JSON.stringify(rushes()) !== JSON.stringify(Object.entries(options.rushes))) byId("rushes").replaceChildren(...Object.entries(options.rushes).map(rush));
  }

  return { show };
}
