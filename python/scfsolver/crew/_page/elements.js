// Figures as a planner reads and types them, and the elements that hold them.
// Names reach the page only as text nodes and attribute values.

const byId = (id) => document.getElementById(id);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const distinct = (values) => [...new Set(values)];
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/\s+/g, " ").trim();
const alphabetical = new Intl.Collator("en", { numeric: true }).compare;

const WHOLE = new Intl.NumberFormat("en");
const CENTS = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const amount = (value) => CENTS.format(value).replace(/\.00$/, "");
const counted = (count, noun) => `${WHOLE.format(count)} ${noun}${count === 1 ? "" : "s"}`;

function hoursAndMinutes(minutes, hours) {
  const whole = Math.abs(Math.round(minutes));
  return `${Math.round(minutes) < 0 ? "-" : ""}${hours(Math.floor(whole / 60))}:${String(whole % 60).padStart(2, "0")}`;
}
const clock = (minute) => hoursAndMinutes(minute, (hours) => String(hours).padStart(2, "0"));
const duration = (minutes) => hoursAndMinutes(minutes, WHOLE.format);

// The readers give NaN for what they do not understand.
const readNumber = (text) => Number(text.replace(/,(?=\d{3}\b)|[%'\s]/g, "").replace(",", ".") || NaN);
function readMinutes(text, pattern) {
  const [, minus, hours, minutes] = text.match(pattern) ?? [];
  return (minus ? -1 : 1) * (60 * hours + Number(minutes ?? 0));
}
const readTime = (text) => readMinutes(text, /^(-)?(\d\d?)(?:[:.h]?([0-5]\d))?$/);
const readDuration = (text) => (/^\d+$/.test(text) ? Number(text) : readMinutes(text, /^(-)?(\d+)(?:h|[:h]([0-5]\d))$/));

const UNITS = {
  time: { show: clock, read: readTime, example: "a time such as 14:30" },
  minutes: { show: duration, read: readDuration, example: "a duration such as 8:30, or minutes", adds: true },
  count: { show: amount, read: readNumber, example: "a number", adds: true },
  money: { show: amount, read: readNumber, example: "a number", adds: true },
  percent: { show: (value) => `${Math.round(value)}%`, read: readNumber, example: "a percentage" },
};
const figure = (measure, value) => (value === null ? "" : UNITS[measure.unit].show(value));

// Children may be lists, and false or null for none.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

const address = (kind, name) => `#${new URLSearchParams([[kind, name]])}`;
const link = (kind, name) => name && element("a", { href: address(kind, name) }, name);
const links = (kind, names, between = ", ") => names.flatMap((name, k) => [k > 0 && between, link(kind, name)]);
const line = (className, ...values) => element("tr", { className }, values.map((value) => element("td", {}, value)));

function table(className, titles, lines) {
  const head = element("thead", {}, element("tr", {}, titles.map((title) => element("th", {}, title))));
  return element("table", { className }, head, element("tbody", {}, lines));
}
