"""An import that the user is still looking at. Nothing here draws or stores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from solver import InputError, Scenario, flatten, intake
from solver.files import limits
from solver.intake import Options, Outcome, QuestionError, Source, own_roads, population, repair_times
from solver.intake.columns import ColumnSpecs, match_columns
from solver.intake.fields import FIELDS, LAYER_NAMES
from solver.intake.hazard import copernicus, features
from solver.intake.layers import chosen_layer, layers_in, rasters_in
from solver.intake.outcome import StatusQuestionError, StatusWord
from solver.model.members import Kind
from solver.model.snapped import SnappedScenario


class ImportSubject(NamedTuple):
    label: str
    advice: str
    fields: ColumnSpecs | None = None
    layers: str = ""  # the names of the layer to take unasked
    kind: Kind | None = None


def _table(
    label: str, kind: Kind, advice: str = "A spreadsheet (CSV, xlsx, xls, ods) or a GIS layer."
) -> ImportSubject:
    return ImportSubject(label, advice, FIELDS[kind], LAYER_NAMES[kind], kind)


SUBJECTS: Mapping[str, ImportSubject] = {
    "sites": _table("Damaged sites", "sites"),
    "hazard": ImportSubject(
        "A hazard map", "Areas, closed roads, a GeoTIFF, a Copernicus package or a ShakeMap grid.xml.", features.FIELDS
    ),
    "area": ImportSubject("A hazard drawn on the map", "Click three or more corners on the map, or type them below."),
    "demands": _table("Communities", "demands"),
    "places": ImportSubject("Communities from OpenStreetMap", "Places that came with the roads. It needs no internet."),
    "population": ImportSubject("Population", "A GeoTIFF or polygons, to weigh the communities.", population.FIELDS),
    "depots": _table("Depots", "depots"),
    "hospitals": _table("Hospitals and clinics", "depots"),
    "map-hospitals": ImportSubject(
        "Hospitals from OpenStreetMap", "Those that came with the roads. It needs no internet."
    ),
    "lines": ImportSubject(
        "Power lines or pipes",
        "A GIS layer of lines, with a point for each source. It tells who waits for each fault on them.",
    ),
    "map-lines": ImportSubject(
        "Power lines from OpenStreetMap", "Those that came with the roads. They tell who waits for each fault on them."
    ),
    "crews": _table("Crews", "crews", "A spreadsheet (CSV, xlsx, xls, ods). Import the depots first."),
    "roads": ImportSubject(
        "Your own roads", "A GIS layer of lines, in place of these.", own_roads.FIELDS, own_roads.LAYERS
    ),
    "repair-times": ImportSubject("Assumed repair times", "The template, with your values.", repair_times.FIELDS),
}
WITHOUT_A_FILE = ("area", "places", "map-hospitals", "map-lines")


@dataclass(frozen=True)
class ImportRequest:
    subject: str
    options: Options
    source: Source | None = None
    corners: tuple[tuple[float, float], ...] = ()
    place_kinds: tuple[str, ...] = ()
    line_sources: Source | None = None

    def run(self, scenario: Scenario) -> Outcome:
        if self.subject == "places":
            return intake.suggest_communities(scenario, self.place_kinds)
        if self.subject == "map-hospitals":
            return intake.suggest_hospitals(scenario, self.place_kinds, self.options)
        if self.subject == "map-lines":
            return intake.trace_map_lines(scenario, self.options)
        if self.source is None:
            return intake.import_area(scenario, self.corners, self.options)
        if self.subject == "hospitals":
            return intake.import_hospitals(scenario, self.source, self.options)
        if self.subject == "lines":
            return intake.import_lines(scenario, self.source, self.options, self.line_sources)
        if kind := SUBJECTS[self.subject].kind:
            return intake.import_table(scenario, kind, self.source, self.options)
        read = {
            "hazard": intake.import_hazard,
            "population": intake.import_population,
            "roads": intake.import_roads,
            "repair-times": intake.import_repair_times,
        }[self.subject]
        return read(scenario, self.source, self.options)


@dataclass
class ImportPreview:
    """What the request makes of `base`: an outcome on its roads, or an error."""

    request: ImportRequest
    base: Scenario
    outcome: Outcome | None = None
    snapped: SnappedScenario | None = None
    warnings: list[str] = field(default_factory=list)  # those that the import brings about
    error: InputError | None = None
    layers: list[str] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)

    def applied_to(self, latest: Scenario) -> Scenario:
        """Another browser's edit since the preview is kept."""
        return (self.outcome if self.outcome and latest == self.base else self.request.run(latest)).scenario


