"""The words that files use, for columns and in cells."""

from sfncore.formats.tables.columns import Vocabulary

_STATES = {
    "capacities": "cap capacity_states capacity_levels bandwidth max_capacity max_flow",
    "probabilities": "prob p pr chance likelihood probability_distribution state_probability",
    "reliability": "availability survival_probability p_up up_probability",
    "failure_probability": "failure_prob fail_prob p_fail prob_fail unreliability unavailability failure_chance "
    "probability_of_failure closure_probability",
}
_ID = "arc arc_id edge edge_id link link_id component component_id road road_id arc_name"

NETWORK = Vocabulary(
    {
        "id": _ID,
        "kind": "component_type row_type",
        "from": "source src tail init init_node initial_node from_node from_node_id from_id tail_node source_node "
        "start start_node origin u a_node node_a node1",
        "to": "target dst dest head term term_node terminal_node to_node to_node_id to_id head_node target_node "
        "end end_node destination sink v b_node node_b node2",
        "transit_time": "time transit lead_time lead travel_time free_flow_time free_flow_travel_time fftt "
        "traversal_time delay duration tau",
        **_STATES,
        "directed": "one_way is_directed",
        "two_way": "bidirectional undirected both_ways",
        "max_expansion": "expansion maximum_expansion expansion_limit",
        "unit_cost": "cost expansion_cost cost_per_unit",
        "transmission": "transmission_factor",
        "transmission_range": "",
        "transmission_beta": "",
        "x": "x_coord lon lng longitude",
        "y": "y_coord lat latitude",
    },
    required=("from", "to", "capacities"),
    lists=("capacities", "probabilities"),
)
PARTS = Vocabulary(
    {"id": _ID + " name part", "kind": "", **_STATES, "capacities": _STATES["capacities"] + " values levels"},
    required=("id", "capacities"),
    lists=("capacities", "probabilities"),
)
PROJECT = Vocabulary(
    {
        "id": "activity activity_id task task_id code",
        "name": "description activity_name task_name title",
        "predecessors": "pred immediate_predecessors depends_on dependencies after preceded_by prerequisites",
        "durations": "time days weeks dur",
        "costs": "price",
        "probabilities": _STATES["probabilities"],
    },
    required=("id", "predecessors", "durations"),
    lists=("durations", "costs", "probabilities"),
)
POINTS = Vocabulary({"bound": "boundary kind type family side"}, required=("bound",))
