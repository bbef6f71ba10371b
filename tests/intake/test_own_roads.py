"""A network from lines. Positions are in metres from a spot on the equator."""

import networkx as nx
import pytest
import shapely

from solver import InputError, Network, Scenario
from solver.intake import Options, import_roads
from tests.intake.samples import coast, geojson, said

EMPTY = Scenario(network=Network(nodes=(), roads=()))
MAIN = [(0, 0), (1000, 0)]


def build(*lines, scenario=EMPTY, **options):
    pairs = [line if isinstance(line, tuple) else (line, {}) for line in lines]
    features = [(shapely.LineString([(10 + x / 111195, y / 111195) for x, y in line]), row) for line, row in pairs]
    return import_roads(scenario, geojson(features), Options(**options))


def shape_of(outcome):
    """The numbers of roads and of separate pieces."""
    graph = nx.MultiGraph((road.from_, road.to) for road in outcome.scenario.network.roads)
    return graph.number_of_edges(), nx.number_connected_components(graph)


@pytest.mark.parametrize(
    ("others", "roads", "pieces"),
    [
        ([[(1000, 0), (2000, 0)]], 2, 1),
        ([[(1003, 0), (2000, 0)]], 2, 1),
        ([[(1008, 0), (2000, 0)]], 2, 2),
        ([[(500, 4), (500, 500)]], 3, 1),  # falls short
        ([[(500, -3), (500, 500)]], 3, 1),  # overshoots
        ([[(500, -500), (500, 500)]], 4, 1),
        ([([(500, -500), (500, 500)], {"bridge": "yes"})], 2, 2),
        ([([(500, 0), (500, 500)], {"tunnel": "T"})], 3, 1),
        ([[(500, 3), (500, 500)], [(501, -3), (501, -500)]], 4, 1),
        ([[(400, 500), (500, 2)], [(500, 2), (600, 500)]], 4, 1),  # two that meet each other, just short of it
        ([[(1000 + at, 0), (1002 + at, 0)] for at in range(0, 40, 2)], 19, 1),  # the last two fold into the tolerance
        ([[(1000, 0), (1500, 0), (1500, 100), (1400, 100), (1400, 0)]], 3, 1),  # ends on itself
    ],
)
def test_lines_join_where_they_meet(others, roads, pieces):
    outcome = build(MAIN, *others)
    assert shape_of(outcome) == (roads, pieces)
    metres = sum(shapely.LineString(line[0] if isinstance(line, tuple) else line).length for line in (MAIN, *others))
    assert 1000 * sum(road.km for road in outcome.scenario.network.roads) == pytest.approx(metres, abs=8)


def test_pieces_that_stay_apart_are_reported_and_a_wider_tolerance_joins_them():
    far = [(1020, 0), (1520, 0)]
    assert "within 5 m" in said(build(MAIN, far))
    assert "1 piece to the main 1.0 km: 0.50 km (at 0.00000, 10.00917)" in said(build(MAIN, far))
    assert shape_of(build(MAIN, far, tolerance=25)) == (2, 1)


def test_attributes_give_names_speeds_and_directions():
    outcome = build(
        (MAIN, {"NOMBRE": "Ruta 5", "clase": "Primaria", "oneway": "-1"}),
        ([(1000, 0), (2000, 0)], {"clase": "track", "maxspeed": 10}),
        ([(0, 50), (2000, 50)], {"clase": "railway"}),
    )
    first, second = outcome.scenario.network.roads
    assert (first.name, first.oneway, first.to) == ("Ruta 5", True, "j2")
    assert first.from_ == second.from_
    assert (first.km / first.hours, second.km / second.hours) == pytest.approx((55, 10))
    assert "feature 3" in said(outcome)


def test_points_on_old_nodes_keep_their_place():
    outcome = build(MAIN, scenario=coast())
    assert (outcome.scenario.depots[0].lon, outcome.scenario.depots[0].node) == (-71.3, None)
    assert "Far outside the new roads" in said(outcome)


def test_a_layer_with_no_lines_is_refused():
    with pytest.raises(InputError, match="no lines"):
        import_roads(EMPTY, geojson([shapely.Point(10, 0)]))
