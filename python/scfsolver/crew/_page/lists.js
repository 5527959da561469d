// The list of the shifts, and that of the vehicles: filtered and sorted by any measure, as a timeline or as figures.

const MOST_FIGURES = 9; // side by side, on a tablet and on paper
const NARROW = 900; // pixels, as in the style
const PAPER = 1040; // pixels across A4 landscape
const has = (thing, look) => thing.bars.some((part) => part.look === look);
const FEATURES = {
  "": () => true,
  ride: (shift) => has(shift, "ride"),
  travel: (shift) => has(shift, "travel"),
  pause: (shift) => has(shift, "pause"),
  unbroken: (shift) => !has(shift, "break") && !has(shift, "pause"),
  locked: (shift) => shift.locked,
  lacking: (vehicle) => has(vehicle, "lacking"),
  jump: ({ runs }) => runs.some((task, k) => k > 0 && runs[k - 1].to !== task.from),
};

class List {
  open = new Set();
  limits = new Map(); // from a measure to its two inputs
  buttons = new Map(); // from each drawn thing to its button
  shown = [];

  // `beside` has the keys of the measures that go with the timeline. A narrow window keeps the first two.
  constructor(section, things, measures, beside, sheet) {
    Object.assign(this, { section, things, measures, sheet });
    this.form = section.querySelector("form");
    this.fields = this.form.elements;
    this.table = section.querySelector(".rows");
    this.noun = this.table.dataset.noun;
    this.beside = beside.map((key) => this.measure(key));
    this.rows = new Rows((entry) => (entry.members ? this.heading(entry) : this.row(entry)));
    this.offerChoices();
    this.form.addEventListener("input", ({ target }) => this.changed(target));
    this.form.addEventListener("reset", () => setTimeout(() => this.choose({}))); // the fields clear after the event
    this.table.addEventListener("keydown", (event) => this.move(event));
    this.fields.text.addEventListener("keydown", (event) => {
      if (!["Enter", "ArrowDown"].includes(event.key)) return;
      event.preventDefault();
      this.focus(this.shown[0]);
    });
  }

  measure(key) {
    return this.measures.find((measure) => measure.key === key);
  }

  offerChoices() {
    const { show, sort, limit, from, to, depot } = this.fields;
    const option = (prefix) => (measure) => new Option(prefix + measure.label, measure.key);
    this.topics = [];
    sort.add(new Option("Sort: by name", "name"));
    if (!depot) sort.remove(1); // that is the order of vehicles anyway
    for (const [topic, members] of filed(this.measures, (measure) => [measure.topic])) {
      sort.append(element("optgroup", { label: topic }, members.map(option("Sort: "))));
      limit.append(element("optgroup", { label: topic }, members.map(option(""))));
      for (let at = 0; at < members.length; at += MOST_FIGURES) {
        const more = at > 0 ? ` ${at / MOST_FIGURES + 1}` : "";
        show.add(new Option(`Show: ${topic.toLowerCase()}${more}`, this.topics.push(members.slice(at, at + MOST_FIGURES)) - 1));
      }
    }
    const [first, last] = hoursOf(this.things);
    const step = 60 * Math.ceil((last - first) / 60 / 48);
    for (let minute = first; minute < last; minute += step) {
      from.add(new Option(`From ${clock(minute)}`, minute));
      to.add(new Option(`to ${clock(minute + step)}`, minute + step));
    }
    depot?.append(...distinct(this.things.map((shift) => shift.depot)).map((name) => new Option(name, name)));
    this.offerGroups();
  }

  offerGroups() {
    const { depot, group } = this.fields;
    if (!group) return;
    const local = this.things.filter((shift) => ["", shift.depot].includes(depot.value));
    group.length = 1;
    group.append(...distinct(local.map((shift) => shift.group)).map((name) => new Option(name, name)));
  }

  // Starts afresh, with the fields that are given.
  choose(given) {
    this.limits.clear();
    this.open.clear();
    this.section.querySelector(".limits").replaceChildren();
    for (const field of this.form.querySelectorAll("[name]")) {
      if (field.name === "group") this.offerGroups();
      field[field.type === "checkbox" ? "checked" : "value"] = given[field.name] ?? "";
      if (field.selectedIndex < 0) field.selectedIndex = 0;
    }
    this.update();
  }

