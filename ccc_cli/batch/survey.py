"""First passes over a whole batch, for lights that depend on the other pictures."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from ..files.pictures import open_picture
from .chart_shots import Charted, Sighting, carry_charts
from .estimating import estimate_photo
from .series import Member, SeriesOptions, Settled, member_of, settle_runs
from .settings import Settings


class Survey(Protocol):
    def measure(self, settings: Settings, path: Path) -> Any:
        """What to keep of one picture. Workers run this."""

    def settle(self, measured: Sequence[Any]) -> Sequence[Settled | Charted]:
        """Each picture's light, in the same order."""


@dataclass(frozen=True)
class SeriesSurvey:
    options: SeriesOptions

    def measure(self, settings: Settings, path: Path) -> Member:
        photo = open_picture(path, settings.read).photo
        estimate = estimate_photo(settings.model, photo, settings.area, settings.neutralize)
        return member_of(path, photo, estimate, self.options)

    def settle(self, measured: Sequence[Member]) -> list[Settled]:
        return settle_runs(measured, self.options)


@dataclass(frozen=True)
class ChartSurvey:
    gap: float  # minutes without a shot that end a chart's reach

    def measure(self, settings: Settings, path: Path) -> Sighting:
        from ..files.chart_reading import read_chart

        source = open_picture(path, settings.read)
        shown = estimate_photo(settings.model, source.photo, settings.area, neutralize=True)
        chart = read_chart(source)
        is_needless = settings.neutralize or (chart and chart.light is not None)
        estimate = (
            shown if is_needless else estimate_photo(settings.model, source.photo, settings.area)
        )
        return Sighting(path, source.photo.origin, estimate, shown, chart)

    def settle(self, measured: Sequence[Sighting]) -> list[Charted]:
        return carry_charts(measured, self.gap)
