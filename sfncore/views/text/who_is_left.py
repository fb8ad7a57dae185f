"""Say where those who are left behind live."""

from sfncore.analyses.who_is_left import DistrictLoss, Pool, WhoIsLeft
from sfncore.model.study import Units
from sfncore.views.text import wording
from sfncore.views.text.cells import with_unit
from sfncore.views.text.left_behind import more_warning_note
from sfncore.views.text.tables import Rows, district_cell

DIGITS = 3  # of a loss
MOST_NAMED = 3  # districts in a sentence
MOST_POOLS = 3  # that are described


def loss_range(district: DistrictLoss) -> str:
    """Return what a `district` loses: one figure, or two if that depends on who goes first."""
    least, most = wording.number(district.least, DIGITS), wording.number(district.most, DIGITS)
    return most if least == most else f"{least} to {most}"


def _pool_sentence(pool: Pool, result: WhoIsLeft, units: Units) -> str:
    spoken_names = {district.name: district.spoken_name for district in result.districts}
    names = wording.joined([spoken_names.get(name, name) for name in pool.districts], MOST_NAMED + 1)
    lost = wording.counted(pool.lost, units.amount, DIGITS)
    return (
        f"Those in {names} compete for the same ways out. Together they lose {lost} whatever is done, "
        "and who they are depends on who goes first."
    )


def who_is_left_sentences(result: WhoIsLeft, units: Units) -> list[str]:
    """Return the sentences that say where those left behind live, for a `result` and the user's `units`."""
    if not result.states:
        return ["No state has been solved yet. Give it more time."]
    if not result.districts:
        return ["Nobody is left behind in the states that were solved."]
    sentences = []
    surest_first = sorted(result.districts, key=lambda district: -district.least)
    named = [
        f"{district.spoken_name} ({wording.number(district.least, DIGITS)})"
        for district in surest_first[:MOST_NAMED]
        if district.least
    ]
    if named:
        lead = "Whoever goes first, the largest certain" if result.pools else "The largest"
        subject = "loss is" if len(named) == 1 else "losses are"
        sentences.append(f"{lead} {subject} in {wording.joined(named)}.")
    sentences += [_pool_sentence(pool, result, units) for pool in result.pools[:MOST_POOLS]]
    if len(result.pools) > MOST_POOLS:
        sentences.append(f"The table names all {len(result.pools):,} such pools.")
    return sentences


def who_is_left_rows(result: WhoIsLeft, units: Units) -> Rows:
    """Return a row for each district of a `result` that can lose anybody, in the user's `units`."""
    pool_of = {name: number for number, pool in enumerate(result.pools, start=1) for name in pool.districts}
    rows = []
    for district in result.districts:
        row = {
            "Area" if result.are_areas else "Origin": district_cell(district.name, district.spoken_name),
            with_unit("Amount", units.amount): wording.number(district.amount, DIGITS),
            f"Left behind ({units.amount})": loss_range(district),
        }
        if result.is_drawn:
            row["95% margin"] = f"±{wording.number(district.margin, 2)}"
        if result.pools:
            row["Competes in"] = f"pool {pool_of[district.name]}" if district.name in pool_of else "–"
        rows.append(row)
    return rows


def who_is_left_notes(result: WhoIsLeft, units: Units) -> list[str]:
    """Return the remarks on what the figures of a `result` mean and how far off they can be, in the user's `units`."""
    notes = []
    states = wording.counted(result.states, "states")
    if result.is_drawn:
        notes.append(f"The figures are averages over {states}, drawn at random.")
    elif result.states > 1 and not result.unsolved:
        notes.append(f"The figures are averages over all {states}, by their chances.")
    if result.unsolved:
        notes.append(f"They leave out states with a chance of {wording.percent(result.unsolved)}, for lack of time.")
    if result.pools:
        notes.append("A range runs from what a district loses if it goes first, to what it loses if it goes last.")
    if not result.is_tight:
        notes.append("To save time, some ranges are wider than they need be.")
    if result.more_warning:
        notes.append(more_warning_note(result.more_warning, units))
    return notes