  changed(field) {
    if (field.name === "depot") this.offerGroups();
    if (field.name === "text") this.fields.longer.checked = false;
    if (field.name === "limit" && field.value) {
      // The arrow keys choose too, so a limit that is still blank gives way to the next choice.
      for (const [measure, { ends }] of this.limits) if (ends.every((end) => !end.value)) this.dropLimit(measure);
      this.addLimit(this.measure(field.value));
    } else if (this.limits.has(this.measure(this.fields.limit.value)) && field.closest(".limits")) {
      this.fields.limit.value = "";
    }
    this.update();
  }

  addLimit(measure) {
    if (this.limits.has(measure)) return;
    const values = this.things.map((thing) => thing.values[measure.key]).filter((value) => value !== null);
    values.sort((one, other) => one - other);
    const end = (words, value) => element("input", { ariaLabel: `${measure.label} ${words}`, placeholder: figure(measure, value), size: 7 });
    const ends = [end("at least", values[0]), end("at most", values.at(-1))];
    const onclick = () => {
      this.dropLimit(measure);
      this.fields.limit.value = "";
      this.fields.limit.focus();
      this.update();
    };
    const remove = element("button", { type: "button", ariaLabel: `Remove the filter by ${measure.label}`, onclick }, "×");
    const box = element("fieldset", {}, `${measure.label} from `, ends[0], " to ", ends[1], " ", remove);
    this.limits.set(measure, { ends, box });
    this.section.querySelector(".limits").append(box);
  }

  dropLimit(measure) {
    this.limits.get(measure).box.remove();
    this.limits.delete(measure);
  }

  // Returns each filter that is set, as a test and in words, and what could not be read.
  filters() {
    const [tests, faults] = [[], []];
    const add = (words, test) => tests.push({ words, test });
    function read(input, unit) {
      const typed = input.value.trim();
      const value = typed ? UNITS[unit].read(typed) : NaN;
      input.ariaInvalid = typed !== "" && Number.isNaN(value);
      if (typed && Number.isNaN(value)) faults.push(`“${typed}” is ignored: type ${UNITS[unit].example}.`);
      return Number.isNaN(value) ? null : value;
    }
    const { feature, at } = this.fields;
    for (const name of ["depot", "group"]) {
      const value = this.fields[name]?.value;
      if (value) add(`${name} ${value}`, (thing) => thing[name] === value);
    }
    if (feature.value) add(feature.selectedOptions[0].text.toLowerCase(), FEATURES[feature.value]);
    const time = read(at, "time");
    if (time !== null) add(`under way at ${clock(time)}`, ({ values }) => values.start <= time && time <= values.end);
    for (const [measure, { ends }] of this.limits) {
      const [least, most] = ends.map((end) => read(end, measure.unit));
      const bound = (words, value, holds) =>
        add(`${measure.label} ${words} ${figure(measure, value)}`, ({ values }) => values[measure.key] !== null && holds(values[measure.key]));
      if (least !== null) bound("from", least, (value) => value >= least);
      if (most !== null) bound("up to", most, (value) => value <= most);
    }
    return { tests, faults };
  }

  // Keeps those that have the typed name. If some have it exactly, or as a word, longer names count only on request.
  searched(things) {
    const { text, longer } = this.fields;
    const label = longer.closest("label");
    this.isFound = never;
    label.hidden = true;
    if (!text.value.trim()) return things;
    const ranks = matches(text.value);
    const closest = (words) => words.reduce((best, word) => Math.min(best, ranks.get(word) ?? NONE), NONE);
    const rankOf = new Map(this.things.map((thing) => [thing, thing.bars.reduce((best, part) => Math.min(best, closest(part.words)), closest(thing.words))]));
    const best = [...ranks.values()].reduce((one, other) => Math.min(one, other), NONE);
    const strict = best <= EXACT ? EXACT : best === WORD ? WORD : SCATTERED;
    const found = things.filter((thing) => rankOf.get(thing) < NONE);
    const close = found.filter((thing) => rankOf.get(thing) <= strict);
    label.hidden = close.length === found.length;
    label.lastChild.textContent = `Also show ${counted(found.length - close.length, this.noun)} where it is only part of a longer name`;
    this.isFound = (part) => closest(part.words) <= (longer.checked ? SCATTERED : strict);
    return longer.checked ? [...close, ...found.filter((thing) => rankOf.get(thing) > strict)] : close;
  }

