"""Describe the districts, and the roads that they depend on, in sentences and tables."""

import math

from sfncore.analyses.districts.nearest import SLICES
from sfncore.analyses.districts.result import District, Districts, SingleAccess
from sfncore.analyses.districts.times import DistrictTimes
from sfncore.model.study import Units
from sfncore.views.text import chance_wording, wording
from sfncore.views.text.cells import amount_cell, amount_in_words, time_cell, with_unit
from sfncore.views.text.tables import Row, Rows, district_cell
from sfncore.views.text.who_is_left import loss_range

DIGITS_OF_A_PART = 3  # of an amount; the whole part is always kept
DIGITS_OF_A_STRETCH = 2
NOTHING = "–"
CLOSED_TOO_SOON = "never (roads close too soon)"


def access_name(access: SingleAccess) -> str:
    """Return what a sentence calls an `access`."""
    if access.kind == "road" or "junction " in access.spoken_name:
        return access.spoken_name
    return f"the junction {access.spoken_name}"


def _access_cell(access: SingleAccess) -> str:
    return access.name if access.kind == "road" else f"the junction {access.name}"


def _noun(districts: Districts) -> str:
    return "areas" if districts.are_areas else "origins"


def _amount(amount: float, districts: Districts, units: Units) -> str:
    return amount_in_words(amount, districts.amount, units)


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
        sentences.append(
            f"There is only one way out for {_amount(with_one_way, districts, units)}{where(len(concerned))}."
        )
        sentences.append(_greatest_dependence(districts, units))
    if with_no_way:
        concerned = [district for district in inhabited if district.with_no_way]
        sentences.append(
            f"There is no way out at all for {_amount(with_no_way, districts, units)}{where(len(concerned))}."
        )
    return " ".join(sentences)


def _greatest_dependence(districts: Districts, units: Units) -> str:
    access, *others = districts.accesses
    stretch = wording.duration(access.longest_stretch, units, DIGITS_OF_A_STRETCH)
    how_far = f"which takes up to {stretch} to get past"
    if not others:
        return f"It is through {access_name(access)}, {how_far}."
    return (
        f"The largest group, {_amount(access.amount, districts, units)}, depends on {access_name(access)}, {how_far}."
    )


def district_rows(districts: Districts, units: Units, *, is_narrow: bool = False) -> Rows:
    """Return a row for each district, the worst first.

    Parameters
    ----------
    districts
        The answers. A column that none of them needs is left out.
    units
        The user's words for what flows and for time.
    is_narrow
        Whether to leave out the figures that follow from others or that `access_rows` gives, so that the table fits.
    """
    demand = districts.amount
    any_left_behind = any(district.left_behind for district in districts.districts)
    any_stranded = any(district.stranded for district in districts.districts)
    # Beside those who are left behind, a chance of 0% of being cut off would read as safety.
    shows_cut_off = any(district.cut_off.value for district in districts.districts) or not (
        any_left_behind or any_stranded
    )
    rows = []
    for district in districts.worst_first:
        row = (
            {"Area": district_cell(district.name, district.spoken_name)}
            if districts.are_areas
            else {"Origin": district.name}
        )
        row[with_unit("Amount", units.amount)] = amount_cell(district.amount, demand)
        if any_left_behind:
            row["Left behind"] = loss_range(district.left_behind) if district.left_behind else "0"
        if any_stranded:
            row["Stranded by the nearest exit"] = amount_cell(district.stranded, demand)
        if shows_cut_off and districts.are_areas and not is_narrow:
            row["Cut off on average"] = amount_cell(district.amount * district.cut_off.value, demand)
        if shows_cut_off:
            header = "Share cut off" if districts.are_areas else "Chance of being cut off"
            row[header] = chance_wording.chance_with_narrower_margin(district.cut_off)
        if districts.times:
            row |= _time_cells(district, districts.times, units)
        row["Only one way out"] = _one_way_cell(district)
        if districts.accesses:
            row["Depends on"] = _access_cell(district.access) if district.access else NOTHING
        if districts.accesses and not is_narrow:
            row |= _access_cells(district, demand, units)
        rows.append(row)
    return rows


def _time_cells(district: District, times: DistrictTimes, units: Units) -> Row:
    has_route = district.name not in times.without_route
    never = CLOSED_TOO_SOON if has_route and times.has_timed_strikes else wording.NEVER
    alone, nearest = NOTHING, NOTHING
    if time := district.time:
        alone = never if time.alone == math.inf else time_cell(time.alone)
        if not time.is_solved and time.alone < math.inf:
            alone = f"at least {wording.number(wording.rounded_down(time.alone))}"
        nearest = never if time.nearest == math.inf else time_cell(time.nearest)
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


def _access_cells(district: District, demand: float, units: Units) -> Row:
    access = district.access
    return {
        "All who depend on it": amount_cell(access.amount, demand) if access else NOTHING,
        f"Stretch ({units.time})": wording.number(district.stretch, DIGITS_OF_A_STRETCH),
    }


def district_notes(districts: Districts) -> list[str]:
    """Return the notes that explain the table of these `districts`, and say what is not exact in it."""
    notes = []
    if len(districts.districts) > 1:
        notes.append("Those that lose most on average come first, and then those that are latest for the deadline.")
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
        more = wording.percent(min(1, times.share + 1 / SLICES))
        notes.append(
            "By the nearest exit, an area's time errs on the late side: "
            f"it lies between the times at which {wording.percent(times.share)} and {more} of the area are out."
        )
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
            f"Depend on it ({units.amount})": amount_cell(access.amount, districts.amount),
            f"Longest stretch ({units.time})": wording.number(access.longest_stretch, DIGITS_OF_A_STRETCH),
        }
        for access in districts.accesses
    ]
