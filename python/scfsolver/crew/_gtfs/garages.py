"""Where vehicles spend the night."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import replace

from scfsolver._errors import InputError
from scfsolver.crew._gtfs.names import tidy
from scfsolver.crew._gtfs.stations import SAME_STATION_KM, Station, degrees_of, find_stations, point_at, station_names
from scfsolver.crew._gtfs.timetable import Timetable


def add_garages(timetable: Timetable, garages: Iterable[str] | None) -> tuple[Timetable, list[int]]:
    """Return the timetable with a station for each NAME=LAT,LON, and the stations that are garages."""
    stations, found = list(timetable.stations), set()
    for text in map(str, [garages] if isinstance(garages, str) else garages or ()):
        known = {name.casefold(): index for name, index in station_names(stations).items()}
        if "=" not in text or tidy(text).casefold() in known:
            found.update(find_stations([text], stations, "garage", "; give a place of its own as NAME=LAT,LON"))
            continue
        given, _, position = text.rpartition("=")
        name, parts = tidy(given), position.split(",")
        if not name or len(parts) != 2 or not (degrees := degrees_of(*parts)):
            raise InputError(f"the garage {text!r} is not of the form NAME=LAT,LON, such as North=47.39,8.51")
        if (index := known.get(name.casefold())) is not None and stations[index].name.casefold() == name.casefold():
            if math.dist(stations[index].point, point_at(degrees)) > SAME_STATION_KM:
                raise InputError(f"the garage {text!r} has the name of another place; choose a name of its own")
            found.add(index)
            continue
        taken = {*timetable.stop_ids, *(station.stops[0] for station in stations)}
        stop = next(stop for number in itertools.count(1) if (stop := f"garage-{number}") not in taken)
        found.add(len(stations))
        stations.append(Station(name, degrees, (stop,), new=True))
    return replace(timetable, stations=stations), sorted(found)
