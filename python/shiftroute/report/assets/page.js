// Ties the views together: one route is chosen, or none, and every view shows which.
const timelineRows = [...document.querySelectorAll(".row")];
const showAll = document.getElementById("show-all");
let chosen = null;

function choose(route, { keepView = false } = {}) {
  if (route === chosen) return;
  document.querySelector(".lanes")?.remove();
  for (const [index, on] of [[chosen, false], [route, true]]) {
    if (index === null) continue;
    sheets[index].classList.toggle("chosen", on);
    timelineRows[index].classList.toggle("chosen", on);
    timelineRows[index].firstElementChild.setAttribute("aria-pressed", on);
  }
  chosen = route;
  document.body.classList.toggle("focused", route !== null);
  if (showAll) showAll.hidden = route === null;
  map?.show(route, keepView);
  if (route === null) return;
  timelineRows[route].append(lanes(route, pick));
  document.getElementById("rows").scrollTop = timelineRows[route].offsetTop - 20;
}

// Picks out one stop, given as its row in a driver's sheet or in the list of the unserved.
function pick(row, { reveal = false, keepView = false } = {}) {
  const sheet = row.closest(".sheet");
  choose(sheet ? sheets.indexOf(sheet) : null, { keepView });
  for (const marked of document.querySelectorAll(".marked")) marked.classList.remove("marked");
  row.classList.add("marked");
  if (sheet) document.querySelector(`.lane[data-visit="${row.sectionRowIndex}"]`)?.classList.add("marked");
  map?.point(row);
  if (reveal) row.scrollIntoView({ block: "nearest" });
}

function offerSearch() {
  const [search, found] = [document.getElementById("search"), document.getElementById("found")];
  const simplified = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  let stops = null;
  search.oninput = () => {
    stops ??= [...document.querySelectorAll("tr[data-number]"), ...leftOut].map((row) => [
      simplified([...row.querySelectorAll(".typed")].map((part) => part.textContent).join(" ")),
      row,
    ]);
    const wanted = simplified(search.value.trim());
    const matches = stops.filter(([text]) => text.includes(wanted)).sort(([a], [b]) => a.length - b.length);
    const buttons = matches.slice(0, 8).map(([, row]) => {
      const where = row.closest(".sheet")?.querySelector("h2").textContent ?? "Unserved";
      const button = element("button", "plain", nameOf(row), element("small", "", where));
      button.onclick = () => {
        found.hidden = true;
        pick(row, { reveal: true });
      };
      return button;
    });
    found.replaceChildren(...(buttons.length ? buttons : [element("p", "faint", "No such stop")]));
    found.hidden = !wanted;
  };
  search.onkeydown = (event) => event.key === "Enter" && !found.hidden && found.querySelector("button")?.click();
  document.addEventListener("click", (event) => event.target.closest(".tools") || (found.hidden = true));
}

const map = plan.map && createMap(choose, (row) => pick(row, { keepView: true }));
map?.show(null);
document.getElementById("rows")?.prepend(axis());
timelineRows.forEach((row, route) => {
  row.firstElementChild.append(shiftTrack(route));
  row.firstElementChild.onclick = () => choose(route === chosen ? null : route);
});
offerSearch();
if (showAll) showAll.onclick = () => choose(null);
document.querySelector(".panels").addEventListener("click", ({ target }) => {
  const row = target.closest("tbody tr, #unserved li");
  if (row && !target.closest("a")) pick(row);
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && choose(null));
for (const button of document.querySelectorAll(".print")) {
  button.onclick = () => {
    document.body.classList.toggle("one-sheet", button.closest(".sheet") !== null);
    window.print();
  };
}
window.addEventListener("beforeprint", drawForPaper);
window.addEventListener("afterprint", () => document.body.classList.remove("one-sheet"));
