"""What the import panel offers for a file, without a browser."""

from dashboard.importing.answers import ImportAnswers, ImportRequest
from tests.intake.samples import AREAS, EAST, WEST, closed_at, coast, geojson, geotiff, zipped


def previewed(draft):
    return draft.previewed(ImportRequest("hazard", draft.options(), draft.source), coast())


def test_a_hazard_s_words_and_columns_can_be_changed_and_taken_back():
    draft = ImportAnswers("a", geojson([(AREAS[0], {"status": "B2", "depth": 1}), (AREAS[1], {"status": "Flooded"})]))
    assert previewed(draft).columns == {"status": "status", "depth": "depth"}
    assert [(one.word, one.understood) for one in draft.status_words] == [("B2", False), ("Flooded", True)]
    draft.give_meaning("B2", "open")
    assert closed_at(previewed(draft).outcome) == [EAST]
    draft.give_meaning("B2", None)
    assert closed_at(previewed(draft).outcome) == [WEST, EAST]


def test_the_rasters_in_a_zip_are_offered_as_layers():
    raster = geotiff([[0.1, 0.5, 0.1, 0.1, 0.1]], (-71.3, -30.01, -71.2, -29.99)).content
    draft = ImportAnswers("a", zipped({"monday.tif": raster, "tuesday.tif": raster}))
    assert previewed(draft).layers == ["monday.tif", "tuesday.tif"]
    draft.answer("layer", "tuesday.tif")
    assert closed_at(previewed(draft).outcome) == [-71.27]
