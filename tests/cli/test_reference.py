"""Answers from a separate implementation, a linear program, Graphillion, RePyability and the factory's paper."""

import json
from pathlib import Path

import pytest

from sfncore.examples import DATA

HERE = Path(__file__).parents[1] / "data"
CASES = json.loads((HERE / "reference_cases.json").read_text())


def located(word):
    return next((folder / word for folder in (DATA, HERE) if word.endswith(".csv") and (folder / word).exists()), word)


@pytest.mark.parametrize("case", CASES, ids=[case["command"] for case in CASES])
def test_reference_case(case, sfn_json):
    answer = sfn_json(*map(located, case["command"].split()))
    assert answer["exact"]
    for key, expected in case["expect"].items():
        found, wanted = (dict(value) if key == "distribution" else value for value in (answer[key], expected))
        assert found == pytest.approx(wanted, rel=1e-9, abs=case.get("within", 0))
