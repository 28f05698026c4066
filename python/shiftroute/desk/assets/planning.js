// Steps 3 and 4: planning, adjusting and running the day. One route may be chosen, and one stop picked.
import { element } from "../../report/assets/elements.js";
import { offerSearch } from "../../report/assets/search.js";
import { createBoard } from "./board.js";
import { createClock } from "./clock.js";
import { byId, counted, named, toggle } from "./controls.js";
import { offerDragging } from "./dragging.js";
import { offerOrders } from "./order.js";
import { isDoubtful } from "./pins.js";
import { createRouteMap } from "./route-map.js";
import { ask } from "./server.js";
import { createSettings } from "./settings.js";
import { stopCard } from "./stop-card.js";

const MILLISECONDS_BEFORE_REASONS = 300;
const MOST_EXPLAINED = 12;

export function createPlanning(session, chart) {
  let [step, chosen, picked, showsSettings] = ["plan", null, null, false];
  let [explained, explaining, isExplaining] = ["", 0, false];
  const clock = createClock(session);
  const timed = (edit) => (session.view.plan?.now ? { ...edit, now: clock.now() } : edit);
  const send = (edit) => session.send(timed(edit));
  const isEditable = () => !session.view.search && !session.view.changes;
  const redraw = () => show(session.view, step);
  const settings = createSettings(session);
  const map = createRouteMap(chart, (name) => choose(name, { keepView: true }), pick);
  const board = createBoard({ onChoose: choose, onFreeze: (vehicle, on) => session.send({ do: "freeze", vehicle, on }), toolsFor });
  const searchAmong = offerSearch(byId("search"), byId("found"), [], ({ name }) => pick(name));

  function choose(name, { keepView = false } = {}) {
    [chosen, picked] = [name, null];
    redraw();
    const points = session.view.plan?.routes.find((route) => route.name === name)?.rows.map(({ point }) => point).filter(Boolean);
    if (!keepView) chart.fit(points);
    byId("lanes").querySelector(".chosen")?.scrollIntoView({ block: "nearest" });
  }

  function pick(name, { focus = false } = {}) {
    const stop = board.stops().get(name);
    if (!stop || !session.view.plan) return;
    picked = name;
    redraw();
    stop.item?.scrollIntoView({ block: "nearest" });
    const { offsetLeft, offsetWidth, offsetHeight } = byId("stop-card");
    const clearOfCard = offsetLeft > 100 ? [offsetWidth + 50, 40] : [40, offsetHeight + 60];
    if (stop.point) chart.map.panInside(stop.point, { paddingTopLeft: [40, 40], paddingBottomRight: clearOfCard });
    if (focus) (byId("stop-card").querySelector(".buttons > *") ?? byId("stop-card").querySelector(".close")).focus();
  }

  function unpick() {
    const item = board.stops().get(picked)?.item;
    picked = null;
    redraw();
    item?.focus();
  }

  async function move(stop, vehicle, ahead) {
    const wasOnBoard = document.activeElement.dataset.stop === stop;
    await send({ do: "move", stop, vehicle, ahead });
    const item = board.stops().get(stop)?.item;
    if (wasOnBoard) item?.focus({ preventScroll: true });
  }

  function toolsFor({ name }) {
    const { now, reported } = session.view.plan;
    if (!now || !isEditable()) return [];
    const isReported = (kind) => reported.some(([about, as]) => about === name && as === kind);
    const report = (kind, time) => send({ do: "report", name, of_stop: false, kind: isReported(kind) ? null : kind, time });
    const until = named(Object.assign(element("input", "control"), { type: "time" }), "Delayed until");
    const delay = () => (until.value || isReported("delayed") ? report("delayed", clock.onItsDay(until.value)) : until.focus());
    return [toggle("Take out of action", isReported("out_of_action"), () => report("out_of_action")), toggle("Delayed until", isReported("delayed"), delay), until];
  }

  function advice({ ready, plan, pins, search, changes }) {
    const link = (to, text) => {
      const made = element("a", "", text);
      made.dataset.step = to;
      return made;
    };
    const doubtful = pins.filter(isDoubtful).length;
    if (!ready) return ["Nothing can be planned yet. ", link("sheets", "Mend the sheets")];
    if (search || changes) return [];
    if (step === "run" && !plan) return ["There are no routes to run yet. ", link("plan", "Plan them")];
    if (step === "run" && !plan.now) return ["Start the day to mark stops, take a van out, or plan again. What was due by then counts as done."];
    return doubtful && !plan ? [`${counted(doubtful, "address is", "addresses are")} in doubt. `, link("pins", "Check the pins")] : [];
  }

  function showToolbar(view) {
    const { plan, search, ready, changes } = view;
    const isFree = ready && isEditable();
    const shown = {
      clock: isFree && plan && (step === "run" || plan.now),
      start: isFree && (step === "plan" || plan?.now),
      "stop-search": search,
      progress: search,
      "show-settings": isFree && plan && step === "plan",
      "add-order": isFree && plan,
      finder: plan && isFree,
      settings: isFree && step === "plan" && (showsSettings || !plan),
      toolbar: search || isFree,
      changes,
      totals: plan,
      axis: plan,
      lanes: plan,
      "plan-faults": plan,
      keys: plan && isFree,
      "left-out": plan,
    };
    for (const [id, isShown] of Object.entries(shown)) byId(id).hidden = !isShown;
    byId("start").textContent = plan?.now ? "Plan again from now" : plan?.pinned.length || plan?.frozen.length ? "Plan the rest" : plan ? "Plan again" : "Plan the routes";
    byId("show-settings").ariaExpanded = showsSettings;
    byId("progress").value = search?.fraction ?? 0;
    byId("advice").replaceChildren(...advice(view));
    byId("planning").classList.toggle("resting", !isFree);
  }

  function showChanges({ tally, routes }) {
    byId("changes").querySelector("h2").textContent = routes.length ? `The new plan changes: ${tally}` : "The new plan changes nothing";
    const lines = routes.flatMap(([route, words]) => [element("dt", "typed", route), element("dd", "typed", words.join("; "))]);
    byId("changes").querySelector("dl").replaceChildren(...lines);
  }

  function showCard(plan, stop) {
    const card = byId("stop-card");
    const controls = () => [...card.querySelectorAll("button, select, input")];
    const focused = controls().indexOf(document.activeElement);
    card.hidden = !stop;
    card.replaceChildren(...(stop ? stopCard(stop, plan, { reason: board.reasonFor(stop.name), isEditable: isEditable(), send, clock, move, close: unpick }) : []));
    controls()[focused]?.focus();
  }

  // The reasons take longer than a move, so they are asked for once the moves pause, and for a few stops only.
  function explain() {
    clearTimeout(explaining);
    explaining = setTimeout(async () => {
      const { id, revision, plan, search } = session.view ?? {};
      const names = (plan?.unserved ?? []).filter(({ name }, k) => k < MOST_EXPLAINED || name === picked).map(({ name }) => name);
      const wanted = JSON.stringify([id, revision, names]);
      if (search || isExplaining || names.length === 0 || explained === wanted) return;
      [explained, isExplaining] = [wanted, true];
      const found = await ask(`days/${id}/reasons`, { names }).catch(() => ({}));
      isExplaining = false;
      if (session.view?.id === id && session.view.revision === revision) board.explain(Object.entries(found));
      if (board.stops().get(picked)?.route === null) byId("stop-card").querySelector("p")?.replaceChildren(board.reasonFor(picked));
      explain();
    }, MILLISECONDS_BEFORE_REASONS);
  }

  function show(view, shownStep) {
    const { plan } = view;
    step = shownStep;
    if (!plan || ![...plan.routes, ...plan.idle].some(({ name }) => name === chosen)) chosen = null;
    showToolbar(view);
    settings.show(view);
    if (plan) {
      clock.show(view);
      board.show(plan, chosen);
      board.flag("picked", [picked]);
      searchAmong([...board.stops().values()].map((stop) => ({ notes: "", ...stop })));
      const totals = plan.totals.map(([label, value, alarming]) => element("div", "", element("dt", "", label), element("dd", alarming ? "alarm" : "", value)));
      byId("totals").replaceChildren(...totals);
      explain();
    }
    if (view.changes) showChanges(view.changes);
    const stop = plan && board.stops().get(picked);
    showCard(plan, stop);
    map.show(view, chosen, stop);
  }

  offerOrders(session, timed);
  offerDragging({ stops: board.stops, mayMove: (name) => isEditable() && !board.stops().get(name).settled, onMove: move, onPick: pick });
  byId("start").onclick = () => {
    [showsSettings, picked] = [false, null];
    byId("board").scrollTop = 0;
    send({ do: "start" });
  };
  byId("stop-search").onclick = () => session.send({ do: "stop" });
  byId("accept").onclick = () => session.send({ do: "settle", accept: true });
  byId("discard").onclick = () => session.send({ do: "settle", accept: false });
  byId("show-settings").onclick = () => {
    showsSettings = !showsSettings;
    byId("board").scrollTop = 0;
    redraw();
  };
  byId("work").addEventListener("keydown", ({ key }) => key === "Escape" && picked !== null && !byId("planning").hidden && unpick());
  return { show };
}
