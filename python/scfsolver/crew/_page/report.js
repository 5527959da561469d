// The chart of the shifts. Names reach the page only as text nodes and attribute values.
"use strict";

const KINDS = {
  sign_on: "Sign on",
  drive: "Drive",
  ride: "Ride",
  travel: "Taxi or walk",
  wait: "Wait",
  break: "Break",
  pause: "Pause",
  sign_off: "Sign off",
};
const FEATURES = {
  "": () => true,
  ride: (shift) => has(shift, "ride"),
  travel: (shift) => has(shift, "travel"),
  pause: (shift) => has(shift, "pause"),
  unbroken: (shift) => !has(shift, "break") && !has(shift, "pause"),
  locked: (shift) => shift.locked,
};
const BLOCK_ROWS = 25;
const MOST_TICKS = 16;
const LETTER_SHARE = 0.0085; // of the chart's width, that a letter in a bar needs

const byId = (id) => document.getElementById(id);
const has = (shift, kind) => shift.parts.some((part) => part.kind === kind);
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const counted = (count) => `${count.toLocaleString("en")} shift${count === 1 ? "" : "s"}`;

function clock(minute) {
  const digits = (value) => String(Math.floor(value)).padStart(2, "0");
  return `${minute < 0 ? "-" : ""}${digits(Math.abs(minute) / 60)}:${digits(Math.abs(minute) % 60)}`;
}

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const cells = (tag, values) => values.map((value) => element(tag, {}, value));

const { groups, texts, columns } = JSON.parse(byId("timeline").textContent);
const foldedTexts = texts.map(folded);
const shifts = groups.flatMap((group) => group.shifts);
for (const shift of shifts) {
  shift.parts = shift.parts.map(([start, end, ...numbers]) => {
    const [kind, task, from, to, ...more] = numbers.map((number) => texts[number]);
    return { start, end, kind, task, from, to, more, searched: numbers.slice(1) };
  });
  shift.start = shift.parts[0].start;
  shift.end = shift.parts.at(-1).end;
}

const first = 60 * Math.floor(shifts.reduce((least, shift) => Math.min(least, shift.start), Infinity) / 60);
const span = 60 * Math.ceil(shifts.reduce((most, shift) => Math.max(most, shift.end - first), 1) / 60);
const percent = (minutes) => `${(100 * minutes) / span}%`;

// Labels the axis, and returns the grid that every row copies.
function drawAxis() {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  const step = 60 * Math.ceil(span / 60 / MOST_TICKS);
  let lines = "";
  for (let minute = step * Math.ceil(first / step); minute <= first + span; minute += step) {
    byId("axis").append(element("span", { style: `left: ${percent(minute - first)}` }, clock(minute)));
    lines += `M${minute} 0v1`;
  }
  path.setAttribute("d", lines);
  svg.setAttribute("viewBox", `${first} 0 ${span} 1`);
  svg.setAttribute("preserveAspectRatio", "none");
  svg.append(path);
  return svg;
}

const grid = drawAxis();
let query = "";
let matching = []; // for each text, whether it holds the query

const isFound = (part) => query !== "" && part.searched.some((number) => matching[number]);

function bar(part) {
  const minutes = part.end - part.start;
  const place = part.from === part.to ? part.from : `${part.from} → ${part.to}`;
  const properties = {
    className: `${part.kind in KINDS ? part.kind : "wait"}${part.task && isFound(part) ? " found" : ""}`,
    style: `left: ${percent(part.start - first)}; width: ${percent(minutes)}`,
    title: `${KINDS[part.kind] ?? part.kind} ${part.task}\n${clock(part.start)}–${clock(part.end)} ${place}`,
  };
  return element("i", properties, minutes / span >= LETTER_SHARE * part.task.length ? part.task : "");
}

function drawBars(shift) {
  const marks = shift.parts.map(isFound).join();
  if (shift.marks === marks) return;
  shift.marks = marks;
  shift.track.replaceChildren(grid.cloneNode(true), ...shift.parts.map(bar));
}

// Rows come in blocks. Only those near the window get their bars, which keeps thousands of shifts quick.
const shiftsOf = new Map();
const nearby = new Set();
const drawBlock = (block) => shiftsOf.get(block).filter((shift) => !shift.row.hidden).forEach(drawBars);
const watcher = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) nearby[isIntersecting ? "add" : "delete"](target);
    nearby.forEach(drawBlock);
  },
  { rootMargin: "600px" },
);

