"""The columns that a table may have, and what becomes of others."""

import collections
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from scfsolver._errors import nearest
from scfsolver.crew._faults import Faults

_MANY = 4


def column_name(cell: object) -> str:
    name = "_".join(str(cell).casefold().split())
    return name if name.startswith("x_") else name.replace("-", "_")


@dataclass(frozen=True)
class Columns:
    """A column with another name is refused if it seems meant to count. Else it is ignored, after x_ in silence."""

    required: tuple[str, ...]
    optional: tuple[str, ...]
    remarks: tuple[str, ...] = ()  # optional too, and nothing depends on them
    synonyms: Mapping[str, str] = field(default_factory=dict)
    # Optional columns, each with a test of its cells. One with a near name is meant only if a cell passes,
    # for "driver" may hold people's names.
    settings: Mapping[str, Callable[[str], object]] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)  # names that are near a column in meaning only
    elsewhere: Mapping[str, str] = field(default_factory=dict)  # names that count in another place, with that place
    x_effect: str = "it is left out without a warning"
    line_breaks: bool = False  # whether any cell may have them, as a name from Python can

    def header(self, cells: Iterable[object]) -> list[str]:
        return [self.synonyms.get(name, name) for name in map(column_name, cells)]

    @property
    def known(self) -> tuple[str, ...]:
        return (*self.required, *self.optional, *self.settings, *self.remarks)

    def found_in(self, cells: Iterable[str]) -> int:
        return len(set(self.header(cells)) & set(self.required))

    def resemble(self, cells: Iterable[str]) -> bool:
        """Tell whether a header has most of the required columns, maybe mistyped, or many of the others."""
        header = set(self.header(cells))
        strangers = header.difference(self.known)
        near = sum(name in header or bool(header - strangers and nearest(name, strangers)) for name in self.required)
        return 2 * near > len(self.required) or len(header - strangers) >= _MANY

    def check(self, header: Sequence[str], place: str, cells: Callable[[int], Iterable[str]], faults: Faults) -> None:
        """Raise the faults of a header, and note its doubts in `faults`. `cells` gives a column by its position."""
        own, meant, counts = Faults(), set(), collections.Counter(filter(None, header))
        absent = [name for name in self.known if name not in counts]
        for name, count in own.until_many(counts.items()):
            if name in self.known or name.startswith("x_"):
                if count > 1:
                    own.add(f"{place}: the column {name!r} appears twice")
                continue
            near = None if name in self.elsewhere else self._nearest(name, absent)
            if near and self._is_meant(near, cells(header.index(name))):
                meant.add(near)
                own.add(f"{place}: unknown column {name!r}; did you mean {near!r}?{self._or_x()}")
            elif name in self.elsewhere:
                own.add(f"{place}: {name} is not a column, but {self.elsewhere[name]}.{self._or_x()}")
            else:
                hint = f"did you mean {near!r}? If" if near else "if"
                faults.doubt(f"{place}: the column {name!r} is ignored; {hint} it is named x_{name}, {self.x_effect}")
        if missing := [name for name in self.required if name not in counts and name not in meant]:
            own.add(f"{place}: the header lacks the column {', '.join(missing)}")
        own.raise_any()

    def _or_x(self) -> str:
        return f" If it is only a remark, begin its name with x_: then {self.x_effect}"

    def _nearest(self, name: str, absent: Sequence[str]) -> str | None:
        if self.aliases.get(name) in absent:
            return self.aliases[name]
        return nearest(name, (column for column in absent if column not in self.remarks)) or nearest(name, absent)

    def _is_meant(self, column: str, cells: Iterable[str]) -> bool:
        if column not in self.settings:
            return column not in self.remarks
        filled = set(filter(None, cells))
        return not filled or any(map(self.settings[column], filled))
