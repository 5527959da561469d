"""From a published timetable to a crew folder; see docs/gtfs.md."""

from scfsolver.crew._gtfs.convert import convert_gtfs

__all__ = ["convert_gtfs"]
