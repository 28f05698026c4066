// Step 1: the stops and the fleet as tables, with what each column was read as, and what needs mending.
import { element } from "../../report/assets/elements.js";
import { button, byId, counted, named } from "./controls.js";

const ROWS_ON_A_PAGE = 50;
const NOTICES_LISTED = 100;

function fieldOptions(groups) {
  return Object.entries(groups).map(([label, fields]) => {
    const options = fields.map(([field, text, title]) => Object.assign(new Option(text, field), { title }));
    return Object.assign(element("optgroup", "", ...options), { label });
  });
}

function createTable(kind, session, groups, bring) {
  const card = byId(kind);
  const table = card.querySelector("table");
  const send = (edit) => session.send({ ...edit, sheet: kind });
  const cellAt = (row, column) => table.tBodies[0].rows[row - first]?.cells[column + 1].firstChild;
  let [sheet, notices, first, layout] = [null, [], 0, ""];

  function heading(header, column) {
    const list = named(element("select", "control", new Option("Note", "ignore"), ...fieldOptions(groups)), `What "${header}" holds`);
    list.onchange = () => send({ do: "mean", column, meaning: list.value });
    return element("th", "", element("span", "typed", header || "No header"), list);
  }

  function line(row) {
    const cells = sheet.headers.map((header, column) => {
      const input = element("input", "");
      input.setAttribute("aria-label", `${header}, row ${row + 2}`);
      input.oninput = () => input.classList.add("typing");
      input.onblur = () => input.classList.remove("typing");
      input.onchange = async () => {
        input.classList.replace("typing", "sending");
        await send({ do: "type", row, column, text: input.value });
        input.classList.remove("sending");
        fill();
      };
      input.onkeydown = (event) => {
        const down = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
        if (event.key === "Escape") input.value = sheet.rows[row][column];
        if (!down || event.isComposing) return;
        event.preventDefault();
        (cellAt(row + down, column) ?? input).select();
        cellAt(row + down, column)?.focus();
        if (event.key === "Enter" && document.activeElement === input) input.blur();
      };
      return element("td", "", input);
    });
    const remove = named(button("×", () => send({ do: "removerow", row }), "plain"), `Remove row ${row + 2}`);
    return element("tr", "", element("th", "", row + 2), ...cells, element("td", "", remove));
  }

  function layOut() {
    const last = Math.min(first + ROWS_ON_A_PAGE, sheet.rows.length);
    const wanted = JSON.stringify([session.id, sheet.headers, first, last]);
    if (wanted === layout) return;
    layout = wanted;
    const head = element("tr", "", element("th", "faint", "Read as"), ...sheet.headers.map(heading), element("th", ""));
    const lines = Array.from({ length: last - first }, (_, k) => line(first + k));
    table.replaceChildren(element("thead", "", head), element("tbody", "", ...lines));
  }

  function fill() {
    first = Math.max(0, Math.min(first, Math.floor((sheet.rows.length - 1) / ROWS_ON_A_PAGE) * ROWS_ON_A_PAGE));
    layOut();
    const rows = sheet.rows.slice(first, first + ROWS_ON_A_PAGE);
    for (const [column, list] of table.querySelectorAll("select").entries()) {
      const meaning = sheet.meanings[column] || "ignore";
      const labelOf = (field) => [...list.options].find(({ value }) => value === field)?.text;
      if (!labelOf(meaning)) list.prepend(new Option(meaning.replace(/^[^(]+(?= \()/, (field) => labelOf(field) ?? field), meaning));
      list.value = meaning;
      list.classList.toggle("note", meaning === "ignore");
      const letters = Math.max(list.selectedOptions[0].text.length * 0.84 + 3.5, ...rows.map((row) => String(row[column]).length));
      list.parentElement.style.minWidth = `${Math.min(letters, 36) + 3}ch`;
      for (const [k, row] of rows.entries()) {
        const input = cellAt(first + k, column);
        if (!input.matches(".typing, .sending") && input.value !== String(row[column])) input.value = row[column];
      }
    }
    for (const marked of table.querySelectorAll("[aria-invalid]")) {
      marked.removeAttribute("aria-invalid");
      marked.title = "";
    }
    for (const { row, column, text } of notices) {
      const control = column === undefined ? null : row === undefined ? table.querySelectorAll("select")[column] : cellAt(row, column);
      if (control) Object.assign(control, { title: text, ariaInvalid: "true" });
    }
    card.querySelector("h2 span").textContent = counted(sheet.rows.length, "row");
    const turn = (label, to) => Object.assign(button(label, () => goTo(to)), { disabled: to < 0 || to >= sheet.rows.length });
    const pager = card.querySelector(".pager");
    pager.hidden = sheet.rows.length <= ROWS_ON_A_PAGE;
    pager.replaceChildren(turn("Previous", first - ROWS_ON_A_PAGE), `Rows ${first + 2} to ${first + rows.length + 1}`, turn("Next", first + ROWS_ON_A_PAGE));
  }

  function goTo(row, column = 0) {
    first = row === undefined ? first : row - (row % ROWS_ON_A_PAGE);
    fill();
    const control = row === undefined ? table.querySelectorAll("select")[column] : cellAt(row, column);
    control?.scrollIntoView({ block: "center", inline: "nearest" });
    control?.focus();
    control?.select?.();
  }

  const adder = card.querySelector(".add-column");
  adder.append(new Option("Add a column", ""), new Option("Note", "notes"), ...fieldOptions(groups));
  adder.onchange = async () => {
    const header = adder.value;
    adder.value = "";
    if (await send({ do: "addcolumn", header })) goTo(first, sheet.headers.length - 1);
  };
  card.querySelector(".add-row").onclick = async () => (await send({ do: "addrow" })) && goTo(sheet.rows.length - 1);
  card.querySelector(".bring").onclick = () => bring(null, kind);

  function show(view) {
    [sheet, notices] = [view[kind], view.notices.faults.filter((notice) => notice.sheet === kind)];
    fill();
  }

  return { show, goTo };
}

export function createTables(session, about, bring) {
  const tables = Object.fromEntries(["stops", "fleet"].map((kind) => [kind, createTable(kind, session, about.fields[kind], bring)]));
  const choose = (changes) => session.send({ do: "choose", options: { ...session.view.options, ...changes } });
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  let shown = null;

  function item(notice, kind) {
    const { sheet, row, column, text } = notice;
    const where = [sheet === "fleet" ? "Fleet" : "Stops", row !== undefined && `row ${row + 2}`, row !== undefined && session.view[sheet].headers[column]];
    const made = element("li", kind, element("span", "typed", text));
    if (sheet) made.prepend(button(where.filter(Boolean).join(", "), () => tables[sheet].goTo(row, column), "plain where"));
    if (notice.group_by) made.append(button(`Make one stop for each ${notice.group_by}`, () => choose({ group_by: notice.group_by })));
    if (notice.needs_zone) made.append(button(`Use the time of ${zone}`, () => choose({ timezone: zone })));
    return made;
  }

  function showNotices({ faults, doubts }) {
    const title = faults.length ? `${counted(faults.length, "thing")} to mend` : "The sheets can be planned";
    const hint = faults.length ? "Click one to go to its cell, and type over it." : "Check what each column was read as. A note is only copied to the drivers' sheets.";
    const next = element("a", faults.length ? "control" : "control primary", "Next: check the pins");
    next.dataset.step = "pins";
    const items = [...faults.slice(0, NOTICES_LISTED).map((each) => item(each, "fault")), ...doubts.slice(0, NOTICES_LISTED).map((each) => item(each, "doubt"))];
    byId("notices").className = faults.length ? "card to-mend" : "card sound";
    byId("notices").replaceChildren(element("div", "heading", element("div", "", element("h2", "", title), element("p", "faint", hint)), next), element("ul", "", ...items));
  }

  byId("group-by").onchange = ({ target }) => choose({ group_by: target.value || null });

  function show(view) {
    for (const table of Object.values(tables)) table.show(view);
    const headers = [...new Set([...view.stops.headers, view.options.group_by])].filter(Boolean);
    byId("group-by").replaceChildren(new Option("each row", ""), ...headers.map((header) => new Option(`each ${header}`, header)));
    byId("group-by").value = view.options.group_by ?? "";
    if (shown !== view.notices) showNotices(view.notices);
    shown = view.notices;
  }

  return { show };
}