@dataclass
class ImportAnswers:
    """The user's answers about one file."""

    token: str  # which subject and file they are for
    source: Source | None = None
    answers: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    meanings: dict[str, Any] = field(default_factory=dict)  # of status words, where the user has chosen one
    status_words: Sequence[StatusWord] = ()  # as last read: kept through an error, so that a meaning can be taken back
    asked: dict[str, QuestionError] = field(default_factory=dict)  # kept, so that an answer can be changed
    mapping_open: bool = False
    line_sources: tuple[str, Source | None] = ("", None)  # a second file, after the ids of its upload
    preview: ImportPreview | None = None

    def answer(self, option: str, value: str | None) -> None:
        if option == "column":
            if value:
                self.map_column(*value.split("=", 1))
        elif option == "layer":  # what was said of one layer does not hold for another
            self.answers = {option: value}
            self.columns = {}
            self.asked = {}
            self.meanings = {}
            self.status_words = ()
        else:
            self.answers[option] = value

    def map_column(self, name: str, heading: str | None) -> None:
        self.columns = {other: held for other, held in self.columns.items() if held != heading}
        self.columns[name] = heading or ""

    def give_meaning(self, word: str, meaning: str | None) -> None:
        """Says what a status word means. None goes back to Roadmend's own reading."""
        self.meanings = {other: chosen for other, chosen in self.meanings.items() if other != word}
        if meaning:
            self.meanings[word] = meaning

    def options(self, **settings: Any) -> Options:
        """All the answers, together with the settings of the panel."""
        return Options(column=self.columns, status=self.meanings, **self.answers, **settings)

    def previewed(self, request: ImportRequest, scenario: Scenario) -> ImportPreview:
        if self.preview is None or (self.preview.request, self.preview.base) != (request, scenario):
            self.preview = _preview(request, scenario)
        error = self.preview.error
        if self.preview.outcome:
            self.status_words = self.preview.outcome.statuses
        elif isinstance(error, StatusQuestionError):
            self.status_words = error.words
        elif isinstance(error, QuestionError) and error.option not in ("column", "layer"):
            self.asked[error.option] = error
        return self.preview


def one_source(files: Mapping[str, bytes]) -> Source:
    limits.UPLOAD.check(sum(map(len, files.values())))
    sources = Source.gather(files)
    if len(sources) > 1:
        raise InputError("Import one file at a time, or the files of one Shapefile. Remove the others.")
    return sources[0]


def _preview(request: ImportRequest, scenario: Scenario) -> ImportPreview:
    preview = ImportPreview(request, scenario)
    try:
        outcome = request.run(scenario)
        preview.snapped = flatten(outcome.scenario)
        preview.outcome = outcome
        earlier = _warnings(scenario)
        preview.warnings = [warning for warning in preview.snapped.warnings if warning not in earlier]
    except InputError as error:
        preview.error = error
    if request.source is not None and not isinstance(preview.error, limits.LimitError):
        _add_layers_and_columns(preview, request.source)
    return preview


def _warnings(scenario: Scenario) -> set[str]:
    try:
        return set(flatten(scenario).warnings)
    except InputError:  # roads that cannot be read, which the import replaces
        return set()


def _add_layers_and_columns(preview: ImportPreview, source: Source) -> None:
    """These are wanted most when the import fails, so they are found apart from it."""
    subject = SUBJECTS[preview.request.subject]
    options = preview.request.options
    try:
        preview.layers = rasters_in(source) if preview.request.subject in ("hazard", "population") else []
        layers = layers_in(source, options, subject.fields)
        preview.layers = [*layers, *preview.layers]
        if subject.fields:
            table = chosen_layer(source, layers, options, subject.layers, subject.fields)
            if preview.request.subject == "hazard" and copernicus.is_copernicus(table.name, table):
                return  # its columns are fixed
            preview.headings = list(table.headings)
            preview.columns = dict(options.column)
            preview.columns = match_columns(table, subject.fields, options)
    except InputError:  # the import itself has said why, or the file is a raster
        return
