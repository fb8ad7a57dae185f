"""Work out what a set gains over hardening nothing, and how far off that can be."""

from dataclasses import replace

from sfncore.model.results.chance import Chance, Range, stretched

NO_GAIN = Chance.of(0, 1)


def gain_between(before: Chance, after: Chance) -> Chance:
    """Return the difference of two reliabilities. It takes both margins in full, so it holds whatever draws they share.

    It is taken on the side that has more digits.
    """
    is_mostly_passing = before.value > before.complement
    larger, smaller = (before.opposite, after.opposite) if is_mostly_passing else (after, before)
    gain = max(0.0, larger.value - smaller.value)
    if before.exact and after.exact:
        return Chance.of(gain, 1 - gain)
    bounds = stretched(_difference(larger.bounds, smaller.bounds), gain)
    interval = None
    if before.interval or after.interval:
        interval = stretched(_difference(larger.likely_range, smaller.likely_range), gain)
    return Chance(gain, bounds, interval, 1 - gain, samples=max(before.samples, after.samples))


def narrowed(gain: Chance, paired: Chance) -> Chance:
    """Return a `gain` with the interval of its `paired` estimate, if that is the narrower.

    A paired estimate counts the draws that fail without a set and pass with it. It is the better one unless boxes have
    decided much of both reliabilities.
    """
    if gain.exact or paired.interval is None:
        return gain
    least, most = gain.bounds
    low, high = paired.interval
    low, high = stretched((max(least, low), min(most, high)), gain.value)
    wider_low, wider_high = gain.likely_range
    if gain.interval and wider_high - wider_low < high - low:
        return gain
    return Chance(gain.value, gain.bounds, (low, high), gain.complement, samples=paired.samples)


def counted_from(before: Chance, after: Chance, share_rescued: float) -> Chance:
    """Return the reliability `after` hardening, as that `before` plus the share of its risk that the set takes away.

    Two sets that were tried on different numbers of draws then differ by what they rescue, and not by how many of their
    draws happened to fail. The ranges are only stretched, so they cover the truth at least as often as they did.
    """
    if after.interval is None or after.complement_interval is None:
        return after
    risk = before.complement * (1 - share_rescued)
    value = min(1.0, before.value + before.complement * share_rescued) if risk else 1.0
    return replace(
        after,
        value=value,
        complement=risk,
        interval=stretched(after.interval, value),
        complement_interval=stretched(after.complement_interval, risk),
    )


def _difference(larger: Range, smaller: Range) -> Range:
    """Return the range of the difference of two figures, of which the first is known to be no smaller."""
    return max(0.0, larger[0] - smaller[1]), max(0.0, larger[1] - smaller[0])
