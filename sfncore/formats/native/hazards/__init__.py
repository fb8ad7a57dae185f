"""Read, write and edit the table of hazards.

A hazard, such as a flood, has levels, such as the 100-year flood. Each row of the table says that one level strikes
a component, and which share of its capacity is then left.
"""

from sfncore.formats.native.hazards.columns import is_hazards_header, recognise_hazards
from sfncore.formats.native.hazards.parsing import parse_hazards
from sfncore.formats.native.hazards.writing import has_level, hazards_to_table, level_cells, stated_chance, with_level

__all__ = [
    "has_level",
    "hazards_to_table",
    "is_hazards_header",
    "level_cells",
    "parse_hazards",
    "recognise_hazards",
    "stated_chance",
    "with_level",
]
