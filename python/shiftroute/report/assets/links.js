// The address names the chosen route, so that a link leads to one driver's sheet and Back leads out of it.
export function followLinks(routes, onChoose) {
  const hasAddress = /^(https?|file):$/.test(location.protocol); // A notebook's frame has none.
  const linkOf = (route) => route.sheet.querySelector(".share");
  const linked = () => routes.find((route) => linkOf(route).hash === location.hash) ?? null;

  async function copy(link) {
    const label = link.textContent;
    try {
      await navigator.clipboard.writeText(link.href);
      link.textContent = "Copied";
    } catch {
      link.textContent = "Copy it from the address bar";
    }
    link.addEventListener("blur", () => link.replaceChildren(label), { once: true });
  }

  for (const link of routes.map(linkOf)) {
    link.hidden = !hasAddress;
    link.onclick = (event) => {
      event.preventDefault();
      copy(link);
    };
  }
  window.addEventListener("popstate", () => onChoose(linked()));

  function show(route) {
    if (hasAddress && route !== linked()) history.pushState(null, "", route ? linkOf(route).href : location.href.split("#")[0]);
  }

  return { linked, show };
}
