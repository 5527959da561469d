// The plan, unpacked from what contents.py wrote: shifts, tasks, vehicles and stations, each by name.
// A shift and a vehicle both have `values` by measure, `bars` for a timeline, and the `words` that find them.

const contents = JSON.parse(byId("contents").textContent);
const { texts, columns } = contents;
const named = (things) => new Map(things.map((thing) => [thing.name, thing]));
const minutesOf = (parts) => sum(parts.map((part) => part.end - part.start));
const uncovered = new Set(contents.uncovered.map((number) => texts[number]));

const tasks = named(
  contents.tasks.map(([start, end, needed, ...numbers]) => {
    const [name, from, to, vehicle = "", empty = "", skills = "", ...extras] = numbers.map((number) => texts[number]);
    const more = columns.map((_, column) => extras[column] ?? "");
    return { name, start, end, from, to, vehicle, empty, skills, more, needed, drivers: [], riders: [] };
  }),
);

function readNote(numbers = []) {
  const [lead, rest, ...shifts] = numbers.map((number) => texts[number]);
  return lead && { lead, shifts, rest };
}

function readPart([start, end, ...rest]) {
  const [kind, label, name, from, to] = rest.slice(0, 5).map((number) => texts[number]);
  const [before, after, beside] = [5, 6, 7].map((at) => readNote(rest[at]));
  const task = kind === "pause" ? undefined : tasks.get(name);
  const words = [name, from, to, ...(task ? [task.vehicle, task.empty, ...task.more] : [])];
  const look = kind === "drive" && task?.empty ? "empty" : kind;
  return { start, end, kind, look, label, name, caption: name, from, to, task, words, before, after, beside };
}

const shiftList = contents.shifts.map(({ names, figures, parts, pay, locked, flow }) => {
  const [name, depot, group] = names.map((number) => texts[number]);
  const values = Object.fromEntries(contents.measures.map(({ key }, k) => [key, figures[k]]));
  const mark = locked ? "locked" : flow === 1 ? "" : `× ${Number(flow.toPrecision(2))}`;
  const bars = parts.map(readPart);
  for (const { kind, task } of bars) task?.[kind === "ride" ? "riders" : "drivers"].push(name);
  return { name, depot, group, locked, flow, mark, values, bars, pay, words: [name, depot, group] };
});
const shifts = named(shiftList);

const VEHICLE_MEASURES = [
  ["start", "Start", "time"],
  ["end", "End", "time"],
  ["running", "Running", "minutes"],
  ["empty", "Empty runs", "minutes"],
  ["standing", "Standing", "minutes"],
  ["tasks", "Tasks", "count"],
  ["drivers", "Drivers", "count"],
  ["reliefs", "Driver changes", "count"],
  ["uncovered", "Uncovered", "count"],
].map(([key, label, unit]) => ({ key, label, unit, topic: "Measures" }));

function readVehicle(name, runs) {
  let crew = "";
  let reliefs = 0;
  const crews = []; // each names its drivers once, across their tasks
  const bars = runs.map((task) => {
    const caption = task.drivers.join(", ");
    if (crew && caption && caption !== crew) reliefs++;
    crew = caption || crew;
    if (crews.at(-1)?.caption === caption) crews.at(-1).end = task.end;
    else crews.push({ ...task, caption, look: "crew", label: "" });
    const driven = task.empty ? "empty" : reliefs % 2 ? "relieved" : "drive";
    const look = uncovered.has(task.name) ? "lacking" : caption ? driven : "unstaffed";
    const words = [task.name, task.from, task.to, task.empty, ...task.more, ...task.drivers];
    return { ...task, task, look, words, label: caption ? `${caption} drives` : "No driver for" };
  });
  const [start, end] = [runs[0].start, Math.max(...runs.map((task) => task.end))];
  const values = {
    start,
    end,
    running: minutesOf(runs),
    empty: minutesOf(runs.filter((task) => task.empty)),
    standing: sum(runs.slice(1).map((task, k) => Math.max(task.start - runs[k].end, 0))),
    tasks: runs.length,
    drivers: distinct(runs.flatMap((task) => task.drivers)).length,
    reliefs,
    uncovered: runs.filter((task) => uncovered.has(task.name)).length,
  };
  return { name, runs, bars, crews, values, flow: 1, words: [name] };
}

// Files each thing under all its keys but a blank one.
function filed(things, keysOf) {
  const found = new Map();
  for (const thing of things) {
    for (const key of distinct(keysOf(thing))) if (key) (found.get(key) ?? found.set(key, []).get(key)).push(thing);
  }
  return found;
}

const vehicleList = [...filed(tasks.values(), (task) => [task.vehicle])]
  .map(([name, runs]) => readVehicle(name, runs))
  .sort((one, other) => alphabetical(one.name, other.name));
const vehicles = named(vehicleList);

const tasksAt = filed(tasks.values(), (task) => [task.from, task.to]);
const shiftsAt = filed(shiftList, (shift) => shift.bars.flatMap((part) => [part.from, part.to]));
const stations = named(distinct([...tasksAt.keys(), ...shiftsAt.keys()]).map((name) => ({ name })));
