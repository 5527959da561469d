"""Run benchmarks, one at a time, and write their tables into docs/benchmarks.md."""

import argparse

import building
import bus_drivers
import callbacks
import crews
import feeds
import general
import graphs
import kernels
import limits
import pricing
import scaling
from harness import DATA

SUITES = {
    "kernels": kernels.run,
    "building": building.run,
    "crew": crews.one_percent,
    "gtfs": feeds.run,
    "agreement": graphs.agreement,
    "graphs": graphs.compare,
    "bdsp": bus_drivers.run,
    "masters": crews.masters,
    "callbacks": callbacks.run,
    "paper": general.paper,
    "families": general.families,
    "ladder": crews.ladder,
    "further": crews.further,
    "pass": pricing.full_pass,
    "threads": pricing.threads,
    "scaling": scaling.run,
    "limits": limits.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)} (default: all)")
    names = parser.parse_args().suites or list(SUITES)
    if unknown := set(names) - set(SUITES):
        parser.error(f"unknown suite {', '.join(unknown)}")
    for name in names:
        if name in ("kernels", "building", "scaling") or DATA.is_dir():
            SUITES[name]()
        else:
            print(f"{name}: skipped, as there is no data at {DATA}; set SCFSOLVER_DATA")


if __name__ == "__main__":
    main()
