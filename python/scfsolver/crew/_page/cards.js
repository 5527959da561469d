// Chooses the cards to print, and makes each fit its page. Only the browser knows how its fonts wrap.

const PAGE_HEIGHT = (250 * 96) / 25.4; // pixels: what the margins leave of Letter, which is shorter than A4
const SMALL = 0.7; // below this scale, two columns may allow larger type
const STEPS = 7;

const byId = (id) => document.getElementById(id);
const cards = [...document.querySelectorAll(".card")];
const unfitted = new Set(cards);
const fits = (sheet) => sheet.offsetHeight <= PAGE_HEIGHT && sheet.scrollWidth <= sheet.offsetWidth + 1 && halvesFit(sheet);
const halvesFit = (sheet) =>
  !sheet.classList.contains("halves") || sheet.querySelector("table").getClientRects()[0].width <= sheet.offsetWidth / 2;
const setScale = (sheet, scale) => sheet.style.setProperty("--scale", scale);

// Bisects for all sheets at once, so that a step costs one layout.
function largestScales(sheets) {
  const scales = sheets.map(() => 0);
  for (let step = 1; step <= STEPS; step++) {
    sheets.forEach((sheet, k) => setScale(sheet, scales[k] + 2 ** -step));
    sheets.forEach((sheet, k) => (scales[k] += fits(sheet) ? 2 ** -step : 0));
  }
  sheets.forEach((sheet, k) => setScale(sheet, scales[k]));
  return scales;
}

function fit(chosen) {
  const sheets = chosen.filter((card) => !card.hidden && unfitted.delete(card)).map((card) => card.firstElementChild);
  const long = sheets.filter((sheet) => !fits(sheet));
  const scales = largestScales(long);
  const small = long.filter((_, k) => scales[k] < SMALL);
  const whole = scales.filter((scale) => scale < SMALL);
  for (const sheet of small) sheet.classList.add("halves");
  largestScales(small).forEach((scale, k) => {
    if (scale > whole[k]) return;
    small[k].classList.remove("halves");
    setScale(small[k], whole[k]);
  });
}

function choose() {
  const typed = byId("names").value.trim().toLowerCase();
  const names = new Set([typed, ...typed.split(",").map((name) => name.trim())]); // a name may have a comma
  for (const card of cards) {
    const named = !typed || names.has(card.dataset.shift.toLowerCase());
    card.hidden = !(named && ["", card.dataset.depot].includes(byId("depot").value));
  }
  const shown = cards.filter((card) => !card.hidden).length;
  byId("count").textContent = `${shown.toLocaleString("en")} of ${cards.length.toLocaleString("en")} cards`;
}

const watcher = new IntersectionObserver(
  (entries) => fit(entries.filter((entry) => entry.isIntersecting).map((entry) => entry.target)),
  { rootMargin: "1200px" },
);
for (const card of cards) watcher.observe(card);
addEventListener("beforeprint", () => {
  document.body.classList.add("measured"); // or each card out of view would be laid out on its own
  fit(cards);
  document.body.classList.remove("measured");
});
byId("choice").addEventListener("input", choose);
// A sandbox, such as the service's, lets only the browser's own menu print.
byId("print").hidden = origin === "null" && location.protocol !== "file:";
byId("print").addEventListener("click", () => print());
choose();
