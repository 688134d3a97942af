"""Drawing a figure: for a notebook, as a picture for the report, and as files for a journal."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable

from ..errors import require
from ..versions import too_old
from .lettering import fonts_for, tidy_texts

_REPORT_WIDTH = 9.0  # inches
_ONE_COLUMN, PAGE_WIDTH = 85 / 25.4, 174 / 25.4
_FOR_A_JOURNAL = {
    "font.size": 7,
    "axes.linewidth": 0.6,
    "legend.fontsize": 6.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "svg.fonttype": "none",  # these two keep text as text
    "pdf.fonttype": 42,
}
# matplotlib's settings, fonts and text layout are shared between threads.
_drawing = threading.Lock()


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=2)


@dataclass(frozen=True)
class Drawing:
    name: str  # of its files
    caption: str
    draw: Callable[[Any], None]
    height: float  # in inches, at the report's width
    by_hand: bool  # whether `draw` places its own axes
    warn: Callable[[Iterable[str]], None] = _warn
    for_print: bool = False  # whether it is laid out at a page's width, for the report too

    def figure(self) -> Any:
        """One that a notebook shows without pyplot."""
        reason = why_unusable()
        require(not reason, f"No figure can be drawn, because {reason}. Install matplotlib.")
        with _settings(_FOR_A_JOURNAL):
            figure = self._figure(PAGE_WIDTH, self.height, 150)
            # The marks along the axes are made as it is shown, when these settings have gone.
            for axes in figure.findobj(lambda part: hasattr(part, "tick_params")):
                axes.tick_params(labelsize=axes.xaxis.majorTicks[0].label1.get_size(), width=0.6)
        figure.caption, figure._repr_png_ = self.caption, partial(_png_of, figure)
        return figure

    def png(self) -> bytes:
        with _settings(_FOR_A_JOURNAL if self.for_print else {}):
            width, dpi = (PAGE_WIDTH, 200) if self.for_print else (_REPORT_WIDTH, 110)
            return _png_of(self._figure(width, self.height, dpi))

    def save(self, paths: Sequence[Path]) -> None:
        with _settings(_FOR_A_JOURNAL):
            figure = self._figure(PAGE_WIDTH, self.height) if self.for_print else self._narrowed()
            for path in paths:
                figure.savefig(path, dpi=400)

    def _narrowed(self) -> Any:
        """One column wide, or two if it has panels side by side."""
        figure = self._figure(_ONE_COLUMN, max(0.62 * self.height, 2.1))
        plots = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
        if len({round(axes.get_position(original=True).x0, 2) for axes in plots}) > 1:
            return self._figure(PAGE_WIDTH, self.height * PAGE_WIDTH / _REPORT_WIDTH)
        _shrink_marks(plots)
        return figure

    def _figure(self, width: float, height: float, dpi: int = 110) -> Any:
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        figure = Figure((width, height), dpi=dpi, constrained_layout=not self.by_hand)
        FigureCanvasAgg(figure)
        self.draw(figure)
        self.warn(fonts_for(tidy_texts(figure)))
        return figure


def why_unusable() -> str | None:
    """What stops matplotlib from being used, if anything does."""
    try:
        from matplotlib import __version__
        from matplotlib.backends import backend_agg  # noqa: F401
    except Exception as error:  # A matplotlib that mismatches numpy raises nearly anything.
        return f"matplotlib is unusable: {error}"
    return too_old("matplotlib", __version__)


def _png_of(figure: Any) -> bytes:
    figure.canvas.print_png(image := io.BytesIO())
    return image.getvalue()


def _shrink_marks(plots: Sequence[Any]) -> None:
    """Marks that are sized for the report would cover each other in one column."""
    from matplotlib.collections import PathCollection

    for axes in plots:
        for line in axes.lines:
            line.set_markersize(0.6 * line.get_markersize())
            line.set_linewidth(0.75 * line.get_linewidth())
        for dots in axes.collections:
            if isinstance(dots, PathCollection):
                dots.set_sizes(0.6**2 * dots.get_sizes())


@contextmanager
def _settings(changes: dict[str, Any]) -> Iterator[None]:
    from matplotlib import rc_context

    with _drawing, rc_context(changes), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
