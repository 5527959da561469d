// A time axis, and rows of bars along it.

const TICK_PIXELS = 48; // what a label such as 14:00 needs
const TICK_MINUTES = [5, 10, 15, 30, 60, 120, 180, 240, 360, 720];

function hoursOf(things) {
  const first = 60 * Math.floor(things.reduce((least, { values }) => Math.min(least, values.start), Infinity) / 60);
  return [first, 60 * Math.ceil(things.reduce((most, { values }) => Math.max(most, values.end), first + 1) / 60)];
}

class Timeline {
  // `pixels` is its width, which decides how many ticks can be read.
  constructor([first, last], pixels) {
    Object.assign(this, { first, last });
    const least = ((last - first) * TICK_PIXELS) / Math.max(pixels, TICK_PIXELS);
    const step = TICK_MINUTES.find((minutes) => minutes >= least) ?? 1440 * Math.ceil(least / 1440);
    this.ticks = [];
    for (let minute = step * Math.ceil(first / step); minute <= last; minute += step) this.ticks.push(minute);

    const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
    path.setAttribute("d", this.ticks.map((minute) => `M${minute} 0v1`).join(""));
    svg.setAttribute("viewBox", `${first} 0 ${last - first} 1`);
    svg.setAttribute("preserveAspectRatio", "none");
    svg.append(path);
    this.grid = svg;
  }

  percent(minutes) {
    return `${(100 * minutes) / (this.last - this.first)}%`;
  }

  axis() {
    const label = (minute) => element("span", { style: `left: ${this.percent(minute - this.first)}` }, clock(minute));
    return element("div", { className: "axis" }, this.ticks.map(label));
  }

  bar(part, isFound) {
    const [start, end] = [Math.max(part.start, this.first), Math.min(part.end, this.last)];
    const place = part.from === part.to ? part.from : `${part.from} → ${part.to}`;
    const properties = {
      className: `${part.look}${part.task && isFound(part) ? " found" : ""}`,
      style: `left: ${this.percent(start - this.first)}; width: ${this.percent(end - start)}`,
      title: `${part.label} ${part.name}\n${clock(part.start)}–${clock(part.end)} ${place}`,
    };
    return start <= end && element("i", properties, part.caption && element("span", {}, part.caption));
  }

  // The same is in the sheets as text, so a screen reader skips it.
  track(thing, isFound) {
    const bars = [...thing.bars, ...(thing.crews ?? [])].map((part) => this.bar(part, isFound));
    return element("div", { className: "track", ariaHidden: true }, this.grid.cloneNode(true), bars);
  }
}
