"""The words that files use, for columns and in cells. Readers look them up here, and nowhere else."""

from enum import Enum
from fractions import Fraction
from typing import TypeVar

from sfncore.formats.tables.columns import Vocabulary

Meaning = TypeVar("Meaning")


def _spelled(spellings: dict[Meaning, str]) -> dict[str, Meaning]:
    """Each word with its meaning. An underscore stands for a space."""
    return {word.replace("_", " "): meaning for meaning, words in spellings.items() for word in words.split()}


def _words(text: str) -> frozenset[str]:
    return frozenset(_spelled({True: text}))


# Columns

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
        "start start_node origin u a_node node_a node1 i_node f_node",
        "to": "target dst dest head term term_node terminal_node to_node to_node_id to_id head_node target_node "
        "end end_node destination sink v b_node node_b node2 j_node t_node",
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
HAZARDS = Vocabulary(
    {
        "hazard": "hazard_name hazard_id event threat peril cause common_cause",
        "level": "severity intensity scenario hazard_level",
        "chance": "annual_probability annual_chance level_chance level_probability event_probability likelihood",
        "return_period": "return_period_years rp recurrence recurrence_interval return_interval",
        "exceedance": "aep exceedance_probability annual_exceedance_probability",
        "component": _ID + " id",
        "share": "share_left capacity_share remaining remaining_share remaining_capacity capacity_factor",
        "probabilities": "prob p share_probability",
    },
    required=("component",),
)
PLACES = Vocabulary(
    {
        "node": "node_id id place name zone junction location from",
        "kind": "type role",
        "amount": "demand supply population pop residents people vehicles evacuees quantity",
        "room": "capacity spaces",
    },
    required=("node",),
)
PLACE_KINDS = _spelled({"source": "source origin start", "sink": "sink shelter destination exit"})
SHARE_WORDS = _spelled({"0": "closed blocked shut destroyed", "0.5": "half halved", "1": "open full"})
POINTS = Vocabulary({"bound": "boundary kind type family side"}, required=("bound",))

KINDS = _spelled(
    {
        "arc": "arc directed oneway",
        "link": "link twoway undirected bidirectional",
        "node": "node vertex",
        "source": "source",
        "sink": "sink",
    }
)
GMNS_FIELDS = {"link_id", "from_node_id", "to_node_id", "node_id", "x_coord", "y_coord", "long_length", "speed", "uses"}
OSM_COLUMNS = _words("highway osmid osmway osmwayid fclass")
LANE_COLUMNS = _words("lane numlane nlane numberoflane permlane")

# Words in the name of an unused column which suggest that it should have been used.
DOUBTFUL_IN_NETWORK = _spelled(
    {
        "a direction": "oneway twoway direction directed directional directionality dir reverse reversed reversible "
        "rev backward back ba tf bidirectional inbound outbound northbound southbound eastbound westbound",
        "a second capacity": "capacity capacities cap bandwidth throughput",
        "a restriction": "access allowed restricted restriction restrictions closed closure blocked banned prohibited "
        "permitted open active enabled disabled passable status modes maxweight maxheight motorcar motorvehicle",
    }
)
DOUBTFUL_IN_PROJECT = _spelled(
    {
        "a dependency": "successor successors lag lags lead constraint dependency",
        "a second duration or cost": "duration cost optimistic pessimistic likely",
        "a restriction": "active inactive cancelled",
    }
)

# Directions


class Way(Enum):
    """Which ways a link can be used, as (forward, backward)."""

    FORWARD, BACKWARD, BOTH, NEITHER = (True, False), (False, True), (True, True), (False, False)


DIRECTION_COLUMNS = _words("direction dir traveldirection directionoftravel trafficdirection flowdirection traveldir")
_WAYS = _spelled(
    {
        Way.FORWARD: "1 +1 ft ab forward forwards oneway one_way directed",
        Way.BACKWARD: "-1 (1) 1- tf ba backward backwards reverse reversed",
        Way.BOTH: "0 b both both_ways twoway two_way bidirectional undirected",
    }
)
_YES, _NO = "true t yes y", "false f no n"
WAYS = {  # by the kind of column
    "direction": _WAYS,
    "directed": _WAYS | _spelled({Way.FORWARD: _YES, Way.BOTH: _NO + " 2 alternating"}),  # osm2pgrouting has 2 for no
    "two_way": _spelled({Way.BOTH: "1 " + _YES, Way.FORWARD: "0 " + _NO}),
}
FROM_TO_LETTERS = {"f": Way.FORWARD, "t": Way.BACKWARD, "n": Way.NEITHER}
"""What the letters mean beside B, FT or TF, as in Geofabrik's and ArcGIS's layers."""
UNKNOWN_WAY, REVERSIBLE = _words("unknown"), _words("reversible 3")
ONE_WAY_BY_TAG = {"junction": _words("roundabout circular"), "highway": _words("motorway")}
SIDES = _spelled({Way.FORWARD: "ab ft fwd forward", Way.BACKWARD: "ba tf bwd bwk backward back reverse rev"})
"""Marks a column as that of one direction."""
BY_SIDE = _words("lane speed freespeed maxspeed")
"""May be given for each direction, as may the columns that have a role."""

# Who may use a link

