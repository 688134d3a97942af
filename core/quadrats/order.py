"""Putting a transect's rows in order, with room for the quadrats that are missing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import require


def places_in_order(order: np.ndarray, names: Sequence[object]) -> np.ndarray:
    """Each row's place on the transect, from 0, from its number or distance in `order`.

    `names` says how to refer to each row in a message.

    >>> places_in_order(np.array([1.5, 0.5, 1.0, 2.5]), "abcd").tolist()
    [2, 0, 1, 4]
    """
    absent = np.isnan(order)
    require(not absent.any(), f"The order field is empty in {names[absent.argmax()]}. Fill it in.")
    rows = np.argsort(order, kind="stable")
    steps = np.diff(order[rows])
    if not len(steps):
        return np.zeros(len(order), int)
    twin = steps.argmin()
    require(
        steps[twin] > 0,
        f"The order field repeats {order[rows[twin]]:g}, in {names[rows[twin]]} and "
        f"{names[rows[twin + 1]]}. Give each quadrat one row, and each transect a run of its own.",
    )
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    units = steps / usual
    odd = (np.abs(units - units.round()) > 0.05) | (units < 0.5)
    require(
        not odd.any(),
        f"The order field steps by {steps[odd.argmax()]:g} to {order[rows[odd.argmax() + 1]]:g} in "
        f"{names[rows[odd.argmax() + 1]]}, but usually by {usual:g}. Space the quadrats evenly.",
    )
    widest = units.argmax() + 1
    require(
        units.sum() < 5 * len(order),
        f"The order field jumps to {order[rows[widest]]:g} in {names[rows[widest]]}, which would "
        "leave most of the transect empty. Correct it, or analyse each stretch on its own.",
    )
    return np.r_[0, np.cumsum(units.round().astype(int))][np.argsort(rows)]
