"""Check what the commands print, and how they exit."""

import subprocess
import sys
from pathlib import Path

import pytest
from standstill import time_stands_still  # noqa: F401

from sfncore.examples import DATA

READABLE = {
    "check town.csv": "25 one-way arcs, 4 two-way links",
    "quickest lin12.csv --demand 20 --deadline 9": "87.8%",
    "maxflow bridge6.csv --demand 3": "61.1%",
    "paths hassan8.csv --demand 8 --deadline 9 --system-capacity 3": "58.9% chance",
    "expand pipes.csv --increase 3.28": "costs 18.75",
    "expand pipes.csv --increase 30": "out of reach",
    "between five_components.csv --points five_points.csv --method paper": "0.63894",
    "project factory.csv --deadline 135 --budget 116000": "90.1% chance",
    "importance town.csv --demand 2000 --deadline 40": "Old Bridge matters most",
}
REFUSED = {
    "quickest absent.csv --demand 1": "cannot be read",
    "quickest lin12.csv --demand lots": "“lots” is not a number",
    "quickest lin12.csv --demand 0": "above zero",
    "quickest lin12.csv --demand 5 --deadline -1": "negative",
    "quickest lin12.csv --demand 5 --sink nowhere": "“nowhere” is not a node",
    "quickest pipes.csv --demand 5": "Column transit_time",
    "maxflow factory.csv": "No column is recognised as from",
    "import lin12.csv --output out.csv --states 0:0.5,1:0.4": "add up to 0.9",
    "import lin12.csv --output absent/out.csv": "cannot be written",
    "report lin12.csv --output out.html": "needs a demand and a deadline",
}


def words(command):
    """Return the arguments of a command, with the full path of each bundled file."""
    return [DATA / word if (DATA / word).is_file() else word for word in command.split()]


@pytest.mark.parametrize("command", READABLE)
@pytest.mark.compiled
def test_readable_output(command, sfn):
    status, out, _ = sfn(*words(command))
    assert status == 0
    assert READABLE[command] in out


@pytest.mark.parametrize("command", REFUSED)
def test_bad_input_exits_with_2_and_the_cause(command, sfn):
    status, out, err = sfn(*words(command), "--json")
    assert (status, out) == (2, "")
    assert REFUSED[command] in err


@pytest.mark.compiled
def test_json_keys(sfn_json):
    run_keys = {"exact", "method", "solves", "seconds", "warnings"}
    chance_keys = {"reliability", "reliability_bounds", "reliability_interval"}
    sampled = sfn_json(*words("quickest lin12.csv --demand 20 --deadline 9 --method sampling --tolerance 0.05"))
    assert sampled.keys() >= run_keys | chance_keys | {"distribution", "unreachable", "tolerance", "expected"}
    assert sampled["reliability_interval"][0] < sampled["reliability"] < sampled["reliability_interval"][1]
    assert sfn_json(*words("expand pipes.csv --increase 1")).keys() >= run_keys | chance_keys | {"plan", "cost"}
    assert sfn_json(*words("importance bridge6.csv --demand 2"))["components"][0].keys() >= {"id", "birnbaum", "gain"}


def test_names_stay_text_in_the_terminal_and_the_report(sfn):
    name = "</script><img src=x>[red]x[/red]"
    Path("odd.csv").write_text(f"id,from,to,time,capacity,reliability\n{name},s,t,1,2,0.5\n")
    assert name in sfn("importance", "odd.csv", "--demand", 1)[1].splitlines()[-2]
    assert sfn("report", "odd.csv", "--demand", 4, "--deadline", 3, "-o", "out.html", "--amount-unit", name)[0] == 0
    body = Path("out.html").read_text(encoding="utf-8").partition("<body>")[2]
    assert "<img" not in body
    assert "&lt;/script&gt;&lt;img src=x&gt;" in body


def test_a_report_on_a_study_has_its_what_ifs(sfn):
    sfn("report", Path(__file__).parents[1] / "data" / "study_v1.json", "-o", "out.html")
    report = Path("out.html").read_text(encoding="utf-8")
    assert "ford: capacity (lorries per hour) always 10, was 0 (25%), 10 (75%)" in report
    assert "100% (+25 points)" in report
    assert "(paper)" in report


def test_importing_the_library_stays_light():
    heavy = "{'streamlit', 'plotly', 'pandas', 'networkx'}"
    code = f"import sys, sfncore.cli; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