USES = ("motor", "walk", "bike")
USERS = _spelled(
    {
        ("motor",): "auto car motor drive vehicle motor_vehicle sov hov hov2 hov3 hov3+ truck freight",
        ("walk",): "walk pedestrian ped foot",
        ("bike",): "bike bicycle cycle",
        USES: "all any",
        (): "none bus transit pt rail railway tram train subway light_rail ferry aeroway taxi ride parking shoulder",
    }
)
MODE_LETTERS = {"c": "car", "w": "walk", "b": "bike", "t": "transit"}  # AequilibraE's
BARRED_HIGHWAYS = {
    "motor": _words(
        "footway path cycleway steps pedestrian bridleway corridor elevator platform proposed construction"
    ),
    "walk": _words("motorway motorway_link proposed construction"),
    "bike": _words("motorway motorway_link steps corridor elevator proposed construction"),
}
TOP_SPEEDS = {"walk": "5", "bike": "20"}  # km/h

# OpenStreetMap's tags

OTHER_CLASS = "road"
ROAD_CLASSES = {  # km/h, and lanes each way
    "motorway": (100, 2),
    "trunk": (80, 2),
    "primary": (60, 1),
    "secondary": (50, 1),
    "tertiary": (40, 1),
    "unclassified": (40, 1),
    "residential": (30, 1),
    "living_street": (10, 1),
    "service": (15, 1),
    OTHER_CLASS: (40, 1),
}
PATH_WIDTHS = {
    "pedestrian": 5,
    "footway": 2,
    "cycleway": 2,
    "steps": 1,
    "path": 1,
    "track": 2,
    OTHER_CLASS: 2,
}  # metres
FLOW_IN_A_METRE = {"walk": "4200", "bike": "1800"}  # an hour
ACCESS_TAGS = {  # the most specific first
    "motor": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "walk": ("foot", "access"),
    "bike": ("bicycle", "vehicle", "access"),
}
ACCESS = {
    **dict.fromkeys(("yes", "designated", "permissive", "destination", "official"), "yes"),
    **dict.fromkeys(("private", "customers", "delivery", "permit", "agricultural", "forestry", "military"), "private"),
    **dict.fromkeys(("no", "use_sidepath", "bus", "psv", "emergency"), "no"),
}
NO_ROADS = {"proposed", "construction", "abandoned", "razed", "planned", "raceway", "bus_guideway", "busway", "no"}
PRIVATE_SERVICES = {"driveway", "parking_aisle", "drive-through", "emergency_access"}
BARRIERS = {
    "motor": {
        "bollard",
        "block",
        "bus_trap",
        "cycle_barrier",
        "jersey_barrier",
        "planter",
        "stile",
        "turnstile",
        "wall",
    },
    "walk": {"wall", "fence"},
    "bike": {"wall", "fence", "stile", "turnstile"},
}
NOT_A_BRIDGE = ("", "no", "n", "false", "f", "0", "0.0")
DEPTH_WORDS = _words("depth depths dep tiefe diepte profondeur")

# Units

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
METRES = {"meter": Fraction(1), "kilometer": Fraction(1000), "foot": Fraction("0.3048"), "mile": Fraction("1609.344")}
METRES_AN_HOUR = {"kph": METRES["kilometer"], "mph": METRES["mile"], "m/s": Fraction(3600), "knot": Fraction(1852)}
UNIT_NAMES = _spelled(
    {
        "second": "second s sec secs seconds",
        "minute": "minute min mins minutes",
        "hour": "hour h hr hrs hours",
        "day": "day d dy dys days",
        "week": "week w wk wks weeks",
        "month": "month mo mon mons months",
        "meter": "meter m metre meters metres",
        "kilometer": "kilometer km kilometre kilometers kilometres",
        "foot": "foot ft feet",
        "mile": "mile mi miles",
        "kph": "kph km/h kmh kmph km/hr kilometer/hour kilometers_per_hour km_per_hour",
        "mph": "mph mi/h mile/hour miles_per_hour",
        "m/s": "m/s mps meter/second meters_per_second",
        "knot": "knot knots kn",
    }
)
RATE_NAMES = {"vph": "vehicles/h", "vpd": "vehicles/day", "vphpl": "vehicles/h/lane", "pcph": "cars/h"}
OTHER_UNITS = _words("% pct percent eur usd gbp $ € £ people persons vehicles veh units t kg mbps gbps")
NO_UNIT = _words("- – id text name node string")

# Speed limits that OpenStreetMap leaves to the law, in km/h: by kind of road, unless the country differs.
IMPLIED_SPEEDS = {
    "urban": 50,
    "rural": 90,
    "trunk": 110,
    "motorway": 130,
    "none": 130,
    "living street": 7,
    "walk": 7,
    "bicycle road": 30,
    "nsl single": 97,
    "nsl dual": 113,
    **_spelled(
        {
            60: "ru:urban by:urban",
            70: "be-vlg:rural be-bru:rural",
            80: "ch:rural dk:rural fi:rural fr:rural nl:rural no:rural",
            100: "at:rural de:rural at:trunk ch:trunk nl:trunk",
            113: "gb:motorway uk:motorway",
            120: "be:motorway ch:motorway fi:motorway",
        }
    ),
}

# Rows that only dress a table

TOTALS = _words("total totals subtotal sum average mean summe gesamt totaal totale")

# Project planners

OUTLINE_COLUMNS = _spelled(
    {
        "number": "outlinenumber wb wbscode outline",  # the last s of WBS goes as a plural's would
        "level": "outlinelevel level indent indentlevel",
        "parent": "parent parentid parenttask",
        "flag": "summary issummary",
    }
)
ESTIMATES = _spelled(
    {
        0: "optimistic best bestcase min minimum shortest low o a",
        1: "mostlikely likely mostprobable mode realistic m ml",
        2: "pessimistic worst worstcase max maximum longest high p b",
    }
)
YES = _words("1 " + _YES)
