"""`core`'s public names and signatures stay as they were released."""

import dataclasses
import enum
import importlib
import inspect
import re
import sys

import pointrose.core
import pytest
from pointrose.tests.released.records import RELEASES, broken_promises, hold_to


def default_in_words(value):
    if dataclasses.is_dataclass(value):  # its own defaults are recorded with its class
        return f"{type(value).__name__}()"
    if isinstance(value, tuple):
        return f"({', '.join(map(default_in_words, value))})"
    return value.name if isinstance(value, enum.Enum) else getattr(value, "__name__", repr(value))


def signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"{name} requires", " ".join(p.name for p in parameters if p.default is p.empty)
    for place, p in enumerate(parameters):
        how = "keyword" if p.kind is p.KEYWORD_ONLY else f"place {place}"
        default = "" if p.default is p.empty else f" = {default_in_words(p.default)}"
        yield f"{name}({p.name})", how + default


def nested_fields(name, kind):
    """A result's parts, such as ``AngularResult.local.q_value``, whose classes have no export."""
    for field in dataclasses.fields(kind):
        for word in re.findall(r"\w+", field.type):
            part = vars(sys.modules[kind.__module__]).get(word)
            if dataclasses.is_dataclass(part) and not field.name.startswith("_"):
                for inner in dataclasses.fields(part):
                    if not inner.name.startswith("_"):
                        yield f"{name}.{field.name}.{inner.name}", "field"


def describe(name, thing):
    if inspect.ismodule(thing):
        assert importlib.import_module(f"pointrose.{name}").__all__ == thing.__all__
        for member in thing.__all__:
            yield from describe(f"{name}.{member}", getattr(thing, member))
    elif inspect.isfunction(thing) or inspect.ismethod(thing):
        yield from signature(name, thing)
    elif not inspect.isclass(thing):
        yield name, thing.value if isinstance(thing, enum.Enum) else "attribute"
    elif issubclass(thing, Exception):
        yield name, thing.__base__.__name__
    else:
        if dataclasses.is_dataclass(thing):
            yield from signature(name, thing)
            yield from nested_fields(name, thing)
        for member in sorted({*vars(thing), *getattr(thing, "__members__", ())}):
            if not member.startswith("_"):
                yield from describe(f"{name}.{member}", getattr(thing, member))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_core_keeps_its_names_and_signatures(release):
    hold_to(release / "core.json", dict(describe("core", pointrose.core)))


@pytest.mark.parametrize(
    ("later", "broken"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a, b=1, new=0, *, newer=0, c=2: 0, False),
        (lambda a, b=1: 0, True),
        (lambda a, b=5, *, c=2: 0, True),
        (lambda a, new=0, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, needed: 0, True),
        (lambda renamed, b=1, *, c=2: 0, True),
    ],
)
def test_changing_is_a_break_and_adding_is_not(later, broken):
    released = dict(signature("f", lambda a, b=1, *, c=2: 0))
    assert bool(broken_promises(released, dict(signature("f", later)))) == broken
