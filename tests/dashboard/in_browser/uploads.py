"""Hold the small networks that several of these tests upload."""

ROAD = "id,from,to,transit_time,capacities,probabilities\nroad,s,t,3,0 2 5,0.02 0.08 0.9\n"
ROAD_AND_LANE = ROAD + "lane,s,t,1,1,1\n"
