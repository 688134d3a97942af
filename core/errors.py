"""The exceptions that ``core`` raises on purpose."""


class InputError(ValueError):
    """The analysis cannot be done as asked. The message gives the cause and the remedy."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work."""


def require(condition: object, message: str) -> None:
    """Raise `InputError` with `message` unless `condition` holds."""
    if not condition:
        raise InputError(message)
