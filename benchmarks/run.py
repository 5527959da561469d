"""Run benchmarks, one at a time, and write their tables into docs/benchmarks.md."""

import argparse

import agreements
import building
import bus_drivers
import callbacks
import chains
import checkpoints
import cluster
import contracts
import countries
import crews
import feeds
import graphs
import kernels
import limits
import pricing
import rosters
import scaling
import service
import warm
from families import suites
from harness import DATA
from race import alone, options, stand_in, versus
from routing import suites as routing

SUITES = {
    "families": suites.against_highs,
    "invariance": suites.invariance,
    "kernels": kernels.run,
    "building": building.run,
    "chains": chains.run,
    "crew": crews.one_percent,
    "gtfs": feeds.run,
    "agreement": graphs.agreement,
    "graphs": graphs.compare,
    "bdsp": bus_drivers.run,
    "bdsp-large": bus_drivers.large,
    "depots": contracts.depots,
    "contracts": contracts.limited,
    "changed": contracts.changed,
    "tables": agreements.run,
    "masters": crews.masters,
    "callbacks": callbacks.run,
    "ladder": crews.ladder,
    "plain": crews.plain,
    "split": countries.split,
    "cores": countries.cores,
    "pass": pricing.full_pass,
    "threads": pricing.threads,
    "scaling": scaling.run,
    "limits": limits.run,
    "checkpoints": checkpoints.run,
    "warm": warm.run,
    "service": service.run,
    "cluster": cluster.run,
}
WITH_OPTIONS = {"alone": alone.run, "race": versus.run, "stand-in": stand_in.run, "countries": countries.small_gaps}
WITH_OPTIONS |= {"routing": routing.alone, "routing-race": routing.race, "rosters": rosters.run}
WITHOUT_DATA = ("families", "invariance", "kernels", "building", "chains", "scaling", "stand-in")
DEFAULT = ["ladder", "race"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    known = [*SUITES, *WITH_OPTIONS]
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"of {', '.join(known)} or all (default: {' '.join(DEFAULT)})"
    )
    options.add_to(parser)
    routing.add_options(parser)
    countries.add_options(parser)
    arguments = parser.parse_args()
    names = known if arguments.suites == ["all"] else arguments.suites or DEFAULT
    if unknown := set(names) - set(known):
        parser.error(f"unknown suite {', '.join(unknown)}")
    for name in names:
        if name not in WITHOUT_DATA and not DATA.is_dir():
            print(f"{name}: skipped, as there is no data at {DATA}; set SCFSOLVER_DATA")
        elif name in WITH_OPTIONS:
            WITH_OPTIONS[name](arguments)
        else:
            SUITES[name]()


if __name__ == "__main__":
    main()
