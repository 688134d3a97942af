"""GUIDES: the rings, compass, axes and captions that make roses and pictures into diagrams."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ...core.arrays import unit_vectors
from ...core.axes import axial
from ...core.drawing.view import Compass, round_numbers
from ..framework.job import Job
from ..framework.part import Part
from ..reading.frame import Frame
from . import layers, styles
from .dial import Spot

_LETTERS = 0.105  # their height, in radii
_MARGIN = 1.24  # radii, to hold the compass
_FEW = 12  # more diagrams than this are small, and get only the main labels
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])


@dataclass(frozen=True)
class Guide:
    """A polygon. For text it is a square, as high as the letters, round their middle."""

    kind: str  # backing, frame, line, fit, label, caption or finding
    frame: Frame
    outline: np.ndarray
    text: str = ""


def polar(
    job: Job,
    spot: Spot,
    compass: Compass,
    rings: Mapping[float, str],
    captions: Iterable[str],
    *,
    backed: bool = False,
    classes: bool = False,
    found: bool = False,
    clear: float = 90.0,
    title: str = "",
    subtitle: str = "",
) -> None:
    """A compass round `spot`, with `rings` at these shares of its radius.

    They are labelled along the direction `clear`, and inside if they bound `classes`. `found`
    makes the first caption stand out.
    """
    few = not isinstance(job, Part) or job.siblings <= _FEW
    up = 90 * spot.frame.signs[1]  # on the canvas

    def at(share: float, direction: float | np.ndarray) -> np.ndarray:
        return spot.centre + share * spot.radius * unit_vectors(direction)

    def add(kind: str, outline: np.ndarray) -> None:
        job.guides.append(Guide(kind, spot.frame, outline))

    def say(kind: str, place: np.ndarray, words: str, size: float = 1.0) -> None:
        text(job, kind, spot.frame, place, words, size * _LETTERS * spot.radius)

    clear = float(np.clip(axial(clear), 40, 140))  # on one level, labels would run together
    circle = np.r_[np.arange(0, 360, 3.0), 0]
    margin = at(_MARGIN, circle)  # round a picture, which lies under the guides, it is a ring
    add("backing", margin if backed else np.vstack([margin, at(1, circle[::-1]), margin[:1]]))
    add("frame", at(1, circle))
    for share, name in rings.items():
        add("line", at(share, circle))
        say("label", at(share - classes / 2 / len(rings), clear), name, 0.85)
    for azimuth in range(0, 360, 30 if few else 90):
        direction = compass.direction_of(azimuth)
        hub, rim = at(0.1, direction), at(1, direction + np.array([0, 0.01]))
        add("line", np.array([hub, *rim, hub]))
        share, size = (1.13, 0.8) if azimuth % 90 else (1.12, 1)
        say("label", at(share, direction), compass.names[azimuth], size)
    if title := job.title if isinstance(job, Part) else title:
        say("caption", at(1.46 if subtitle else 1.36, up), title[:40], 1.4)
    if subtitle:
        say("caption", at(1.3, up), subtitle)
    for line, words in enumerate(captions):
        if not line:
            say("finding" if found else "caption", at(1.33, -up), words, 1.1)
        elif few:
            say("caption", at(1.33 + 0.15 * line, -up), words, 0.85)


def box(
    job: Job,
    frame: Frame,
    corner: np.ndarray,
    sides: np.ndarray,
    limits: Sequence[Sequence[float]],
    captions: tuple[str, str],
    *,
    marks_above: bool = False,
) -> None:
    """Axes round a picture that has these two `sides` from its lower left `corner`.

    `limits` are the values at both ends of each side. `captions` are its name and what they are.
    """
    lengths = np.hypot(*sides.T)
    height = 0.045 * max(np.sqrt(lengths.prod()), lengths.max() / 2)
    along, up = sides / lengths[:, None]
    job.guides.append(Guide("frame", frame, corner + (_SQUARE + 1) / 2 @ sides))
    starts = corner + marks_above * sides[1], corner
    outwards = up if marks_above else -up, -along
    for start, side, out, (low, high) in zip(starts, sides, outwards, limits):
        marks = round_numbers(max(low, 0), high)
        marks = marks[1::2] if low < 0 and len(marks) > 2 else marks
        for mark in np.r_[-marks, 0, marks] if low < 0 else marks:
            place = start + side * (mark - low) / (high - low)
            tip = place + 0.5 * height * out
            tick = np.array([place, tip, tip + 1e-5 * side, place])
            job.guides.append(Guide("frame", frame, tick))
            room = 1.2 + 0.3 * len(label(mark)) * abs(out[0])
            text(job, "label", frame, place + room * height * out, label(mark), height)
    middle, reach = corner + sides.sum(axis=0) / 2, np.abs(sides[:, 1]).sum() / 2
    name = f"{job.title[:40]}: {captions[0]}" if isinstance(job, Part) else captions[0]
    for line, words in enumerate([name, captions[1]]):
        above, below = reach + height * (4.6 - 1.6 * line), -reach - height * (3 + 1.6 * line)
        place = middle + np.array([0, above if marks_above else below])
        text(job, "caption", frame, place, words, height * (1.2 - 0.25 * line))


def text(job: Job, kind: str, frame: Frame, place: np.ndarray, words: str, height: float) -> None:
    job.guides.append(Guide(kind, frame, place + height / 2 * _SQUARE, words))


def label(mark: float) -> str:
    """Of one of the `round_numbers`."""
    return f"{mark:,.10g}"


def write(job: Job, frame: Frame) -> None:
    """All that the run has drawn. `frame` gives the CRS."""
    guides = job.guides
    columns = {
        "kind": np.array([guide.kind for guide in guides], str),
        "text": np.array([guide.text for guide in guides], str),
    }
    each = (layers.polygons([guide.outline[None]], guide.frame).wkb for guide in guides)
    shapes = layers.Shapes(layers.polygons([], frame).kind, frame.crs, chain.from_iterable(each))
    layers.write(job, "GUIDES", columns, shapes, styles.guides())
