// The open day. Edits go to the server one at a time, and each answer is the whole view of the day.
import { tell } from "./controls.js";

const MILLISECONDS_BETWEEN_LOOKS = 350;
const SILENT = "The desk does not answer. Check that shiftroute is still running, and then reload this page.";

export async function ask(path, body, method = body ? "POST" : "GET") {
  const answer = await fetch(new URL(`/desk/${path}`, location.origin), { method, body: body && JSON.stringify(body) }).catch(() => null);
  if (!answer) throw new Error(SILENT);
  const content = await answer.json().catch(() => undefined);
  if (answer.ok && content !== undefined) return content;
  const isOurs = content?.error && content.code === undefined;
  throw new Error(isOurs ? content.error : answer.status === 413 ? "That is too large for the desk." : "The desk could not do that. Nothing was changed.");
}

export const complain = (error) => tell(error.message, { refused: true });

export async function encoded(files, megabytes) {
  if ([...files].reduce((sum, { size }) => sum + size, 0) > megabytes * 2 ** 20) {
    throw new Error(`The desk takes files of up to ${Math.floor(megabytes)} MB.`);
  }
  const read = (file) =>
    new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve({ name: file.name, data: file.size ? reader.result.split(",").at(-1) : "" });
      reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
      reader.readAsDataURL(file);
    });
  return Promise.all([...files].map(read));
}

export function createSession(onView, onWaiting) {
  let parts = new Map();
  let queue = Promise.resolve();
  let waiting = 0;
  let conflicts = 0;
  let looking = 0;
  const session = { id: null, view: null, open, send, refresh: () => send(null) };

  // Puts each part in place of its key. One that was here before stays the same object.
  function withParts(view) {
    const used = new Map();
    const filled = ({ part }) => used.set(part, parts.get(part) ?? view.parts[part]).get(part);
    for (const key of ["stops", "fleet", "notices", "pins"]) view[key] = filled(view[key]);
    if (view.plan) Object.assign(view.plan, { routes: view.plan.routes.map(filled), unserved: filled(view.plan.unserved) });
    parts = used;
    return view;
  }

  async function exchange(id, edit) {
    const revision = session.view?.id === id ? session.view.revision : 0;
    const answer = await ask(`days/${id}`, { revision, edit, had: [...parts.keys()] });
    if (id !== session.id) return false;
    // Edits that are waiting were made on a view that another tab has overtaken.
    if (answer.stale || (!edit && revision && answer.revision !== revision)) conflicts += 1;
    session.view = withParts(answer);
    if (edit || answer.refused || answer.said) tell(answer.refused ?? answer.said ?? "", { refused: Boolean(answer.refused) });
    onView(session.view);
    clearTimeout(looking);
    if (answer.search) looking = setTimeout(session.refresh, MILLISECONDS_BETWEEN_LOOKS);
    return !answer.refused;
  }

  // Resolves to whether the edit was made.
  function send(edit) {
    const [id, seen] = [session.id, conflicts];
    if (id === null) return Promise.resolve(false);
    const isOvertaken = () => edit && edit.do !== "stop" && seen !== conflicts;
    onWaiting(++waiting);
    queue = queue
      .then(() => {
        if (isOvertaken()) throw new Error("This day has just changed, so your last change was not made. You now see the latest.");
        return exchange(id, edit);
      })
      .catch((error) => {
        complain(error);
        if (session.view) onView(session.view);
        return false;
      })
      .finally(() => onWaiting(--waiting));
    return queue;
  }

  function open(id) {
    Object.assign(session, { id, view: null });
    return send(null);
  }

  return session;
}
