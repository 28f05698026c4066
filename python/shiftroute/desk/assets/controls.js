// The few kinds of control that the desk is made of, and its one place for messages.
import { element } from "../../report/assets/elements.js";

const SECONDS_SHOWN = 5;
let fading = 0;

export const byId = (id) => document.getElementById(id);
export const counted = (number, noun, plural = `${noun}s`) => `${number.toLocaleString("en")} ${number === 1 ? noun : plural}`;

export function button(label, onclick, className = "control") {
  return Object.assign(element("button", className, label), { type: "button", onclick });
}

export function named(control, label) {
  control.setAttribute("aria-label", label);
  control.title = label;
  return control;
}

export function toggle(label, isOn, onclick, className) {
  const made = button(label, onclick, className);
  made.setAttribute("aria-pressed", isOn);
  return made;
}

// Touches only the children that differ, so that the others keep their focus and their layout.
export function reconcile(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  for (const [k, child] of children.entries()) if (parent.children[k] !== child) parent.insertBefore(child, parent.children[k]);
}

// A refusal stays until it is dismissed, or the next message comes.
export function tell(text, { refused = false } = {}) {
  const toast = byId("toast");
  clearTimeout(fading);
  toast.className = refused ? "refused" : "";
  toast.replaceChildren(...(text ? [element("span", "typed", text)] : []));
  if (refused) toast.append(button("OK", () => tell("")));
  else if (text) fading = setTimeout(() => tell(""), 1000 * SECONDS_SHOWN);
}
