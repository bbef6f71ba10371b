"""The PDF: one page for a mayor, an overview, and then a sheet for each crew and shift."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from dashboard.exports.crew_shifts import crew_shifts
from dashboard.exports.options import PAPERS, ExportedFile, ExportOptions
from dashboard.exports.print import typesetting
from dashboard.exports.print.crew_sheets import CrewSheets
from dashboard.exports.print.document import MARGIN, Block, Filler, Section, as_data
from dashboard.exports.print.fonts import font_warnings
from dashboard.exports.print.maps import PrintedMaps
from dashboard.exports.print.overview import overview_blocks
from dashboard.exports.print.sheet import SMALL, Sheet
from dashboard.exports.print.summary_page import summary_blocks
from dashboard.exports.report import PlanReport
from dashboard.languages import _, current_language, speaking
from solver import Crew

PREVIEW_DPI = 110
_LOWEST_MAP = 140  # points


def render(report: PlanReport, options: ExportOptions) -> ExportedFile:
    """The briefing, with a warning for each script that no installed font covers."""
    briefing = Briefing(report, options)
    sheets = [sheet for crew in report.scenario.crews for sheet in briefing.sheets(crew, None if options.whole else 1)]
    document = briefing.data([briefing.summary(), briefing.overview(), *sheets], is_whole=True)
    warnings = font_warnings(json.dumps(document, ensure_ascii=False), report.names())
    return ExportedFile(typesetting.pdf_of(document), tuple(warnings))


def preview(report: PlanReport, options: ExportOptions) -> list[bytes]:
    """The first page, and the first of a crew, as PNG."""
    with speaking(options.language):
        briefing = Briefing(report, options)
        sheets = [sheet for crew in report.scenario.crews[:1] for sheet in briefing.sheets(crew, 1)]
        return typesetting.pictures_of(briefing.data([briefing.summary(), *sheets], is_whole=False), PREVIEW_DPI)[:2]


class Briefing:
    """Makes the sections of one plan's briefing."""

    def __init__(self, report: PlanReport, options: ExportOptions) -> None:
        self._report = report
        self._options = options
        self._width = PAPERS[options.paper][0] - 2 * MARGIN
        self._maps = PrintedMaps(report, whole=options.whole) if report.has_map else None

    def data(self, sections: Sequence[Section], *, is_whole: bool) -> dict[str, Any]:
        """The document of these sections, for `typesetting`."""
        return as_data(self._report.title, PAPERS[self._options.paper], sections, is_whole=is_whole)

    def summary(self) -> Section:
        """The first page. Its map is drawn once the room for it is known."""
        section = self._section(_("Summary"), summary_blocks(self._report, self._width))
        if self._maps is None:
            return section
        sheet = Sheet(self._width, max(_LOWEST_MAP, typesetting.room_in(self.data([section], is_whole=False))))
        self._maps.draw(sheet, sheet.whole._replace(left=0.5, top=0.5, right=self._width - 0.5))
        return replace(section, blocks=[Filler(sheet.svg()) if one == Filler() else one for one in section.blocks])

    def overview(self) -> Section:
        """The charts and the lists."""
        blocks = overview_blocks(self._report, self._width, whole=self._options.whole)
        return self._section(_("Overview"), blocks)

    def sheets(self, crew: Crew, most: int | None) -> list[Section]:
        """A crew's sheets for its first shifts, or for all, in its own language."""
        language, link = self._options.contact_of(crew.id)
        with speaking(language or self._options.language):
            return list(self._sheets(crew, most, link))

    def _sheets(self, crew: Crew, most: int | None, link: str | None) -> Iterator[Section]:
        writer = CrewSheets(self._report, self._maps, self._width)
        letter = self._report.styles[crew.id].letter
        shifts = crew_shifts(self._report, crew, most)
        for shift in shifts:
            number = shift.period.number + 1
            name = _("Crew {letter}, shift {number} of {total}", letter=letter, number=number, total=shift.period_count)
            yield self._section(name, writer.blocks(shift, link))
        if not shifts:
            yield self._section(_("Crew {letter}", letter=letter), writer.stand_by(crew, link))

    def _section(self, name: str, blocks: Iterable[Block]) -> Section:
        stamp = self._report.stamp()
        footer = SMALL.clipped(f"{name} · {self._report.title}", self._width - SMALL.width(stamp) - 60)
        return Section(footer, stamp, current_language().partition("_")[0], list(blocks))