  sorted(things) {
    const [key, sign] = [this.fields.sort.value, this.fields.down.checked ? -1 : 1];
    if (!key) return sign > 0 ? things : things.toReversed();
    if (key === "name") return things.toSorted((one, other) => sign * alphabetical(one.name, other.name));
    const lacks = ({ values }) => values[key] === null; // those come last either way
    return things.toSorted((one, other) => lacks(one) - lacks(other) || sign * (one.values[key] - other.values[key]));
  }

  update() {
    const { tests, faults } = this.filters();
    const { text, sort, down } = this.fields;
    this.shown = this.sorted(this.searched(this.things.filter((thing) => tests.every(({ test }) => test(thing)))));
    const words = tests.map((test) => test.words);
    if (text.value.trim()) words.unshift(`with “${text.value.trim()}”`);
    if (sort.value) words.push(`by ${this.measure(sort.value)?.label ?? "name"}${down.checked ? ", largest first" : ""}`);
    const part = this.shown.length === this.things.length ? "" : `${WHOLE.format(this.shown.length)} of `;
    const [count, said] = this.section.querySelector(".chosen").children;
    count.textContent = part + counted(this.things.length, this.noun);
    said.replaceChildren(words.join("; "), " ", element("span", { className: "fault", role: "status" }, faults.join(" ")));
    this.draw();
  }

  // Lays the table out for a window, or a page, that is so wide.
  draw(pixels = innerWidth) {
    const { show, sort, from, to, depot, longer } = this.fields;
    const isTimed = show.value === "";
    const asked = [this.measure(sort.value), ...this.limits.keys()].filter(Boolean);
    const usual = isTimed ? this.beside.slice(0, pixels < NARROW ? 2 : undefined) : this.topics[show.value];
    const isGrouped = depot && !sort.value && !longer.checked;
    this.hasDepots = depot?.length > 2 && !depot.value && !isGrouped;
    this.figures = distinct([...usual, ...asked]);
    this.ahead = isTimed ? 2 : this.figures.length; // how many stand before the timeline
    this.section.querySelector(".legend").hidden = this.section.querySelector(".hours").hidden = !isTimed;
    this.table.classList.toggle("timed", isTimed);

    const ruler = isTimed && element("th", { ariaLabel: "Timeline" });
    const titles = this.figures.map((measure) => this.title(measure.key, measure.label, "figure"));
    this.figures.forEach((measure, k) => titles[k].style.setProperty("--letters", this.widest(measure)));
    const cells = this.arranged(this.title("name", capitalised(this.noun), "name"), element("th", { className: "depot" }, "Depot"), titles, ruler);
    const longest = this.things.reduce((most, { name, mark }) => Math.max(most, name.length + (mark ? mark.length : 0)), 0);
    cells[0].style.setProperty("--letters", longest + 1);
    const head = element("thead", {}, element("tr", {}, cells));
    this.width = head.firstChild.cells.length;
    const groups = isGrouped && [...filed(this.shown, (shift) => [JSON.stringify([shift.depot, shift.group])]).values()];
    const entries = groups ? groups.flatMap((members) => [{ members }, ...members]) : this.shown;
    if (isTimed) {
      // The axis is measured under an empty table, which must not let the page jump.
      this.section.style.minHeight = `${this.section.offsetHeight}px`;
      this.table.replaceChildren(head);
      const [first, last] = hoursOf(this.shown.length ? this.shown : this.things);
      const start = from.value ? Number(from.value) : Math.min(first, to.value ? to.value - 60 : first);
      const share = (ruler.offsetWidth - 44) / innerWidth;
      this.timeline = new Timeline([start, Math.max(to.value ? Number(to.value) : last, start + 60)], share * pixels);
      ruler.append(this.timeline.axis());
    } else {
      this.timeline = null;
    }
    this.buttons.clear();
    this.table.replaceChildren(head, ...this.rows.reset(entries, this.width, (entry) => this.open.has(entry)), this.sums());
    this.section.style.minHeight = "";
  }

