"""`core.patterns.life_cycle`, compiled."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba.extending import overload

from ..patterns import life_cycle
from .compiler import compiled_loop


@overload(life_cycle.add_stamp, jit_options={"nogil": True})
def _add_stamp(crowding: Any, stamp: Any, row: Any, column: Any, sign: Any) -> Any:
    """Plain loops, which numba vectorises, in place of a slice that would make a temporary."""

    def loops(crowding: Any, stamp: Any, row: Any, column: Any, sign: Any) -> None:
        for r in range(stamp.shape[0]):
            for c in range(stamp.shape[1]):
                crowding[np.uint64(row + r), np.uint64(column + c)] += sign * stamp[r, c]

    return loops


descend = compiled_loop()(life_cycle.descend)
compete = compiled_loop()(life_cycle.compete)
