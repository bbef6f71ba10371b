"""Small random scenarios that mix every rule."""

import random

from solver import Scenario


def random_scenario(seed, sites=4, crews=None, junctions=5, plain=False, pins=False, shifts=False, services=False):
    """Odd seeds use whole numbers, so that ties and zeros are common. `plain` keeps to one crew's simplest rules."""
    draw = random.Random(seed)

    def chance(probability):
        return draw.random() < probability

    def amount(most):
        return draw.randint(0, most) if seed % 2 else round(draw.uniform(0.05, most), 3)

    odds = {"oneway": 0.25, "turns": 0.25, "after": 0.2, "utility": 0.25, "together": 0.15, "detour": 0.6}
    odds |= {"returns": 0.25, "elsewhere": 0.25, "some": 0.4, "depots": 0.25, "ends": 0.3}
    if not plain:
        odds |= {"skills": 0.2, "area": 0.2, "deadline": 0.2, "open": 0.25, "golden": 0.3, "relief": 0.3}
        odds |= {"teamwork": 0.3, "gamma": 0.3 * (seed % 2 == 0)}
    uses = {rule for rule, probability in odds.items() if chance(probability)}

    def often(rule, probability=0.4):
        return rule in uses and chance(probability)

    nodes = [f"n{i}" for i in range(junctions)]
    pairs = {(draw.choice(nodes[:i]), nodes[i]) for i in range(1, junctions)}
    pairs |= {tuple(sorted(draw.sample(nodes, 2), key=nodes.index)) for _ in range(junctions // 2 + 1)}
    pairs = sorted(pairs)
    site_nodes = []
    for i in range(sites):
        if often("together", 0.5):
            site_nodes.append(draw.choice(nodes))
            continue
        a, b = pairs.pop(draw.randrange(len(pairs)))
        pairs += [(a, f"x{i}"), (f"x{i}", b)]
        nodes.append(f"x{i}")
        site_nodes.append(f"x{i}")
    roads = [
        {"from": a, "to": b, "km": amount(9), "hours": amount(2), "oneway": often("oneway", 0.2)} for a, b in pairs
    ]
    both_ways = pairs + [(b, a) for a, b in pairs]
    turns = [[a, b, d] for a, b in both_ways for c, d in both_ways if b == c and often("turns", 0.15)]

    depots = [{"id": "main", "node": "n0"}]
    if "depots" in uses:
        depots.append({"id": "other", "node": draw.choice(nodes), "supply": chance(0.5)})
    alike = chance(0.3)
    crew_rows = [
        {
            "id": f"c{i}",
            "depot": draw.choice(depots)["id"],
            "node": draw.choice(nodes) if often("elsewhere") else None,
            "available": amount(5) if often("elsewhere") else 0,
            "travel_factor": 1 if alike else draw.choice([1, 1.5, 2]),
            "repair_factor": 1 if alike else draw.choice([0.5, 1, 2]),
            "skills": ["bridge"] * often("skills", 0.6),
            "area": draw.choice("AB") if often("area", 0.6) else None,
            "returns": often("returns", 0.7),
        }
        for i in range(crews or draw.choice([1, 2, 2, 3]))
    ]
    site_rows = [
        {
            "id": f"s{i}",
            "node": node,
            "repair_hours": amount(6) if chance(0.8) else amount(1),
            "crew_hours": {"c0": amount(4)} if often("skills") else {},
            "overrun_hours": amount(5) if chance(0.7) else 0,
            "blocks": not often("utility", 0.5),
            "needs": ["bridge"] * often("skills"),
            "after": [f"s{j}" for j in range(i) if often("after", 0.3)],
            "area": draw.choice("AB") if often("area", 0.7) else None,
            "start_by": amount(8) if often("deadline", 0.6) else None,
            "late_weight": amount(20),
            "open_at": draw.choice([0, amount(9)]) if often("open", 0.3) or chance(0.03 * (not plain)) else None,
        }
        for i, node in enumerate(site_nodes)
    ]
    demands = [
        {"id": f"d{i}", "node": node, "weight": amount(9), "max_km": amount(25) if often("detour", 0.15) else None}
        | (
            {"golden_hours": amount(9), "weight_after": draw.choice([None, amount(30)]), "golden_penalty": amount(40)}
            if often("golden", 0.7)
            else {}
        )
        for i, node in enumerate(draw.choices(nodes, k=junctions))
    ]
    objective = {"isolation": 1, "relief_travel": int("relief" in uses), "lateness": int(often("deadline", 0.8))}
    if "ends" in uses:
        objective |= {"isolation": draw.choice([0, 0.2]), "makespan": amount(2), "crew_travel": draw.choice([0, 1, 5])}
    rules = {
        "max_detour": draw.choice([0, 0.2, 1]) if "detour" in uses else None,
        "repair_all": "some" not in uses,
        "teamwork_hours": draw.choice([0, 0.3, 1]) if "teamwork" in uses else None,
        "gamma": draw.randint(1, 2) if "gamma" in uses else 0,
    }
    for site, turn in zip(site_rows, draw.sample(range(1, sites + 1), sites), strict=True) if pins else ():
        crew = draw.choice(crew_rows)
        pinned = {"crew": crew["id"]} if set(site["needs"]) <= set(crew["skills"]) else {}
        ordered = pinned and pinned | {"turn": turn}
        site |= draw.choice([{}, {}, {}, pinned, ordered, ordered, {"not_crews": [crew["id"]]}, {"leave_out": True}])
    scenario = Scenario(
        network={"nodes": [{"id": node} for node in nodes], "roads": roads, "banned_turns": turns},
        depots=depots,
        crews=crew_rows,
        sites=site_rows,
        demands=demands,
        rules=rules,
        objective=objective,
    )
    scenario = with_services(scenario, seed) if services else scenario
    return with_calendars(scenario, seed) if shifts else scenario


def with_services(scenario, seed):
    """Adds hospitals, and has each demand need relief, a hospital or power, some within hours or after some sites."""
    draw = random.Random(f"services {seed}")
    places = draw.choices(scenario.network.nodes, k=draw.randint(1, 2))
    hospitals = [
        {"id": f"h{i}", "node": place.id, "supply": False, "offers": ["hospital"]} for i, place in enumerate(places)
    ]

    def need(demand):
        service = draw.choice([None, "hospital", "hospital", "power"])
        waits = draw.random() < (0.9 if service == "power" else 0.3)
        awaited = draw.choices(scenario.sites, k=draw.randint(1, 3) * waits)
        within = {"max_km": None, "max_hours": draw.choice([1, 2, 3, 5])} if draw.random() < 0.35 else {}
        return demand.replace(
            service=service, by_road=service != "power", waits_for=[site.id for site in awaited], **within
        )

    return scenario.replace(depots=[*scenario.depots, *hospitals], demands=list(map(need, scenario.demands)))


# The last two begin just before the clocks go forward, and back.
STARTS = ["2027-06-01T07:00", "2027-06-01T14:00", "2027-06-01T18:00", "2027-03-27T22:00", "2027-10-30T23:00"]
ROSTERS = [
    [["07:00-19:00"]],
    [["07:00-19:00"], ["19:00-07:00"]],
    [["07:00-10:00", "11:00-15:00"]],
    [["08:00-11:00"], ["10:00-14:00", "22:00-02:30"], []],
    [["01:00-04:00", "15:00-17:00"], ["02:30-06:00"]],
    [[]],
]


def with_calendars(scenario, seed):
    """Gives the crews shifts, overtime and rest. On odd seeds, work often ends just as a shift does."""
    draw = random.Random(f"calendars {seed}")

    def spans():
        begins = [draw.randint(0, 20) if seed % 2 else round(draw.uniform(0, 20), 3) for _ in range(draw.randint(1, 2))]
        return [(begin, begin + draw.randint(0, 6)) for begin in begins]

    roster = draw.choice(ROSTERS)
    extras = 0.8 if roster == [[]] else draw.choice([0, 0.5])
    crews = [
        crew.replace(
            shifts=roster[index % len(roster)],
            overtime=spans() if draw.random() < extras else [],
            rest=spans() if draw.random() < extras else [],
        )
        for index, crew in enumerate(scenario.crews)
    ]
    return scenario.replace(start=draw.choice(STARTS), time_zone="Europe/Andorra", crews=crews)