  // Counts the letters of a measure's longest figure. An average may have decimals, and a title's words do not break.
  widest(measure) {
    const most = this.things.reduce((found, { values }) => Math.max(found, Math.abs(values[measure.key])), 0);
    return Math.max(figure(measure, Math.floor(most) + 0.01).length, ...measure.label.split(" ").map((word) => Math.min(word.length, 10)));
  }

  arranged(name, depot, figures, timeline) {
    return [name, this.hasDepots && depot, figures.slice(0, this.ahead), timeline, figures.slice(this.ahead)];
  }

  title(key, label, className) {
    const { sort, down, depot } = this.fields;
    const value = key === "name" && !depot ? "" : key;
    const onclick = () => {
      down.checked = sort.value === value ? !down.checked : !["name", "start", "end"].includes(key);
      sort.value = value;
      this.update();
      this.table.querySelector("[aria-sort] button").focus();
    };
    const ariaSort = sort.value !== value ? null : down.checked ? "descending" : "ascending";
    return element("th", { className, ariaSort }, element("button", { type: "button", onclick }, label));
  }

  // Counts a relaxation's shifts by their fractions.
  sums() {
    const row = (title, value) => {
      const cells = this.figures.map((measure) => {
        const known = this.shown.filter((thing) => thing.values[measure.key] !== null);
        const total = sum(known.map((thing) => thing.flow * thing.values[measure.key]));
        const text = known.length > 0 && figure(measure, value(UNITS[measure.unit], total, sum(known.map((thing) => thing.flow))));
        return element("td", { className: "figure" }, text);
      });
      return element("tr", {}, this.arranged(element("th", {}, title), element("td", {}), cells, this.timeline && element("td", {})));
    };
    const totals = !this.timeline && row("Total", (unit, total) => (unit.adds ? total : null));
    return element("tfoot", { hidden: this.shown.length === 0 }, totals, row("Average", (_, total, count) => total / count));
  }

  heading({ members }) {
    const notes = [`Group ${members[0].group}`, counted(members.length, "shift")].map((words) => element("span", {}, words));
    return [element("tr", { className: "heading" }, element("th", { colSpan: this.width }, members[0].depot, notes))];
  }

  row(thing) {
    const button = element("button", { type: "button", ariaExpanded: this.open.has(thing) }, thing.name);
    const name = element("th", { scope: "row", title: thing.name }, button, thing.mark && element("small", {}, thing.mark));
    const figures = this.figures.map((measure) => element("td", { className: "figure" }, figure(measure, thing.values[measure.key])));
    const track = this.timeline && element("td", {}, this.timeline.track(thing, this.isFound));
    const cells = this.arranged(name, element("td", { title: thing.depot }, thing.depot), figures, track);
    this.buttons.set(thing, button);
    const row = element("tr", { className: `row ${this.noun}`, onclick: () => this.toggle(thing) }, cells);
    return this.open.has(thing) ? [row, this.details(thing)] : [row];
  }

  details(thing) {
    const alone = element("p", { className: "screen" }, element("a", { href: address(this.noun, thing.name) }, `Open ${thing.name} on its own page`));
    const sheet = element("div", { className: "sheet" }, this.sheet(thing, this.isFound), alone);
    return element("tr", { className: "details" }, element("td", { colSpan: this.width }, sheet));
  }

  toggle(thing) {
    const button = this.buttons.get(thing);
    const row = button.closest("tr");
    if (this.open.delete(thing)) {
      row.nextSibling.remove();
    } else {
      this.open.add(thing);
      row.after(this.details(thing));
    }
    button.ariaExpanded = this.open.has(thing);
  }

  focus(thing) {
    this.rows.reveal(thing);
    this.buttons.get(thing)?.focus();
  }

  move(event) {
    const within = event.target.closest(".row, .details");
    const button = (within?.matches(".details") ? within.previousSibling : within)?.querySelector("button");
    const at = button ? this.shown.findIndex((thing) => this.buttons.get(thing) === button) : -1;
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 20, PageUp: -20, Home: -Infinity, End: Infinity }[event.key];
    if (event.key === "Escape" && this.open.has(this.shown[at])) {
      this.toggle(this.shown[at]);
      button.focus();
    } else if (step && !event.altKey && !event.metaKey) {
      this.focus(this.shown[Math.min(Math.max(at + step, 0), this.shown.length - 1)]);
    } else {
      return;
    }
    event.preventDefault();
  }
}
