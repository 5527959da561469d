"""What the text of a cell means."""

import re
from collections.abc import Iterable

from scfsolver.crew._faults import Faults
from scfsolver.crew._table import Row

MAX_MINUTES = 1_000_000
MAX_NUMBER = 1e9
_HOURS = re.compile(r"(\d{1,4}):([0-5]\d)(?::00)?", re.ASCII)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMALS = re.compile(r"\d([.,])\d\d?\D*$")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,'\u2019 \u202f])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?")
_CURRENCIES = (
    "CHF|EUR|GBP|USD|CAD|AUD|NZD|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|RSD|UAH|TRY|JPY|CNY|KRW|INR|HKD|SGD|BRL|MXN|ZAR"
    r"|euros?|S?Fr|kr|zł|Kč|Ft|lei|(?:US|CA|AU|NZ|HK|[ACRS])?\$|[€£¥₹₩₺₴]"
)
_CURRENCY = re.compile(rf"^({_CURRENCIES})\.?\s*|\s*(?<![^\W\d])({_CURRENCIES})\.?$", re.IGNORECASE)
_CODES = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "$": "USD", "US$": "USD", "FR": "CHF", "SFR": "CHF"}
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_NO_CENTS = re.compile(r"(?<=\d)[.,][-\u2013\u2014]{1,2}$")  # as in Fr. 20.-
# A spreadsheet saves its truth values in its own language.
_TRUTH = {
    **dict.fromkeys(("1.0", "1,0", "sant", "sand", "sann", "tosi", "prawda", "pravda", "igaz", "verdadeiro"), True),
    **dict.fromkeys(("0.0", "0,0", "falskt", "falsk", "usann", "epätosi", "fałsz", "nepravda", "hamis"), False),
    **dict.fromkeys(("true", "yes", "y", "1", "wahr", "ja", "vrai", "oui", "waar", "vero", "verdadero"), True),
    **dict.fromkeys(("false", "no", "n", "0", "falsch", "nein", "faux", "non", "onwaar", "nee", "falso"), False),
}


def narrow(text: str) -> str:
    """East Asian keyboards type digits and signs in a full-width form."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def required(row: Row, column: str) -> str:
    if not row.cells.get(column):
        raise row.fault(f"{column} is blank")
    return row.cells[column]


def names(row: Row, column: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, row.cells.get(column, "").split("|"))))


def decimal_mark(rows: Iterable[Row], *columns: str) -> str:
    """Return the decimal mark that these columns show beyond doubt, if they agree on one."""
    texts = {row.cells.get(column, "") for row in rows for column in columns}
    marks = {match[1] for text in texts if (match := _DECIMALS.search(text))}
    return marks.pop() if len(marks) == 1 else ""


def require_one_currency(costs: Iterable[tuple[Row, str]], faults: Faults) -> None:
    """Costs are added up as they stand. Each is given by its row and column."""
    first: dict[str, str] = {}
    for row, column in costs:
        if sign := _CURRENCY.search(text := row.cells.get(column, "")):
            written = (sign[1] or sign[2]).upper()
            first.setdefault(_CODES.get(written, written), f"{row.place}: {column} {text!r}")
    if len(first) > 1:
        (usual, _), (other, place), *_ = first.items()
        faults.add(f"{place} is in {other}, and an earlier cost is in {usual}; give all costs in one currency")


def number(row: Row, column: str, most: float = MAX_NUMBER, *, mark: str = "") -> float:
    """`mark` is the table's decimal mark. It settles 1,000 and 1.000 where the kind of file bears it out."""
    text = required(row, column)
    bare, continental = _CURRENCY.sub("", narrow(text)), column in row.point_may_group
    if no_cents := _NO_CENTS.search(bare):
        bare = bare[: no_cents.start() + 1] + "00"
    if not _AMBIGUOUS.fullmatch(bare):
        bare = bare.replace(grouped["mark"], "") if (grouped := _GROUPED.fullmatch(bare)) else bare
    elif mark == "," and continental:
        bare = bare.replace(".", "")
    elif mark == "." and not continental:
        bare = bare.replace(",", "")
    elif continental or "," in bare:
        raise row.fault(f"{column} {text!r} is ambiguous: write it without a thousands mark, or with a fourth decimal")
    bare = bare.replace(",", ".")
    if not _NUMBER.fullmatch(bare) or not 0 <= float(bare) <= most:
        raise row.fault(f"{column} {text!r} is not a number from 0 to {most:.0f}")
    return float(bare)


def whole(row: Row, column: str, most: float = MAX_NUMBER) -> int:
    if not (value := number(row, column, most)).is_integer():
        raise row.fault(f"{column} {row.cells[column]!r} is not a whole number")
    return int(value)


def hours_and_minutes(text: str) -> int | None:
    """Return the minutes of a duration such as 7:30, if the text is one."""
    return 60 * int(match[1]) + int(match[2]) if (match := _HOURS.fullmatch(narrow(text))) else None


def is_truth(text: str) -> bool:
    return text.casefold() in _TRUTH


def truth(row: Row, column: str) -> bool:
    if (value := _TRUTH.get(row.cells[column].casefold())) is None:
        raise row.fault(f"{column} {row.cells[column]!r} is neither yes nor no")
    return value
