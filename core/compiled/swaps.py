"""Compiled sector counts by merge sort; see `core.direction.angular.swaps`."""

from __future__ import annotations

import numpy as np

from .compiler import compiled_loop

_RUN = 8  # sorted by insertion before any merging
_POINT = np.int64(1)  # a tag is (count << 32) | (row << 1) | this bit, which a focus lacks
_u = np.uint64


@compiled_loop()
def _insert(keys: np.ndarray, tags: np.ndarray, start: int, stop: int) -> None:
    for i in range(start + 1, stop):
        key, tag, j = keys[i], tags[i], i
        while j > start and keys[j - 1] > key:
            keys[j], tags[j] = keys[j - 1], tags[j - 1] + ((tag & _POINT) << 32)
            tag += (tags[j] & _POINT) << 32
            j -= 1
        keys[j], tags[j] = key, tag


@compiled_loop()
def _merge(
    keys: np.ndarray,
    tags: np.ndarray,
    spare_keys: np.ndarray,
    spare_tags: np.ndarray,
    start: int,
    middle: int,
    stop: int,
) -> None:
    """Merge two sorted runs in place, adding to each element the points that it swaps with.

    One sector's turn moves nothing far, so long runs overlap only where they meet.
    """
    if keys[middle - 1] <= keys[middle]:
        return
    if middle - start > 256:
        start += np.searchsorted(keys[start:middle], keys[middle], side="right")
    size, ahead, passed = _u(middle - start), 0, 0
    for i in range(size):
        spare_keys[i], spare_tags[i] = keys[_u(start) + i], tags[_u(start) + i]
        ahead += spare_tags[i] & _POINT
    left, right, out, end = _u(0), _u(middle), _u(start), _u(stop)
    while left < size and right < end:
        # Without a branch, since which run comes next cannot be predicted.
        a, b, tag_a, tag_b = spare_keys[left], keys[right], spare_tags[left], tags[right]
        overtakes = np.int64(b < a)
        keys[out] = min(a, b)
        staying, moving = tag_a + (passed << 32), tag_b + (ahead << 32)
        tags[out] = staying ^ ((staying ^ moving) & -overtakes)
        passed += tag_b & overtakes
        ahead -= tag_a & (overtakes ^ 1)
        left, right, out = left + _u(overtakes ^ 1), right + _u(overtakes), out + _u(1)
    while left < size:
        keys[out], tags[out] = spare_keys[left], spare_tags[left] + (passed << 32)
        left, out = left + _u(1), out + _u(1)


@compiled_loop()
def turn(
    places: np.ndarray,
    tags: np.ndarray,
    cos: float,
    sin: float,
    work: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Sort `tags` by offset across the next edge, and give each focus its count.

    The foci are the first rows of `places`. `work` is three rows of scratch space.
    """
    total = len(tags)
    keys, spare_keys, spare_tags = work[0], work[1], work[2].view(np.int64)
    for i in range(total):
        tags[i] &= 0xFFFFFFFF
        row = _u(tags[i] >> 1)
        keys[i] = cos * places[row, 1] - sin * places[row, 0]
    # Each merge follows as soon as both its halves are done, while they are still in the cache.
    for start in range(0, total, _RUN):
        stop, width = min(start + _RUN, total), _RUN
        _insert(keys, tags, start, stop)
        first = start
        while first > 0 and (first & width or stop == total):
            if first & width:
                _merge(keys, tags, spare_keys, spare_tags, first - width, first, stop)
                first -= width
            width *= 2
    for tag in tags:
        if not tag & _POINT:
            counts[_u((tag & 0xFFFFFFFF) >> 1)] = tag >> 32