function list(className, titles, rows) {
  const head = element("thead", {}, element("tr", {}, ...cells("th", titles)));
  return element("table", { className }, head, element("tbody", {}, ...rows));
}

function details(shift) {
  const rows = shift.parts.map(({ start, end, kind, task, from, to, more }) => {
    const isTask = task && kind !== "pause"; // a pause has its name in that place
    const values = [clock(start), clock(end), KINDS[kind] ?? kind, task, from, isTask || to !== from ? to : ""];
    values.push(...columns.map((_, column) => more[column] ?? ""));
    return element("tr", { className: isTask ? "" : "between" }, ...cells("td", values));
  });
  const pay = shift.pay.map(([item, hours, cost]) => element("tr", {}, ...cells("td", [texts[item], texts[hours], cost])));
  const tables = [list("list", ["Start", "End", "Activity", "Task", "From", "To", ...columns], rows)];
  if (pay.length) tables.push(list("list numbers", ["Pay", "Hours", "Cost"], pay));
  return element("tr", { className: "details" }, element("td", { colSpan: 6 }, ...tables));
}

function setOpen(shift, open) {
  shift.details?.remove();
  shift.details = open ? details(shift) : null;
  if (open) shift.row.after(shift.details);
  shift.button.ariaExpanded = open;
  shift.row.classList.toggle("open", open);
}

function shiftRow(shift) {
  const mark = shift.locked ? "locked" : shift.flow === 1 ? "" : `× ${Number(shift.flow.toPrecision(2))}`;
  shift.button = element("button", { type: "button", ariaExpanded: false }, shift.id);
  shift.track = element("div", { className: "track" });
  shift.row = element(
    "tr",
    { className: "shift", onclick: () => setOpen(shift, !shift.details) },
    element("th", { scope: "row", title: shift.id }, shift.button, ...(mark ? [element("small", {}, mark)] : [])),
    ...cells("td", [clock(shift.start), clock(shift.end), shift.track, shift.paid, shift.cost]),
  );
  return shift.row;
}

function block(members) {
  const body = element("tbody", { className: "block" }, ...members.map(shiftRow));
  shiftsOf.set(body, members);
  watcher.observe(body);
  return body;
}

function addGroup(group) {
  group.count = element("span", {});
  const title = element("th", { colSpan: 6 }, group.depot, element("span", {}, `Group ${group.name}`), group.count);
  group.heading = element("tbody", { className: "heading" }, element("tr", {}, title));
  byId("gantt").append(group.heading);
  for (let at = 0; at < group.shifts.length; at += BLOCK_ROWS) {
    byId("gantt").append(block(group.shifts.slice(at, at + BLOCK_ROWS)));
  }
}

function offer(id, names) {
  byId(id).length = 1;
  byId(id).append(...[...new Set(names)].map((name) => new Option(name, name)));
}

const inDepot = (group) => ["", group.depot].includes(byId("depot").value);
const offerGroups = () => offer("group", groups.filter(inDepot).map((group) => group.name));

function filter() {
  query = folded(byId("search").value.trim());
  matching = foldedTexts.map((text) => text.includes(query));
  const hasFeature = FEATURES[byId("feature").value];
  let shown = 0;
  for (const group of groups) {
    const chosen = inDepot(group) && ["", group.name].includes(byId("group").value);
    const named = folded(group.name).includes(query);
    let count = 0;
    for (const shift of group.shifts) {
      const found = named || folded(shift.id).includes(query) || shift.parts.some(isFound);
      shift.row.hidden = !(chosen && found && hasFeature(shift));
      if (!shift.row.hidden) count++;
      else if (shift.details) setOpen(shift, false);
    }
    group.heading.hidden = count === 0;
    group.count.textContent = counted(count);
    shown += count;
  }
  const part = shown === shifts.length ? "" : `${shown.toLocaleString("en")} of `;
  byId("count").textContent = part + counted(shifts.length);
  for (const [body, members] of shiftsOf) {
    const rows = members.filter((shift) => !shift.row.hidden).length;
    body.hidden = rows === 0;
    body.style.setProperty("--rows", rows);
  }
  nearby.forEach(drawBlock);
}

groups.forEach(addGroup);
offer("depot", groups.map((group) => group.depot));
offerGroups();
filter();

byId("depot").addEventListener("input", offerGroups);
byId("filters").addEventListener("input", filter);
byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("filters").addEventListener("reset", () =>
  setTimeout(() => {
    // The fields are cleared only after the event.
    offerGroups();
    filter();
  }),
);
addEventListener("beforeprint", () => [...shiftsOf.keys()].forEach(drawBlock));
