import osmium
import pytest

from solver.files import limits
from solver.roads.osm_size import check_junctions

CROSS = ["w1 Thighway=road Nn1,n2,n3,n4", "w2 Thighway=track Nn5,n3,n6"]


@pytest.mark.parametrize(
    ("ways", "junctions"),
    [
        (CROSS, 5),
        ([*CROSS, "w3 Thighway=footway Nn7,n2,n8", "w4 Thighway=road,access=no Nn9,n2", "w5 Tbuilding=yes Nn2,n9"], 5),
        ([*CROSS, "w3 Thighway=road,name=A%20%Nn7 Nn-1,n2"], 7),
        (["w1 Thighway=road Nn1,n2,n3,n1", "w2 Thighway=road N"], 1),
    ],
)
def test_junctions_are_the_ends_and_crossings_of_roads(ways, junctions, tmp_path, monkeypatch):
    path = tmp_path / "roads.opl"
    path.write_text("\n".join([*ways, ""]))
    monkeypatch.setattr(limits, "JUNCTIONS", limits.JUNCTIONS._replace(most=junctions))
    check_junctions(osmium.io.File(str(path)))
    monkeypatch.setattr(limits, "JUNCTIONS", limits.JUNCTIONS._replace(most=junctions - 1))
    with pytest.raises(limits.LimitError):
        check_junctions(osmium.io.File(str(path)))
