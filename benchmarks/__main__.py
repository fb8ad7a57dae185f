"""Print the benchmark's tables as Markdown, and exit with 1 if any two answers disagree."""

import argparse
import os
import platform
import sys
from functools import partial

from benchmarks.cases import Evacuation, LargeCase, Town
from benchmarks.cities import run_cities
from benchmarks.comparisons import run_comparisons, run_hazards
from benchmarks.crowd import run_crowd
from benchmarks.growth import run_growth
from benchmarks.hardening import run_hardening
from benchmarks.origins import run_origins
from benchmarks.pairs import DEFAULT_NETWORK, run_pairs
from benchmarks.races import maximum_flow_races, quickest_time_races, run_races
from benchmarks.release import run_against
from benchmarks.simulator import run_simulator
from benchmarks.tables import print_header, print_row
from benchmarks.timed import HazardMap, StruckTown, run_timed
from benchmarks.two_workers import run_two_workers
from benchmarks.waits import COMPARED, comparing_waits, waits

PARTS = (
    "exact",
    "flow",
    "workers",
    "growth",
    "comparing",
    "hazards",
    "origins",
    "cities",
    "timed",
    "simulator",
    "hardening",
    "release",
    "pairs",
    "waits",
    "first-answers",
    "crowd",
)
LAST_RELEASE = "10b9650"


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "networks", nargs="*", type=LargeCase.parse, metavar="FILE:DEMAND:SECONDS", help="more large networks"
    )
    parser.add_argument("--against", default=LAST_RELEASE, metavar="COMMIT", help="the release to compare with")
    parser.add_argument("--pairs-in", default=DEFAULT_NETWORK, metavar="FILE", help="the network for pairs of ends")
    parser.add_argument("--or-tools", metavar="PYTHON", help="an interpreter that has OR-Tools, for several origins")
    parser.add_argument("--town", type=Town.parse, action="append", default=[], metavar="FILE:ORIGINS:AMOUNT")
    parser.add_argument("--city", action="append", default=[], metavar="FILE", help="a network with many origins")
    add_case = partial(parser.add_argument, action="append", default=[])
    add_case("--struck", nargs=3, metavar=("FILE", "HAZARDS", "CURVE"), help="a town whose roads close at a time")
    add_case("--depths", nargs=2, metavar=("FILE", "ZIP"), help="streets, and maps of depth named by their second")
    add_case("--simulate", nargs=2, metavar=("FILE", "CURVE"), help="a town in vehicles and minutes, for UXsim")
    parser.add_argument("--uxsim", metavar="PYTHON", help="an interpreter that has UXsim, the traffic simulator")
    parser.add_argument("--uxsim-seed", type=int, default=0, metavar="N", help="for its drivers' choices (default: 0)")
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--cap", type=float, default=60, help="seconds that a contender may take (default: 60)")
    return parser.parse_args()


def _run_waits() -> None:
    print_header("Waits", "Wait", "Seconds")
    for wait, seconds in waits():
        print_row(wait, f"{seconds:.2f}")


def _run_first_answers() -> None:
    print_header("Compare, to its first answer", "Example", *(f"{view}, s" for view in COMPARED))
    for example, waits_by_view in comparing_waits():
        print_row(example, *(f"{seconds:.2f}" for seconds in waits_by_view))


def main() -> None:
    """Run the parts that the command line asks for, or else all of them."""
    arguments = _parse_arguments()
    parts = arguments.only or PARTS
    agreements = []
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    if "exact" in parts:
        agreements.append(run_races("Quickest time", quickest_time_races(), arguments.cap))
    if "flow" in parts:
        agreements.append(run_races("Maximum flow", maximum_flow_races(), arguments.cap))
    if "workers" in parts:
        run_two_workers()
    if "growth" in parts:
        run_growth(arguments.networks)
    if "comparing" in parts:
        run_comparisons(arguments.networks)
    if "hazards" in parts:
        run_hazards(arguments.networks)
    if "origins" in parts and arguments.or_tools:
        agreements.append(run_origins(arguments.or_tools, arguments.town))
    if "cities" in parts and arguments.or_tools:
        agreements.append(run_cities(arguments.or_tools, arguments.city))
    if "timed" in parts:
        towns = [StruckTown(*case) for case in arguments.struck]
        run_timed(arguments.city, towns, [HazardMap(*files) for files in arguments.depths])
    if "simulator" in parts and arguments.uxsim:
        evacuations = [Evacuation(*pair) for pair in arguments.simulate]
        agreements.append(run_simulator(arguments.uxsim, evacuations, arguments.uxsim_seed))
    if "hardening" in parts:
        agreements.append(run_hardening(arguments.networks))
    if "release" in parts:
        run_against(arguments.against, arguments.networks)
    if "pairs" in parts:
        run_pairs(arguments.against, arguments.pairs_in, arguments.networks)
    if "waits" in parts:
        _run_waits()
    if "first-answers" in parts:
        _run_first_answers()
    if "crowd" in parts:
        run_crowd()
    sys.exit(0 if all(agreements) else 1)


if __name__ == "__main__":
    main()
