"""Describe the districts, and the roads that they depend on, in sentences and tables."""

import math

from sfncore.analyses.districts.result import District, Districts, SingleAccess
from sfncore.analyses.districts.times import TimeRange
from sfncore.model.study import Units
from sfncore.views.text import chance_wording, wording
from sfncore.views.text.tables import Rows, district_cell

DIGITS_OF_AN_AMOUNT = 6
DIGITS_OF_A_PART = 3  # of an amount; the whole part is always kept
DIGITS_OF_A_STRETCH = 2
NOTHING = "–"


def access_name(access: SingleAccess) -> str:
    """Return what a sentence calls an `access`."""
    if access.kind == "road" or "junction " in access.spoken_name:
        return access.spoken_name
    return f"the junction {access.spoken_name}"


def _access_cell(access: SingleAccess) -> str:
    return access.name if access.kind == "road" else f"the junction {access.name}"


def _noun(districts: Districts) -> str:
    return "areas" if districts.are_areas else "origins"


def _amount(amount: float, units: Units) -> str:
    return wording.counted(amount, units.amount, DIGITS_OF_A_PART)


def ways_out_summary(districts: Districts, units: Units) -> str:
    """Return the sentences on who has only one way out, or none, for these `districts` and in these `units`."""
    inhabited = [district for district in districts.districts if district.amount]
    with_one_way = sum(district.with_one_way for district in inhabited)
    with_no_way = sum(district.with_no_way for district in inhabited)
    if not with_one_way and not with_no_way:
        return "No single road or junction can cut anybody off."

    def where(count: int) -> str:
        if len(inhabited) == 1:
            return ""
        preposition = "in" if districts.are_areas else "at"
        return f", {preposition} {count:,} of the {len(inhabited):,} {_noun(districts)}"

    sentences = []
    if with_one_way:
        concerned = [district for district in inhabited if district.with_one_way]
        sentences.append(f"There is only one way out for {_amount(with_one_way, units)}{where(len(concerned))}.")
        sentences.append(_greatest_dependence(districts, units))
    if with_no_way:
        concerned = [district for district in inhabited if district.with_no_way]
        sentences.append(f"There is no way out at all for {_amount(with_no_way, units)}{where(len(concerned))}.")
    return " ".join(sentences)


def _greatest_dependence(districts: Districts, units: Units) -> str:
    access, *others = districts.accesses
    stretch = wording.duration(access.longest_stretch, units, DIGITS_OF_A_STRETCH)
    how_far = f"which takes up to {stretch} to get past"
    if not others:
        return f"It is through {access_name(access)}, {how_far}."
    return f"The largest group, {_amount(access.amount, units)}, depends on {access_name(access)}, {how_far}."


def district_rows(districts: Districts, units: Units, *, is_narrow: bool = False) -> Rows:
    """Return a row for each district: first those most often cut off, and among equals, by the amount with one way out.

    Parameters
    ----------
    districts
        The answers. A column that none of them needs is left out.
    units
        The user's words for what flows and for time.
    is_narrow
        Whether to leave out the figures on a way out, which `access_rows` gives, so that the table fits on paper.
    """
    rows = []
    for district in sorted(districts.districts, key=lambda district: (-district.cut_off.value, -district.with_one_way)):
        row = _cut_off_cells(district, is_area=districts.are_areas)
        if districts.times:
            row |= _time_cells(district.time, units)
        row["Only one way out"] = _one_way_cell(district)
        if districts.accesses:
            row["Depends on"] = _access_cell(district.access) if district.access else NOTHING
        if districts.accesses and not is_narrow:
            row |= _access_cells(district, units)
        rows.append(row)
    return rows


def _cut_off_cells(district: District, *, is_area: bool) -> dict[str, str]:
    amount = wording.number(district.amount, DIGITS_OF_AN_AMOUNT)
    cut_off = chance_wording.chance_with_narrower_margin(district.cut_off)
    if not is_area:
        return {"Origin": district.name, "Amount": amount, "Chance of being cut off": cut_off}
    return {
        "Area": district_cell(district.name, district.spoken_name),
        "Amount": amount,
        "Cut off on average": wording.number(round(district.amount * district.cut_off.value, 2), 3),
        "Share cut off": cut_off,
    }


def _time_cell(time: float) -> str:
    return wording.NEVER if time == math.inf else wording.number(time)


def _time_cells(time: TimeRange | None, units: Units) -> dict[str, str]:
    alone, nearest = NOTHING, NOTHING
    if time:
        alone = _time_cell(time.alone) if time.is_solved else f"at least {_time_cell(time.alone)}"
        nearest = _time_cell(time.nearest)
    return {f"Time alone ({units.time})": alone, f"By the nearest exit ({units.time})": nearest}


def _one_way_cell(district: District) -> str:
    if not district.amount:
        return NOTHING
    if district.with_no_way == district.amount:
        return "no way out"
    if district.with_one_way == district.amount:
        return "yes"
    cell = f"{_part(district.with_one_way, district)} of it" if district.with_one_way else "no"
    if district.with_no_way:
        cell += f"; {_part(district.with_no_way, district)} has no way out"
    return cell


def _part(amount: float, district: District) -> str:
    return wording.percent(amount / district.amount)


def _access_cells(district: District, units: Units) -> dict[str, str]:
    access = district.access
    return {
        "All who depend on it": wording.number(access.amount, DIGITS_OF_A_PART) if access else NOTHING,
        f"Stretch ({units.time})": wording.number(district.stretch, DIGITS_OF_A_STRETCH),
    }


def district_notes(districts: Districts) -> list[str]:
    """Return the notes that explain the table of these `districts`, and say what is not exact in it."""
    notes = []
    if districts.accesses:
        notes.append(
            "The stretch is the time on empty roads until there is a second way. A short one is a mere cul-de-sac."
        )
    times = districts.times
    if times is None:
        return notes
    who = "a district" if times.share == 1 else f"{wording.percent(times.share)} of a district"
    day = f", on a day without {wording.joined(times.spared_hazards)}" if times.spared_hazards else ""
    notes.append(
        f"The times are those until {who} is out, with every road in its likeliest state{day}. Alone, it has the roads "
        "and the shelters to itself, which no routing can better. By the nearest exit, it queues with everyone else."
    )
    if districts.are_areas and times.share < 1:
        notes.append("An area's time by the nearest exit can be as late as that for five percentage points more.")
    if unsolved := [time for time in times.ranges.values() if not time.is_solved]:
        notes.append(
            f"The time ran out before {len(unsolved):,} of the {len(times.ranges):,} {_noun(districts)} were solved. "
            "Where it says “at least”, their own queues and later closures may make them slower."
        )
    return notes


def access_rows(districts: Districts, units: Units) -> Rows:
    """Return a row for each road or junction that some of the `districts` depend on, in these `units`."""
    return [
        {
            "Only way out": wording.capitalised(_access_cell(access)) if access.kind == "junction" else access.name,
            f"Depend on it ({units.amount})": wording.number(access.amount, DIGITS_OF_A_PART),
            f"Longest stretch ({units.time})": wording.number(access.longest_stretch, DIGITS_OF_A_STRETCH),
        }
        for access in districts.accesses
    ]
