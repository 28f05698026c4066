// A plan of several days: a table of drivers by days, and the choice of one day or one driver.
import { element } from "./elements.js";

// `list` holds a `.row` for each route. `onShow` gets the routes that are left in view.
export function createWeek(list, pickers, { routes, week }, onShow) {
  const rows = [...list.querySelectorAll(".row")];
  const [days, drivers] = pickers;

  function place(cell, line, column) {
    cell.style.setProperty("--line", line);
    cell.style.setProperty("--column", column);
    return cell;
  }

  function title(picker, value, ...words) {
    const button = element("button", "week-title plain", ...words);
    button.onclick = () => {
      picker.value = value;
      picker.onchange();
      picker.focus();
    };
    return button;
  }

  list.style.setProperty("--days", week.days.length);
  for (const [k, name] of week.days.entries()) list.append(place(title(days, k, element("b", "", name)), 1, k + 2));
  let line = 2;
  for (const [k, { name, total, routes: own }] of week.drivers.entries()) {
    list.append(place(title(drivers, k, element("b", "", name), element("small", "", total)), line, 1));
    const stacked = week.days.map(() => 0); // A driver may have two shifts on a day.
    for (const index of own) {
      routes[index].driver = k;
      place(rows[index], line + stacked[routes[index].day]++, routes[index].day + 2);
    }
    line += Math.max(1, ...stacked);
  }

  const matches = (route) => ["", `${route.day}`].includes(days.value) && ["", `${route.driver}`].includes(drivers.value);
  const shown = () => routes.filter(matches);

  // A route that is chosen from the whole week is seen among the others of its day.
  function show(chosen) {
    if (chosen && !matches(chosen)) days.value = drivers.value = "";
    const whole = days.value === "" && drivers.value === "";
    const inView = whole && chosen ? routes.filter(({ day }) => day === chosen.day) : shown();
    list.classList.toggle("week", whole && !chosen);
    const visible = new Set(inView);
    for (const [k, row] of rows.entries()) row.classList.toggle("out-of-view", !visible.has(routes[k]));
    return inView;
  }

  for (const picker of pickers) picker.onchange = onShow;
  return { show, shown };
}
