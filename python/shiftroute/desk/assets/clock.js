// The time of day while the day is being run: the computer's own, until another is typed.
import { byId } from "./controls.js";

export function createClock(session) {
  const [box, days, follows] = [byId("now"), byId("now-day"), byId("follow")];
  const typedKey = () => `typed time ${session.id}`;
  const onItsDay = (time) => (time ? `${days.value} ${time}`.trim() : null);
  let shown = "";

  function tick() {
    const wall = new Date().toTimeString().slice(0, 5);
    const stored = session.view?.plan?.now;
    if (follows.checked && document.activeElement !== box) box.value = stored?.day === days.value && stored.time > wall ? stored.time : wall;
  }

  function setFollowing(isOn) {
    follows.checked = isOn;
    if (isOn) localStorage.removeItem(typedKey());
    else localStorage.setItem(typedKey(), "yes");
    tick();
  }

  function now() {
    tick();
    return onItsDay(box.value) ?? "";
  }

  function show({ id, plan }) {
    const wanted = JSON.stringify([id, plan.days, plan.now?.day, plan.now?.time]);
    follows.checked = localStorage.getItem(typedKey()) === null;
    if (wanted !== shown) {
      days.replaceChildren(...plan.days.map(([name, typed]) => new Option(name, typed, false, typed === plan.now?.day)));
      days.hidden = plan.days.length === 0;
      box.value = plan.now?.time ?? box.value;
    }
    shown = wanted;
    byId("set-time").textContent = plan.now ? "Update" : "Start the day";
    byId("set-time").classList.toggle("primary", !plan.now);
    tick();
  }

  box.oninput = () => setFollowing(false);
  box.onkeydown = ({ key }) => key === "Enter" && byId("set-time").click();
  follows.onchange = () => setFollowing(follows.checked);
  byId("set-time").onclick = () => session.send({ do: "tick", now: now() });
  setInterval(tick, 10_000);
  return { show, now, onItsDay };
}
