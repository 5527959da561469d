// A shift, a vehicle, a task or a station in full. Every name leads to its own sheet.

const hasVehicles = vehicles.size > 0;
const ifVehicles = (...values) => (hasVehicles ? values : []);
const sentence = (note) => note && [note.lead, links("shift", note.shifts, " and "), note.rest];
const heading = (words) => element("h3", {}, words);

function facts(pairs) {
  const fact = ([label, value]) => element("div", {}, element("dt", {}, label), element("dd", {}, value));
  return element("dl", { className: "facts card" }, pairs.filter(([, value]) => value?.length !== 0).map(fact));
}

const measuresOf = (thing, measures) => measures.map((measure) => [measure.label, figure(measure, thing.values[measure.key])]);

// A line that runs on from the third column.
function remark(className, words) {
  const made = line(className, "", "", words);
  made.lastChild.colSpan = 99;
  return made;
}

function strip(thing, isFound) {
  const timeline = new Timeline(hoursOf([thing]), Math.min(innerWidth, 1000) - 100);
  return element("div", { className: "card" }, timeline.axis(), timeline.track(thing, isFound));
}

function driversOf(task) {
  const lacking = task.drivers.length ? " and a driver too few" : "No driver";
  const warning = uncovered.has(task.name) && element("a", { className: "warning", href: address("task", task.name) }, lacking);
  return [...links("shift", task.drivers), warning || (!task.drivers.length && (task.needed ? "None" : "None needed"))];
}

function shiftSheet(shift, isFound) {
  const lines = shift.bars.flatMap((part) => {
    const { task, kind } = part;
    const length = `${part.name && `${part.name}, `}${part.end - part.start} min`;
    const own = line(
      task ? (isFound(part) ? "marked" : "") : kind === "break" || kind === "pause" ? "rest" : "between",
      clock(part.start),
      clock(part.end),
      part.label,
      ...ifVehicles(link("vehicle", task?.vehicle)),
      link("station", part.from),
      (task || part.to !== part.from) && link("station", part.to),
      task ? [link("task", task.name), part.beside && [" ", sentence(part.beside)]] : length,
      ...(task?.more ?? columns.map(() => "")),
    );
    return [part.before && remark("note", sentence(part.before)), own, part.after && remark("note", sentence(part.after))];
  });
  const pay = shift.pay.map(([item, minutes, cost]) => line("", texts[item], minutes && duration(minutes), amount(cost)));
  const others = contents.measures.filter(({ key }) => !key.startsWith("pay.") && shift.values[key]);
  return [
    facts([["Depot", shift.depot], ["Group", shift.group], [shift.locked ? "State" : "Used", shift.mark], ...measuresOf(shift, others)]),
    table("list", ["Start", "End", "Activity", ...ifVehicles("Vehicle"), "From", "To", "Task or length", ...columns], lines),
    pay.length > 0 && table("list numbers", ["Pay", "Hours", "Cost"], pay),
  ];
}

// Says what happens to a vehicle between two of its tasks.
function turn(before, task) {
  const gap = task.start - before.end;
  const times = `${clock(before.end)}–${clock(task.start)}`;
  const changes = before.drivers.length && task.drivers.length && before.drivers.join() !== task.drivers.join();
  const relief = [links("shift", before.drivers, " and "), " hands over to ", links("shift", task.drivers, " and ")];
  return [
    gap < 0 && remark("problem", `The next task leaves ${-gap} min before this one arrives`),
    before.to !== task.from && remark("problem", `No task takes the vehicle from ${before.to} to ${task.from}`),
    changes && remark("note", [...relief, ` at ${task.from}, ${gap > 0 ? times : clock(task.start)}`]),
  ];
}

function vehicleSheet(vehicle, isFound) {
  const lines = vehicle.bars.flatMap(({ task }, k) => [
    ...(k > 0 ? turn(vehicle.runs[k - 1], task) : []),
    line(
      isFound(vehicle.bars[k]) ? "marked" : "",
      clock(task.start),
      clock(task.end),
      link("station", task.from),
      link("station", task.to),
      [link("task", task.name), task.empty && ` (${task.empty.toLowerCase()})`],
      driversOf(task),
      links("shift", task.riders),
      ...task.more,
    ),
  ]);
  return [
    facts(measuresOf(vehicle, VEHICLE_MEASURES)),
    table("list", ["Start", "End", "From", "To", "Task", "Driver", "Riding", ...columns], lines),
  ];
}

// The rows of the uncovered tasks, which the page has even without this script.
const adviceOn = new Map([...document.querySelectorAll("#uncovered tbody tr")].map((row, k) => [texts[contents.uncovered[k]], row]));
for (const [name, row] of adviceOn) if (tasks.has(name)) row.cells[0].replaceChildren(link("task", name));

function taskSheet(task) {
  const row = adviceOn.get(task.name);
  const isThis = (part) => part.task === task;
  const why = row && element("strong", {}, `Uncovered: ${row.querySelector(".why").textContent}`);
  const vehicle = vehicles.get(task.vehicle);
  return [
    row && element("div", { className: "alert" }, why, [...row.querySelector(".remedy").cloneNode(true).children]),
    facts([
      ["From", [clock(task.start), " ", link("station", task.from)]],
      ["To", [clock(task.end), " ", link("station", task.to)]],
      ["Kind", task.empty],
      ["Driver", driversOf(task)],
      ["Drivers needed", task.needed > 1 ? String(task.needed) : ""],
      ["Riding", links("shift", task.riders)],
      ["Vehicle", link("vehicle", task.vehicle)],
      ["Skills", task.skills],
      ...columns.map((column, k) => [column, task.more[k]]),
    ]),
    task.drivers.map((name) => [heading(["Shift ", link("shift", name)]), strip(shifts.get(name), isThis)]),
    vehicle && [heading(["Vehicle ", link("vehicle", vehicle.name)]), strip(vehicle, isThis), vehicleSheet(vehicle, isThis)[1]],
  ];
}

function stationSheet({ name }) {
  const events = [];
  const add = (time, className, ...values) => events.push({ time, made: line(className, clock(time), ...values) });
  for (const task of tasksAt.get(name) ?? []) {
    const rest = () => [link("task", task.name), ...ifVehicles(link("vehicle", task.vehicle)), driversOf(task)];
    if (task.from === name) add(task.start, "", ["Leaves for ", link("station", task.to)], ...rest());
    if (task.to === name) add(task.end, "", ["Arrives from ", link("station", task.from)], ...rest());
  }
  for (const shift of shiftsAt.get(name) ?? []) {
    for (const part of shift.bars) {
      if (part.task || part.kind === "wait" || ![part.from, part.to].includes(name)) continue;
      const what = part.kind === "travel" ? `from ${part.from} to ${part.to}` : part.name;
      const words = `${part.label} ${what} until ${clock(part.end)}`;
      add(part.start, "between", words, "", ...ifVehicles(""), link("shift", shift.name));
    }
  }
  const lines = events.sort((one, other) => one.time - other.time).map((event) => event.made);
  return [table("list", ["Time", "What", "Task", ...ifVehicles("Vehicle"), "Driver"], lines)];
}

const never = () => false;
const SHEETS = {
  shift: { things: shifts, draw: (shift) => [strip(shift, never), shiftSheet(shift, never)] },
  vehicle: { things: vehicles, draw: (vehicle) => [strip(vehicle, never), vehicleSheet(vehicle, never)] },
  task: { things: tasks, draw: taskSheet },
  station: { things: stations, draw: stationSheet },
};
