// Step 5: the plan's own page, to print or to download.
import { byId } from "./controls.js";

export function createHandOut() {
  const hand = byId("hand");
  const frame = hand.querySelector("iframe");
  let shown = "";
  frame.onload = () => {
    byId("print").disabled = false;
  };
  byId("print").onclick = () => frame.contentWindow.print();

  function show({ id, revision, name, plan, search, changes }) {
    const isReady = Boolean(plan && !search && !changes);
    const why = search ? "The routes are still being planned." : changes ? "Accept or discard the new plan first." : "Plan the routes first.";
    hand.querySelector(".advice").textContent = isReady ? "" : why;
    frame.hidden = hand.querySelector(".toolbar").hidden = !isReady;
    if (!isReady || shown === `${id} ${revision}`) return;
    shown = `${id} ${revision}`;
    byId("print").disabled = true;
    frame.contentWindow.location.replace(`/desk/days/${id}/page?${revision}`);
    for (const link of hand.querySelectorAll("[data-suffix]")) {
      Object.assign(link, { href: `/desk/days/${id}/plan.${link.dataset.suffix}`, download: `${name} plan.${link.dataset.suffix}` });
    }
  }

  return { show };
}
