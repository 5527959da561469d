// Finding anything by its name, the closest matches first.

const MOST_RESULTS = 50;
const [SAME, EXACT, WORD, START, PART, SCATTERED, NONE] = [0, 1, 2, 3, 4, 5, 6];
const LETTER = /[\p{L}\p{N}]/u;
let foldedTexts;

function closeness(text, query, words) {
  if (text === query) return EXACT;
  let best = words.length > 1 && words.every((word) => text.includes(word)) ? SCATTERED : NONE;
  for (let at = text.indexOf(query); at >= 0; at = text.indexOf(query, at + 1)) {
    const [starts, ends] = [text[at - 1], text[at + query.length]].map((next) => !LETTER.test(next ?? ""));
    best = Math.min(best, !starts ? PART : ends ? WORD : START);
  }
  return best;
}

// Returns the texts that match, whatever their case and accents, each with how closely.
function matches(typed) {
  foldedTexts ??= texts.map(folded);
  const [query, found] = [folded(typed), new Map()];
  const words = query.split(" ");
  foldedTexts.forEach((text, k) => {
    const rank = texts[k] === typed.trim() ? SAME : closeness(text, query, words);
    if (query && rank < NONE) found.set(texts[k], rank);
  });
  return found;
}

const span = ({ start, end }) => `${clock(start)}–${clock(end)}`;

function aboutTask(task) {
  const vehicle = task.vehicle && [", vehicle ", link("vehicle", task.vehicle)];
  const more = task.more.map((value, k) => value && `, ${columns[k]} ${value}`);
  return [`${span(task)} ${task.from} → ${task.to}. Driver: `, driversOf(task), vehicle, more];
}

function shiftsBy(field) {
  const things = [...filed(shiftList, (shift) => [shift[field]])].map(([name, members]) => ({ name, members }));
  function open(name) {
    const made = element("a", { href: "#shifts" }, name);
    made.dataset[field] = name;
    return made;
  }
  return { kind: field, things, open, about: ({ members }) => counted(members.length, "shift") };
}

// Equally close results come in this order.
const FINDABLE = [
  { kind: "shift", things: shiftList, about: (shift) => `${span(shift.values)} from ${shift.depot}, paid ${duration(shift.values.paid)}` },
  { kind: "vehicle", things: vehicleList, about: ({ values }) => `${span(values)}, ${counted(values.tasks, "task")}, ${counted(values.drivers, "driver")}` },
  { kind: "station", things: [...stations.values()], about: ({ name }) => counted(tasksAt.get(name)?.length ?? 0, "task") },
  shiftsBy("depot"),
  shiftsBy("group"),
  { kind: "task", things: [...tasks.values()], about: aboutTask },
  {
    kind: "task",
    things: [...uncovered].filter((name) => !tasks.has(name)).map((name) => ({ name })),
    open: (name) => element("a", { href: "#uncovered" }, name),
    about: () => "Uncovered",
  },
];

const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

function showResults(typed, most = MOST_RESULTS) {
  const ranks = matches(typed);
  const results = FINDABLE.flatMap((sort) =>
    sort.things.flatMap((thing) => {
      // A task's own name goes before its x_ values.
      const rank = Math.min(ranks.get(thing.name) ?? NONE, ...(thing.more ?? []).map((value) => (ranks.get(value) ?? NONE) + 0.5));
      return rank < NONE ? [{ sort, thing, rank }] : [];
    }),
  ).sort((one, other) => one.rank - other.rank);
  const lines = results.slice(0, most).map(({ sort, thing, rank }) => {
    const name = sort.open?.(thing.name) ?? link(sort.kind, thing.name);
    return line(rank < WORD ? "exact" : "", name, capitalised(sort.kind), rank < WORD ? "Exact" : rank < START ? "Word" : "Part", sort.about(thing));
  });
  const exact = results.filter(({ rank }) => rank < WORD).length;
  const title = `${counted(results.length, "result")} for “${typed.trim()}”${exact ? `, ${WHOLE.format(exact)} exact` : ""}`;
  function showAll() {
    showResults(typed, Infinity);
    byId("results").querySelectorAll("tbody tr")[most].querySelector("a").focus();
  }
  const more = results.length > most && element("button", { type: "button", onclick: showAll }, `Show the other ${WHOLE.format(results.length - most)}`);
  const found = lines.length > 0 && table("list", ["Name", "What", "Match", "Details"], lines);
  byId("results").replaceChildren(element("h2", { tabIndex: -1, ariaLive: "polite" }, title), element("div", {}, found, more));
}
