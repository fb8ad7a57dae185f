"""List the names under which a workspace keeps what its widgets hold, by what becomes of them.

A name is also the widget's key, and is stored in workspaces and studies, so it must not change.
"""

NETWORK_PREFIX = "network_"
"""A value whose name begins so makes sense for one network only, and is dropped when another is opened."""

PICKED = "network_picked"
"""This value holds the ids of the roads that are picked, which the maps of several pages share."""

PICKED_TIMES = "network_picked_times"
"""This value holds the time at which a hazard map closes each road that it picked, as text by id."""

MAP_READ_WITH = "network_map_read_with"
"""This value says which hazard map picked those roads, and with which options."""

CLOSING = "network_closing"
CLOSING_TIME = "network_closing_time"
MAP_TIME_UNIT = "network_map_time_unit"
"""These three values say when the picked roads close, at which one time, and in which unit a map gives its times."""

RARITY = "level_rarity"
"""This value says how likely the level is that the picked roads are to become, as it was typed."""

TIME_LIMIT = "time_limit"
USUAL_TIME_LIMIT = 5.0
"""This value holds the seconds that an answer may take, which are so many until the user sets them."""

NEW_SHELTER = "network_new_shelter"
"""This value holds the junction that is picked as the shelter of a what-if."""

CLICKED_ORIGIN = "network_clicked_origin"
CLICKED_DESTINATION = "network_clicked_destination"
"""These two values hold a junction that was clicked or chosen, until the list of places has taken it in."""

GIVEN = "network_given"
"""This value holds the choice of hazards that the pages share."""

ONE_LEVEL = "network_one_level"
"""This value holds the choice of the pages that take one level at a time, while the others allow for all hazards."""

SHOWS_TABLE = "shows_table"
"""This value says whether the Network page shows the network's table."""

ZONE_TOOL = "network_place_tool"
"""This value says whether the map draws the zone or changes its exits."""

LEFT_OUT_CURVES = "network_left_out_curves"
"""This value holds the curve of readiness of each origin that the zone left out, by node, if it had one."""

# These hold when people leave, which way they go, and how much warning they have.
READY_CHOICE = "network_ready"
READY_POINTS = "network_ready_points"
ROUTING = "network_routing"
WARNING = "network_warning"

VIEWS = frozenset(
    (
        PICKED,
        PICKED_TIMES,
        MAP_READ_WITH,
        NEW_SHELTER,
        CLICKED_ORIGIN,
        CLICKED_DESTINATION,
        SHOWS_TABLE,
        ZONE_TOOL,
        "road_tool",
        "map_background",
    )
)
"""These values say how one is pointing and looking. Undo leaves them alone, and a study does not hold them."""

NUMBER = (int, float, type(None))
TEXT = (str,)
TEXTS = (list,)
FLAG = (bool,)

PAGE_INPUTS: dict[str, tuple[type, ...]] = {
    # Network
    "state_rule": TEXT,
    "closed_above": NUMBER,
    "spare_bridges": FLAG,
    CLOSING: TEXT,
    CLOSING_TIME: NUMBER,
    MAP_TIME_UNIT: TEXT,
    "level_hazard": TEXT,
    "level_name": TEXT,
    RARITY: TEXT,
    # Every page about time. The points are kept even while another curve is chosen.
    READY_POINTS: TEXT,
    # Quickest time
    "log_scale": FLAG,
    # Compare
    "compare_view": TEXT,
    "network_compared_curves": TEXTS,
    "network_compared_warnings": TEXT,
    "network_compared_levels": TEXTS,
    "thresholds": TEXT,
    "threshold_method": TEXT,
    "network_threshold_demands": TEXT,
    "method_subject": TEXT,
    "method_limit": NUMBER,
    "time_methods": TEXTS,
    "flow_methods": TEXTS,
    # One path only, and The plan
    ONE_LEVEL: TEXT,
    # One path only
    "network_one_source": TEXT,
    "network_system_capacity": NUMBER,
    "by_terms": FLAG,
    # Weak links, and What to harden
    "weak_goal": TEXT,
    "weak_measure": TEXT,
    "network_costs": TEXT,
    "network_cost_per_kilometre": NUMBER,
    # What if
    "action": TEXT,
    "factor": NUMBER,
    "network_new_room": NUMBER,
    "network_more_warning": NUMBER,
    # The plan
    "plan_state": TEXT,
    "network_closed": TEXTS,
    "network_plan_moment": NUMBER,  # only older files have it
    # Report
    "network_report_title": TEXT,
    # Maximum flow
    "network_flow": NUMBER,
    "network_flow_upper": NUMBER,
    "compare_levels": FLAG,
    # Capacity expansion
    "network_increase": NUMBER,
    "network_exceeds": NUMBER,
    # Project
    "project_deadline": NUMBER,
    "project_budget": NUMBER,
    "project_target": NUMBER,
    "project_points": FLAG,
    # Boundary points
    "between_method": TEXT,
    "network_points_low": NUMBER,
    "network_points_high": NUMBER,
}
"""A study holds these values beside its own fields. Each is listed with the types that a file may give it."""
