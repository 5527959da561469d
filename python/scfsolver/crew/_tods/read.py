"""Reading run_events.txt as a plan, be it one that was written here or an agency's own."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from scfsolver._errors import InputError
from scfsolver.crew._faults import Faults
from scfsolver.crew._feed_ids import FEED_IDS, FeedIds
from scfsolver.crew._figures import counted, some
from scfsolver.crew._problem import Problem
from scfsolver.crew._sheet import in_order
from scfsolver.crew._stored import StoredPlan, StoredShift
from scfsolver.crew._tods import ids
from scfsolver.crew._tods.beside import added_trips, read_calendar
from scfsolver.crew._tods.events import Event, read_events
from scfsolver.crew._tods.groups import Groups
from scfsolver.crew._tods.legs import DAY, Legs
from scfsolver.crew._tods.match import Matcher, Run


def read_runs(path: Path, problem: Problem | None) -> StoredPlan:
    if problem is None:
        raise InputError(f"{path}: runs name trips, and only the crew folder tells their tasks; give it (--folder)")
    if problem._feed is None:
        raise InputError(
            f"{path}: runs name a feed's trips, and this problem has no {FEED_IDS} that ties its tasks to them; "
            "make its folder with scfsolver gtfs"
        )
    return _Reading(path, problem, problem._feed).plan()


def _runs(events: Iterable[Event]) -> list[Run]:
    """The parts of a shift that was written on several service days come together again."""
    members = defaultdict(list)
    for event in events:
        members[ids.split_service(event.service)[0], event.run].append(event)

    def start(event: Event) -> int:
        return event.start.time + DAY * ids.split_service(event.service)[1]

    return [Run(service, name, sorted(own, key=start)) for (service, name), own in members.items()]


class _Reading:
    def __init__(self, path: Path, problem: Problem, feed: FeedIds) -> None:
        self._path, self._feed, self._faults = path, feed, Faults()
        self._tasks = {task.name: task for task in problem.tasks}
        self._matcher = Matcher(Legs(feed, problem.tasks), added_trips(path.parent))
        self._groups = Groups(problem)

    def plan(self) -> StoredPlan:
        runs = _runs(self._of_drivers(read_events(self._path, self._faults)))
        if not any(event.trip_id or event.drives_block for run in runs for event in run.events):
            cause = "no event has a trip_id, which tells what a run drives" if runs else "it has no events"
            raise InputError(f"{self._path}: {cause}")
        for run in runs:
            self._matcher.take_trips(run)
        if not any(run.rides for run in runs):
            example = next((f", such as {name}" for run in runs for name in run.lacking), "")
            raise InputError(
                f"{self._path}: no run works a trip of this folder, which was made for {self._feed.date}; "
                f"they work others{example}"
            )
        runs = self._of_the_day(runs)
        unmatched = self._matcher.take_empty_runs(runs)
        self._tell("run", "without a task of this folder, left out", (run.id for run in runs if not run.rides))
        runs = [run for run in runs if run.rides]
        self._tell(
            "run", "with an empty run that the folder lacks, which is ignored", (r.id for r in unmatched if r.rides)
        )
        self._tell("event type", "on trips, taken for driving", (kind for run in runs for kind in run.guessed))
        self._tell(
            "task",
            "within which a run starts or ends, each given to the run that has most of it "
            "(to cut it there, import with --relief)",
            (task for run in runs for task in run.inside),
        )
        uses = Counter(run.id for run in runs)
        shifts = [self._shift(run.id if uses[run.id] == 1 else f"{run.id} ({run.service})", run) for run in runs]
        return StoredPlan(place=str(self._path), shifts=tuple(shifts), doubts=tuple(self._faults.doubts))

    def _tell(self, noun: str, what: str, names: Iterable[str]) -> None:
        if distinct := list(dict.fromkeys(names)):
            self._faults.doubt(f"{self._path}: {counted(len(distinct), noun)} {what}: {some(distinct)}")

    def _of_drivers(self, events: list[Event]) -> list[Event]:
        """Leave out other staff, unless the folder has a group for their job, or the file has nobody else."""
        others = {event for event in events if event.is_other_job and not self._groups.named(event.job)}
        if all(event in others for event in events if event.trip_id or event.drives_block):
            return events
        jobs = (" ".join(dict.fromkeys(filter(None, [e.job, e.type]))) for e in events if e.trip_id and e in others)
        self._tell("job", "other than driving, left out", jobs)
        return [event for event in events if event not in others]

    def _of_the_day(self, runs: list[Run]) -> list[Run]:
        """Keep the services that run on the folder's date. Where nothing tells, keep those that fit beside them."""
        date = self._feed.date
        calendar = read_calendar(self._path.parent, date)
        public = {ids.as_read(task.service_id) for task in self._feed.tasks.values() if not task.day_offset}
        driven = defaultdict[str, set[str]](set)
        for run in runs:
            if run.rides:
                driven[run.service].update(run.driven)

        def runs_today(service: str) -> bool | None:
            if ids.is_own(service):
                return service == ids.service(date)
            return calendar.stated.get(service, service in public or (False if service in calendar.excepted else None))

        verdicts = {service: runs_today(service) for service in dict.fromkeys(run.service for run in runs)}
        chosen = [service for service, verdict in verdicts.items() if verdict]
        taken = {task for service in chosen for task in driven.get(service, ())}
        doubtful = [service for service in driven if verdicts[service] is None and taken.isdisjoint(driven[service])]
        if not taken and not doubtful:  # the runs of another day may well serve on this one
            doubtful = [service for service in driven if service not in chosen]
        for one, other in itertools.combinations(doubtful, 2):
            if shared := driven[one] & driven[other]:
                raise InputError(
                    f"{self._path}: the services {one!r} and {other!r} both drive {min(shared)}, and nothing says that "
                    f"one of them runs on {date}; put the calendar files beside it, or keep the rows of only one"
                )
        self._tell("service", f"not known to run on {date}, taken as they work its trips", doubtful)
        rivals = (service for service in driven if verdicts[service] is None and service not in doubtful)
        self._tell("service", f"not known to run on {date}, left out as others drive their trips", rivals)
        return [run for run in runs if verdicts[run.service] or run.service in doubtful]

    def _shift(self, name: str, run: Run) -> StoredShift:
        tasks = in_order([self._tasks[task] for task in run.rides])
        rides = tuple(task.name for task in tasks if run.rides[task.name])
        group = self._groups.choose(self._job(run.events), self._depot(run.events[0]), tasks, rides)
        names = (*(task.name for task in tasks), *dict.fromkeys(run.lacking))
        return StoredShift(id=name, group=group.name, depot=group.depot, tasks=names, rides=rides)

    def _job(self, events: Sequence[Event]) -> str:
        return next((event.job for event in events if self._groups.named(event.job)), "")

    def _depot(self, first: Event) -> str | None:
        """A run that begins on a trip does not tell where its driver signs on."""
        return None if first.trip_id or first.drives_block else self._matcher.station(first.start)
