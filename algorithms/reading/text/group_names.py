"""Names of groups that were typed in more than one way."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

_RARE = 0.1  # of a commoner name's rows
_SHORTEST = 5  # letters. Shorter names are codes, which differ by a letter on purpose.


def unspaced(labels: Sequence[str]) -> dict[str, str]:
    """For each name that differs from a commoner one only in its spaces, that one."""
    first: dict[str, str] = {}
    counts = Counter(labels)
    names = sorted(counts, key=lambda name: (-counts[name], -len(name), name))
    # Between two digits a space is no slip: plot '1 12' is not '11 2'.
    same = {name: first.setdefault(re.sub(r"(?<!\d) | (?!\d)", "", name), name) for name in names}
    return {name: usual for name, usual in same.items() if name != usual}


def look_alikes(labels: Sequence[str]) -> list[tuple[str, str]]:
    """Each name that may be a slip for a commoner one, and that one.

    They differ only in case, or else by one letter and the first is rare.
    """
    counts = Counter(filter(None, labels))
    shared: dict[str, list[str]] = {}
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        folded = name.casefold()
        shorter = (folded[:at] + folded[at + 1 :] for at, c in enumerate(folded) if c.isalpha())
        for key in {folded, *(shorter if len(folded) >= _SHORTEST else ())}:
            shared.setdefault(key, []).append(name)
    pairs = [pair for names in shared.values() for pair in combinations(names, 2)]
    found = {
        rare: usual
        for usual, rare in sorted(pairs, key=lambda pair: (counts[pair[0]], pair))
        if rare.casefold() == usual.casefold() or counts[rare] <= _RARE * counts[usual]
    }
    return sorted(found.items())
