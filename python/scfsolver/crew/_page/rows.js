// The body of a long table. Rows come in blocks, and only those near the window exist, which keeps thousands quick.

const BLOCK_ROWS = 25;

class Rows {
  #blocks = new Map(); // from each tbody to its entries
  #watcher = new IntersectionObserver(
    (changes) => {
      for (const { target, isIntersecting } of changes) {
        if (!this.#blocks.has(target)) continue;
        if (isIntersecting) this.#fill(target);
        else if (target.offsetParent && !target.querySelector(":focus, .details")) this.#empty(target); // a hidden view stays as it was left
      }
    },
    { rootMargin: "600px" },
  );

  // `draw` returns the rows of an entry.
  constructor(draw) {
    this.draw = draw;
  }

  // Returns the bodies. Those with an entry that `isTall` are drawn at once, as a spacer cannot know their height.
  reset(entries, width, isTall) {
    this.#watcher.disconnect();
    this.#blocks.clear();
    this.width = width;
    for (let at = 0; at < entries.length; at += BLOCK_ROWS) {
      const [body, members] = [element("tbody", {}), entries.slice(at, at + BLOCK_ROWS)];
      this.#blocks.set(body, members);
      this.#empty(body);
      if (at === 0 || members.some(isTall)) this.#fill(body);
      this.#watcher.observe(body);
    }
    return [...this.#blocks.keys()];
  }

  #empty(body) {
    const style = `--rows: ${this.#blocks.get(body).length}`;
    body.replaceChildren(element("tr", { className: "spacer", style }, element("td", { colSpan: this.width })));
  }

  #fill(body) {
    if (body.firstChild.className === "spacer") body.replaceChildren(...this.#blocks.get(body).flatMap(this.draw));
  }

  fillAll() {
    for (const body of this.#blocks.keys()) this.#fill(body);
  }

  reveal(entry) {
    for (const [body, members] of this.#blocks) if (members.includes(entry)) this.#fill(body);
  }
}
