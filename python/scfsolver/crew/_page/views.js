// One view shows at a time, and that is what prints. The address names it, so the browser's Back and bookmarks work.

const lists = {
  shifts: byId("shifts") && new List(byId("shifts"), shiftList, contents.measures, ["start", "end", "paid", "cost"], shiftSheet),
  vehicles: byId("vehicles") && new List(byId("vehicles"), vehicleList, VEHICLE_MEASURES, ["start", "end", "tasks", "drivers"], vehicleSheet),
};
const views = [...document.querySelectorAll(".view")];
const search = byId("search");
const left = new Map(); // for each address, how far it was scrolled and what had the focus
let current = null; // the address that shows
let beforeSearch = "";

const shownList = () => Object.values(lists).find((list) => list && !list.section.hidden);

// Links to the neighbours in the list, as that is filtered and sorted.
function steps(kind, thing) {
  const shown = lists[`${kind}s`]?.shown ?? [];
  const at = shown.indexOf(thing);
  const step = (words, other) => at >= 0 && other && element("a", { href: address(kind, other.name) }, `${words}: ${other.name}`);
  return element("p", { className: "steps screen" }, step("Previous", shown[at - 1]), step("Next", shown[at + 1]));
}

function drawSheet(kind, name) {
  const thing = SHEETS[kind].things.get(name);
  const title = element("h2", { tabIndex: -1 }, thing ? `${capitalised(kind)} ${name}` : `This plan has no ${kind} ${name}`);
  byId("sheet").replaceChildren(title, element("div", { className: "sheet" }, thing && [steps(kind, thing), ...SHEETS[kind].draw(thing)]));
}

function show() {
  if (current !== null) left.set(current, { top: scrollY, focus: document.activeElement });
  const [[kind, name] = [""]] = new URLSearchParams(location.hash.slice(1));
  let view = views.find((other) => other.id === kind && !["sheet", "results"].includes(kind)) ?? byId("overview");
  if (Object.hasOwn(SHEETS, kind)) {
    drawSheet(kind, name);
    view = byId("sheet");
  } else if (kind === "find") {
    showResults(name);
    view = byId("results");
  }
  const isTyping = kind === "find" && document.activeElement === search;
  if (!isTyping) search.value = kind === "find" ? name : "";
  for (const other of views) other.hidden = other !== view;
  for (const tab of document.querySelectorAll("nav a")) tab.ariaCurrent = tab.hash === `#${view.id}` ? "page" : null;
  const list = shownList();
  if (list && list.drawnAt !== innerWidth) redraw();

  const { top = 0, focus } = left.get(location.hash) ?? {};
  const target = view.contains(focus ?? null) ? focus : view.querySelector("h2[tabindex]");
  if (current !== null && !isTyping) target?.focus({ preventScroll: true });
  scrollTo(0, top);
  current = location.hash;
}

function redraw() {
  const list = shownList();
  if (!list) return;
  list.drawnAt = innerWidth;
  list.draw();
}

// Goes to an address at once, where a link would wait for its event.
function go(hash, replacing) {
  history[replacing ? "replaceState" : "pushState"](null, "", hash);
  show();
}

search.addEventListener("input", () => {
  const isFinding = !byId("results").hidden;
  if (!isFinding) beforeSearch = location.hash;
  if (search.value.trim()) go(address("find", search.value), isFinding);
  else if (isFinding) go(beforeSearch || "#overview", true);
  search.focus();
});

document.addEventListener("click", (event) => {
  const anchor = event.target.closest("a[href^='#']");
  if (!anchor || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const presets = Object.keys(anchor.dataset).length > 0;
  if (presets) left.delete(anchor.hash);
  go(anchor.hash, anchor.hash === location.hash);
  if (presets) lists.shifts.choose(anchor.dataset);
});

document.addEventListener("keydown", (event) => {
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  const { key, target } = event;
  const results = byId("results").hidden ? [] : [...byId("results").querySelectorAll("td:first-child a")];
  if (key === "/" && !target.matches("input:not([type='checkbox'])")) {
    search.focus();
    search.select();
  } else if (key === "Enter" && target === search) {
    results[0]?.click();
  } else if (["ArrowDown", "ArrowUp"].includes(key) && results.length > 0) {
    const at = results.indexOf(target.closest("tr")?.querySelector("a")) + (key === "ArrowDown" ? 1 : -1);
    (at < 0 ? search : results[at])?.focus();
  } else if (key === "Escape" && target !== search && !(byId("sheet").hidden && byId("results").hidden)) {
    if (left.size > 0) history.back();
    else go("#overview"); // it was opened by its address
  } else {
    return;
  }
  event.preventDefault();
});

// A sandbox, such as the service's, lets only the browser's own menu print.
byId("print").hidden = origin === "null" && location.protocol !== "file:";
byId("print").addEventListener("click", () => print());
addEventListener("beforeprint", () => {
  shownList()?.draw(PAPER);
  shownList()?.rows.fillAll();
});
addEventListener("afterprint", redraw);
addEventListener("resize", () => shownList()?.drawnAt !== innerWidth && redraw());
addEventListener("popstate", show);
history.scrollRestoration = "manual";
for (const list of Object.values(lists)) list?.update();
show();
