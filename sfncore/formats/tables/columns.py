"""Which column of a table plays which role."""

import difflib
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sfncore.model.errors import InputError, Problem, listed, quoted

NOTE = "note:"
"""Written before the name of a user's own column if it would otherwise be taken for a role."""

KEEP = "other"
"""The role of a column that is kept but not interpreted."""

_UNIT = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_UNIT_SUFFIX = re.compile(
    r"[ _](?:in[ _])?(min|mins|minutes|h|hr|hrs|hours|s|sec|seconds|days|vph|vpd|vphpl|pct|percent|%)$"
)
_SHORT = {"c": "capacities", "p": "probabilities", "d": "durations"}


class ColumnError(InputError):
    """The columns could not be recognised, and the user may assign them."""


def split_unit(header: str) -> tuple[str, str]:
    """A header reduced to lower-case letters and digits in the singular, and the unit that it names."""
    text = header.strip().casefold()
    found = _UNIT.search(text) or _UNIT_SUFFIX.search(text)
    name = re.sub(r"[\W_]", "", text.replace(found[0], "") if found else text)
    return re.sub(r"(?<=..)s$", "", re.sub(r"ies$", "y", name)), found[1].strip() if found else ""


def words_in(header: str) -> list[str]:
    """In lower case, whether the header parts them by spaces, underscores or capitals.

    >>> words_in("ABCapacity (veh/h)")
    ['ab', 'capacity', 'veh', 'h']
    """
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+", header[:200])]


def unit_bracketed(header: str) -> str:
    """The header's unit in a form that can be appended to another name."""
    return f" ({unit})" if (unit := split_unit(header)[1]) else ""


@dataclass
class Layout:
    """Roles by column index."""

    single: dict[str, int] = field(default_factory=dict)
    numbered: dict[str, dict[int, int]] = field(default_factory=dict)
    extra: dict[str, int] = field(default_factory=dict)

    def __contains__(self, role: str) -> bool:
        return role in self.single or role in self.numbered

    def indices(self, role: str) -> list[int]:
        return [self.single[role]] if role in self.single else list(self.numbered.get(role, {}).values())


class Vocabulary:
    """The roles of one kind of table, each with the other names that people give it, and those that can be lists."""

    def __init__(self, names: Mapping[str, str], required: Sequence[str], lists: Sequence[str] = ()) -> None:
        self.roles, self.required, self.lists = tuple(names), tuple(required), tuple(lists)
        self._role_of = {split_unit(name)[0]: role for role, more in names.items() for name in (role, *more.split())}

    def role(self, header: str) -> tuple[str, int | None] | None:
        """The role that a header names, and its state's number if the states have a column each."""
        if len(header) > 200 or header.startswith(NOTE):
            return None
        name = split_unit(header)[0]
        if name in self._role_of:
            return self._role_of[name], None
        if found := re.fullmatch(r"(?:state)?([a-z]*?)(?:state)?([0-9]{1,4})([a-z]*)", name):
            stem = split_unit(found[1] + found[3])[0]
            if (role := self._role_of.get(stem) or _SHORT.get(stem)) in self.lists:
                return str(role), int(found[2])
        return None

    def find(self, header: Sequence[str], role: str, assigned: Mapping[str, str]) -> list[int]:
        """The columns that claim a role, the best claim first. Unlike `layout`, it does not judge the table."""
        found = [i for i, name in enumerate(header) if (assigned.get(name) or (self.role(name) or "-")[0]) == role]
        return sorted(found, key=lambda i: (header[i] not in assigned, split_unit(header[i])[0] != role))

    def recognise(self, cells: Sequence[str]) -> int:
        return len({found[0] for cell in cells[:100] if (found := self.role(cell))})

    def resembles(self, header: str, roles: Sequence[str]) -> bool:
        """Whether an unrecognised header may have been meant as one of `roles`."""
        name = split_unit(header[:200])[0]
        names = [known for known, role in self._role_of.items() if role in roles and len(known) > 3]
        return any(known in name for known in names) or bool(difflib.get_close_matches(name, names, cutoff=0.8))

    def layout(self, header: Sequence[str], assigned: Mapping[str, str] | None = None) -> Layout:
        """`assigned` maps headers to roles, and overrides what would be recognised."""
        assigned = assigned or {}
        problems = [
            Problem(f"{quoted(name)} cannot be assigned to {quoted(role)}.", f"Roles: {', '.join(self.roles)}, {KEEP}.")
            for name, role in assigned.items()
            if name not in header or role not in (*self.roles, KEEP)
        ]
        claims, layout = defaultdict(list), Layout()
        for index, name in enumerate(header):
            found = (assigned[name], None) if name in assigned else self.role(name)
            if found and found[0] in self.roles:
                claims[found].append(index)
        for (role, number), rivals in claims.items():
            chosen = [index for index in rivals if header[index] in assigned] or rivals
            if role in ("id", "kind", "from", "to"):  # lesser names, such as link or source, often label other things
                chosen = [index for index in chosen if split_unit(header[index])[0] == role] or chosen
            if len(chosen) > 1:
                cause = f"The columns {listed(header[index] for index in chosen)} could each be {role}."
                problems.append(Problem(cause, "Rename or remove one, or assign them (--column).", column=role))
            elif number is None:
                layout.single[role] = chosen[0]
            else:
                layout.numbered.setdefault(role, {})[number] = chosen[0]
        for role in self.lists:
            if role in layout.single and role in layout.numbered:
                cause = f"There are both numbered columns and one column for {role}."
                problems.append(Problem(cause, "Keep one layout, or assign the others to other.", column=role))
        for role in self.required:
            if not any(claimed == role for claimed, _ in claims):
                cause = f"No column is recognised as {role}; there is {listed(header, 12) or 'no other'}."
                problems.append(Problem(cause, f"Name one {role}, or assign it (--column NAME={role}).", column=role))
        if problems:
            raise ColumnError(problems)
        used = {index for role in self.roles for index in layout.indices(role)}
        for index in sorted(set(range(len(header))) - used):
            name = header[index].removeprefix(NOTE)
            layout.extra[f"{name} (column {index + 1})" if name in layout.extra else name] = index
        return layout

    def header_for_extra(self, name: str) -> str:
        is_misleading = self.role(name) or name.startswith((NOTE, "Unnamed: ")) or split_unit(name)[0] in ("", "type")
        return NOTE + name if is_misleading else name
