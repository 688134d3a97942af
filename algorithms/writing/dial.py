"""The places on the map where roses and diagrams are drawn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...core.area.planes import Bounds
from ...core.direction import radius_for
from ...core.drawing.view import Labels, View
from ..reading.frame import Frame

_ROOM = 1.56  # a diagram with its labels reaches so many radii from its centre
_LARGEST_SHEET = 300_000.0  # metres, on a local plane


@dataclass(frozen=True)
class Spot:
    """A circle to draw in."""

    frame: Frame
    centre: np.ndarray
    radius: float


@dataclass(frozen=True)
class Dial(View):
    """A view that also knows where the rose and two diagrams go."""

    frame: Frame
    rose: Spot
    diagrams: tuple[Spot, ...]
    vacated: Spot | None = None  # on the data, once the rose has moved off them

    @classmethod
    def on(cls, bounds: Bounds, centre: np.ndarray, frame: Frame) -> Dial:
        """The rose is on the data. The diagrams stand east of them, or south of a wide plot."""
        rose = Spot(frame, centre, radius_for(bounds))
        west, south = np.minimum(bounds[:2], centre - 1.25 * rose.radius)
        east, north = np.maximum(bounds[2:], centre + 1.25 * rose.radius)
        if east - west > 1.5 * (north - south):
            radius, south = (east - west) / (4 * _ROOM), min(south, centre[1] - _ROOM * rose.radius)
            first = np.array([west + _ROOM * radius, south - 1.1 * _ROOM * radius])
        else:
            radius = (north - south) / (2 * _ROOM)
            first = np.array([east + _ROOM * radius, (south + north) / 2])
        spots = (Spot(frame, first + (2 * _ROOM * radius * step, 0), radius) for step in range(2))
        return cls(frame, centre, bounds, Labels(), rose, tuple(spots))

    def with_rose_at(self, place: int) -> Dial:
        """The rose beside the data too, in the first, second or a later `place` of the row."""
        if not place:
            return self
        first, second = self.diagrams
        row = (
            replace(first, centre=first.centre + (second.centre - first.centre) * (place + i))
            for i in (-1, 0, 1)
        )
        return replace(self, rose=next(row), diagrams=tuple(row), vacated=self.rose)

    def length_of_x_unit(self) -> float:
        """On the plane, that of one of the layer's own units eastward."""
        return self.radius / abs(self.steps(self.radius)[0])

    def picture_spot(self, on_the_data: bool) -> Spot:
        return (self.vacated or self.rose) if on_the_data else self.diagrams[0]

    def steps(self, length: float) -> tuple[float, float]:
        """A length on the plane, eastward and northward, in the layer's own coordinates."""
        places = self.centre + length * np.array([(0, 0), (1, 0), (0, 1)])
        centre, east, north = self.frame.to_layer(places)
        return (east - centre)[0], (north - centre)[1]


def arranged(dials: Sequence[Dial], place: int) -> list[Dial]:
    """Several groups' dials, with no two things in one place.

    At `place` 0, a rose stays on its own ground if there is room. The others, and each kind of
    diagram, stand on sheets east of all the data, in the groups' order.
    """
    from scipy.spatial import cKDTree

    if len(dials) < 2:
        return [dial.with_rose_at(place) for dial in dials]
    home = max(dials, key=lambda dial: dial.frame.to_layer(dial.centre)[0])
    centres = home.frame.to_plane(np.array([dial.frame.to_layer(dial.centre) for dial in dials]))
    room = cKDTree(centres).query(centres, 2)[0][:, 1] / (2 * _ROOM)
    stays = (room > np.array([dial.radius for dial in dials]) / 3) & (place == 0)
    corners = np.array([np.reshape(d.bounds, (2, 2)) - d.centre for d in dials]) + centres[:, None]
    if home.frame.plane:
        corners = corners.clip(-_LARGEST_SHEET, _LARGEST_SHEET)
    (west, south), (east, north) = corners[:, 0].min(axis=0), corners[:, 1].max(axis=0)
    height = max(north - south, 0.5 * (east - west))
    sheets = _sheets(home.frame, np.array([east, (south + north + height) / 2]), height, len(dials))
    spare = iter(() if stays.all() else next(sheets))
    roses = [
        replace(dial.rose, radius=min(dial.radius, most)) if stay else next(spare)
        for dial, stay, most in zip(dials, stays, room)
    ]
    return [
        replace(dial, rose=rose, diagrams=tuple(diagrams))
        for dial, rose, *diagrams in zip(dials, roses, *islice(sheets, 2))
    ]


def _sheets(frame: Frame, corner: np.ndarray, height: float, count: int) -> Iterator[list[Spot]]:
    """One after another eastward from their top left `corner`, each with `count` spots."""
    rows = int(np.ceil(np.sqrt(count)))
    columns, tile = -(-count // rows), height / rows
    places = np.column_stack(np.divmod(np.arange(count), columns)[::-1]) + 0.5
    while True:
        corner = corner + (tile / 4, 0)
        yield [
            Spot(frame, corner + tile * place * (1, -1), tile / (2.2 * _ROOM)) for place in places
        ]
        corner = corner + (tile * columns, 0)
