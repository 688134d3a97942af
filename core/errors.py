"""The exceptions that ``core`` raises on purpose, and the wording of its messages."""

from decimal import Decimal

MAP_UNITS = "map units"
"""What a message calls the unit of the points' coordinates."""


class InputError(ValueError):
    """The analysis cannot be done as asked. The message gives the cause and the remedy."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work."""


def require(condition: object, message: str) -> None:
    """Raise `InputError` with `message` unless `condition` holds."""
    if not condition:
        raise InputError(message)


def shortage(error: BaseException) -> str:
    """The cause and the remedy if `error` is a lack of memory or threads, and else nothing."""
    if isinstance(error, MemoryError) or "bad_alloc" in str(error):
        return (
            "The analysis ran out of memory. Close other programs, or use fewer points, cells or "
            "replicates."
        )
    if "start new thread" in str(error) or "temporarily unavailable" in str(error):
        return (
            "The computer would not start another thread for the analysis, because it is short "
            "of memory or allows no more. Close other programs, or run fewer tools at once."
        )
    return ""


class Remark(str):
    """A note that is worth recording, but is no warning."""

    __slots__ = ()


def counted(count: float, one: str, many: str = "") -> str:
    """A count with its noun, and any verb, in the right number.

    >>> counted(1, "point"), counted(1200, "point was", "points were")
    ('1 point', '1,200 points were')
    """
    return f"{count:,} {agreeing(count, one, many or one + 's')}"


def agreeing(count: float, one: str, many: str) -> str:
    """The words that go with a count that stands apart from them, as in '1 of 20 points lies'."""
    return one if count == 1 else many


def in_map_units(*sides: float, figures: int = 3) -> str:
    """A length for a message, or the two sides of a cell.

    >>> in_map_units(1297.3), in_map_units(640, 1110)
    ('1300 map units', '640 by 1110 map units')
    """
    return f"{' by '.join(dict.fromkeys(plainly(side, figures) for side in sides))} {MAP_UNITS}"


def plainly(value: float, figures: int = 3, *, commas: bool = False) -> str:
    """Rounded to so many figures, with no exponent. Leave out the `commas` if it may be typed in.

    >>> plainly(1297.3), plainly(0.00001234, 2), plainly(26.0)
    ('1300', '0.000012', '26')
    >>> plainly(1297.3, commas=True)
    '1,300'
    """
    return format(Decimal(f"{value + 0.0:.{figures}g}"), ",f" if commas else "f")  # -0 becomes 0


def in_brief(value: object) -> str:
    """A wrong argument, for a message."""
    shown = value is None or isinstance(value, (str, int, float))
    return f"{value!r:.60}" if shown else f"of the type {type(value).__name__}"
