"""The inner loops of the individual-based models, in Python that numba can also compile.

They are given their random numbers, so they make the same pattern compiled or not.
"""

from __future__ import annotations

import numpy as np


def descend(births: np.ndarray, chosen: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Follow a family tree down from one ancestor.

    While there are k + 2 lines of descent, `births[k]` births happen in them. The first starts a
    new line; each of the others replaces its parent as that line's representative.
    """
    points = np.zeros((len(births) + 1, 2))
    event = 0
    for k in range(len(births)):
        for birth in range(births[k]):
            parent = int(chosen[event] * (k + 1 if birth == 0 else k + 2))
            child = k + 1 if birth == 0 else parent
            points[child, 0] = points[parent, 0] + steps[event, 0]
            points[child, 1] = points[parent, 1] + steps[event, 1]
            event += 1
    return points


def compete(
    points: np.ndarray,
    crowding: np.ndarray,
    stamp: np.ndarray,
    sides: np.ndarray,
    draws: np.ndarray,
    steps: np.ndarray,
) -> int:
    """Try one birth for each row of `draws`, each success replacing a random individual.

    `crowding` is the chance of failing to establish in each cell of the torus, to which every
    individual adds `stamp`. It has a margin as wide as the stamp, so that adding never wraps;
    a cell's value is the sum of its copies.
    """
    height, width = stamp.shape
    rows, columns = crowding.shape[0] - height, crowding.shape[1] - width
    born = 0
    for event in range(len(draws)):
        parent = int(draws[event, 0] * len(points))
        x = (points[parent, 0] + steps[event, 0]) % sides[0]
        y = (points[parent, 1] + steps[event, 1]) % sides[1]
        row, column = int(y / sides[1] * rows) % rows, int(x / sides[0] * columns) % columns
        failure = 0.0
        for r in range((row + height // 2) % rows, rows + height, rows):
            for c in range((column + width // 2) % columns, columns + width, columns):
                failure += crowding[r, c]
        if draws[event, 1] < failure:
            continue
        dead = int(draws[event, 2] * len(points))
        old_row = int(points[dead, 1] / sides[1] * rows) % rows
        old_column = int(points[dead, 0] / sides[0] * columns) % columns
        add_stamp(crowding, stamp, row, column, 1.0)
        add_stamp(crowding, stamp, old_row, old_column, -1.0)
        points[dead, 0], points[dead, 1] = x, y
        born += 1
    return born


def add_stamp(crowding: np.ndarray, stamp: np.ndarray, row: int, column: int, sign: float) -> None:
    crowding[row : row + stamp.shape[0], column : column + stamp.shape[1]] += sign * stamp
