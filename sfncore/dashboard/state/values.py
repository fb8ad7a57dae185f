"""The names under which a workspace keeps what its widgets hold, by what becomes of them."""

OWN_TO_NETWORK = "network_"
"""Prefix of those that make sense for one network only."""

PICKED = "network_picked"
"""The ids of the roads that are picked, which the maps of several pages share."""

VIEWS = frozenset(
    (PICKED, "network_place_tool", "network_origin_amount", "network_shelter_amount", "road_tool", "map_background")
)
"""How one is pointing and looking. Undo leaves them alone, and a study does not hold them."""

NUMBER, TEXT, TEXTS, FLAG = (int, float, type(None)), (str,), (list,), (bool,)
PAGE_INPUTS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("network_flow", "network_flow_upper", "network_increase", "network_exceeds"), NUMBER),
    **dict.fromkeys(("network_system_capacity", "network_points_low", "network_points_high", "closed_above"), NUMBER),
    **dict.fromkeys(("project_deadline", "project_budget", "project_target", "method_limit", "factor"), NUMBER),
    **dict.fromkeys(("network_cost_per_kilometre", "network_plan_moment"), NUMBER),
    **dict.fromkeys(("thresholds", "threshold_method", "network_threshold_demands", "method_subject"), TEXT),
    **dict.fromkeys(("compare_view", "weak_goal", "weak_measure", "plan_state", "between_method", "action"), TEXT),
    **dict.fromkeys(("state_rule", "level_hazard", "level_name", "level_rarity"), TEXT),
    **dict.fromkeys(("network_one_source", "network_costs"), TEXT),
    **dict.fromkeys(("network_closed", "time_methods", "flow_methods"), TEXTS),
    **dict.fromkeys(("log_scale", "by_terms", "compare_levels", "project_points", "spare_bridges"), FLAG),
}
"""Those that a study holds beside its own fields, with the types that a file may give them."""
