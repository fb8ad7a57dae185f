"""Check what `sfn quickest` says about districts, and about what sets the time."""

import json
from pathlib import Path

import pytest
from standstill import time_stands_still  # noqa: F401

# Hill's 20 leave at 0 and 1 and take 5. By then, Town's 10 are long gone.
VALLEY = """id,kind,from,to,transit_time,capacities,probabilities,amount
,source,Hill,,,,,20
,source,Town,,,,,10
,sink,North,,,,,
,sink,South,,,,,
Steep Lane,arc,Hill,Town,4,10,1,
North Road,arc,Town,North,1,10,1,
South Road,arc,Town,South,2,10,1,
"""


@pytest.fixture
def quickest(sfn):
    Path("valley.csv").write_text(VALLEY)

    def output(*flags):
        status, out, _ = sfn("quickest", "valley.csv", *flags)
        assert status == 0
        return json.loads(out) if "--json" in flags else out

    return output


def test_the_ways_out_come_unasked_and_the_times_on_request(quickest):
    assert "It is through Steep Lane" in quickest()
    answer = quickest("--json")
    lane = {
        "kind": "road",
        "id": "Steep Lane",
        "name": "Steep Lane",
        "amount": 20,
        "longest_stretch": 4,
        "spoken_name": "Steep Lane",
    }
    assert (answer["single_accesses"], answer["time_floor"]) == ([lane], None)
    assert [(row["depends_on"], row["time"]) for row in answer["districts"]] == [(lane, None), (None, None)]
    hill, _ = quickest("--json", "--districts")["districts"]
    assert hill["time"] == {"alone": 6, "is_solved": True, "nearest": 6}


def test_with_a_curve_it_says_what_sets_the_time(quickest):
    flags = ["--ready", "0:0% 60:100%", "--deadline", "62"]
    text = quickest(*flags)
    assert "the last to leave set the time." in text
    assert "No wider or stronger road can meet a deadline of 62" in text
    floor = quickest(*flags, "--json")["time_floor"]
    assert (floor["ready"], floor["without_queues"], floor["time"], floor["cause"]) == (60, 65, 65, "leaving")
