"""The door to ``core``: checking what a public function is given, and saying what it takes."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Mapping
from dataclasses import fields
from enum import Enum
from functools import partial, update_wrapper, wraps
from typing import Any, Callable, TypeVar, Union, cast, get_args, get_origin

import numpy as np

from .errors import InputError, in_brief

Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

# Parameters that mean the same wherever they stand. A function explains its others itself.
_SHARED = {
    "points": "Rows of x and y, shapely points, or a GeoDataFrame of points.",
    "data": "Rows of x and y, shapely points, a GeoDataFrame of points, or a `Raster`.",
    "area": "The study area: shapely polygons, a GeoDataFrame or a `StudyArea`.",
    "intensity": "A `Raster` of relative expected density. Only what that leaves is tested.",
    "precision": "The step that coordinates were rounded to, or one for x and one for y. None "
    "detects it, and 0 takes them as exact.",
    "null_model": "'isotropic', 'random', or a class of your own that is a `nulls.Null`.",
    "test": "A `MonteCarlo`, which has the replicates, alpha, seed and executor.",
    "alpha": "The significance level.",
    "min_distance": "Pairs of points that are nearer than this are ignored.",
    "max_distance": "Nothing is sought farther away than this. None leaves that to the method.",
    "cell_size": "The side of a cell of the grid. None chooses it.",
    "min_scale": "The shortest wavelength. None chooses it.",
    "max_scale": "The largest scale. None chooses it.",
    "n_scales": "How many wavelengths are examined.",
    "values": "One number for each quadrat or cell. NaN marks a gap.",
    "locations": "Rows of x and y, one for each sample unit.",
    "groups": "A label for each point, such as its species.",
    "method": "Which statistic is used, as a member of its enum or by name.",
    "wavelet": "A `Wavelet`, or its name.",
    "max_block": "The largest block size, in quadrats. None chooses it.",
    "shuffle_block": "So many quadrats stay together when they are shuffled.",
    "count": "How many points are made.",
    "rng": "A numpy random generator, such as ``np.random.default_rng(1)``.",
    "progress": "Is called with the share of the work that is done, and stops it by raising.",
}


def publish(package: dict[str, Any]) -> None:
    """Put each function in a package's ``__all__`` behind the checks, given its ``globals()``."""
    for name in (name for name in package["__all__"] if inspect.isfunction(package[name])):
        package[name] = checked = public(package[name])
        # pickle looks a function up by name in its own module, where the plain one stands.
        _scope_of(checked)[name].checked, checked.__qualname__ = checked, f"{name}.checked"


def public(function: Function) -> Function:
    """`function`, taking only what its annotations allow, and with the shared parameters' docs."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: Any, **keywords: Any) -> Any:
        try:
            given = signature.bind(*args, **keywords)
        except TypeError as error:
            named = [p.name for p in signature.parameters.values() if p.kind is p.KEYWORD_ONLY]
            hint = f" These are given by name: {', '.join(named)}." * bool(named)
            raise TypeError(f"{function.__name__}(): {error}.{hint}") from None
        for name, value in given.arguments.items():
            annotation = str(signature.parameters[name].annotation)
            given.arguments[name] = as_wanted(value, name, annotation, _scope_of(function))
        return function(*given.args, **given.kwargs)

    text, prompt, example = inspect.cleandoc(function.__doc__ or "").partition(">>>")
    shared = [f"{name}\n    {_SHARED[name]}" for name in signature.parameters if name in _SHARED]
    listing = "\n".join(["Parameters", "-" * 10, *shared]) if shared else ""
    call.__doc__ = "\n\n".join(filter(None, [text.strip(), listing, prompt + example]))
    return cast(Function, call)


def joined(make: Callable[..., Any], method: Callable[..., Result]) -> Callable[..., Result]:
    """``method(make(...), ...)`` as one function, which has the parameters of both."""
    first, second = (inspect.signature(each).parameters for each in (make, method))
    own = [each for each in first.values() if each.name != "attributes"]

    def call(*args: Any, **keywords: Any) -> Result:
        settings = {each.name: keywords.pop(each.name) for each in own if each.name in keywords}
        return method(make(*args, **settings), **keywords)

    update_wrapper(call, method)
    vars(call)["__signature__"] = inspect.Signature([*own, *list(second.values())[1:]])
    return call


def check_fields(instance: Any) -> None:
    """Of a frozen dataclass, as it is made."""
    for each in fields(instance):
        value = getattr(instance, each.name)
        wanted = as_wanted(value, each.name, str(each.type), _scope_of(type(instance)))
        object.__setattr__(instance, each.name, wanted)


def as_wanted(value: Any, name: str, annotation: str, scope: Mapping[str, Any]) -> Any:
    """`value` as one of the types in `annotation`. Those that no rule here knows let it pass."""
    options, wishes = annotation.split(" | "), []
    if value is None and "None" in options:
        return None
    for option in (each for each in options if each != "None"):
        wish, convert = _rule_for(option, scope.get(option))
        try:
            return convert(value)
        except InputError:
            raise
        except (TypeError, ValueError, KeyError):
            wishes.append(wish)
    raise InputError(f"For `{name}`, give {' or '.join(wishes)}. It was {in_brief(value)}.")


def _rule_for(option: str, kind: Any) -> tuple[str, Callable[[Any], Any]]:
    """What is wanted, in words, and what gives that or raises."""
    from .area.given import as_array, flat_area

    rules: dict[str, tuple[str, Callable[[Any], Any]]] = {
        "float": ("a number", _only(_is_number)),
        "int": ("a whole number", lambda v: int(_only(lambda n: _is_number(n) and n % 1 == 0)(v))),
        "bool": ("True or False", _only(_is_number)),
        "str": ("text", _only(lambda v: isinstance(v, str))),
        "Sequence[str]": ("a list of labels", _only(lambda v: np.ndim(v) == 1)),
        "Precision": ("a number, two numbers or None", _only(_is_precision)),
        "np.ndarray": ("an array of numbers", as_array),
        "np.random.Generator": ("a numpy generator", _only(lambda v: hasattr(v, "normal"))),
        "StudyArea": ("polygons", flat_area),
        **dict.fromkeys(["Progress", "Process"], ("a function", _only(callable))),
    }
    if option.startswith("Sequence[") and option not in rules:
        return "a list", _only(lambda value: hasattr(value, "__len__"))
    kinds = get_args(kind) if get_origin(kind) is Union else (kind,)
    if option in rules or kind is Any or not all(map(inspect.isclass, kinds)):
        return rules.get(option, ("", lambda value: value))
    if issubclass(kinds[0], Enum):
        return f"one of {', '.join(repr(each.name.lower()) for each in kind)}", partial(
            _named, kind
        )
    names = " or ".join(each.__name__ for each in kinds)
    return f"an instance of {names}", _only(lambda value: isinstance(value, kinds))


def _only(accepts: Callable[[Any], bool]) -> Callable[[Any], Any]:
    def convert(value: Any) -> Any:
        if not accepts(value):
            raise TypeError
        return value

    return convert


def _is_number(value: Any) -> bool:
    return np.ndim(value) == 0 and np.asarray(value).dtype.kind in "biuf"


def _is_precision(value: Any) -> bool:
    return value is None or (np.asarray(value).dtype.kind in "iuf" and np.shape(value)[:1] <= (2,))


def _named(kind: type[Enum], value: Any) -> Enum:
    return kind[value.upper().replace(" ", "_")] if isinstance(value, str) else kind(value)


def _scope_of(thing: Any) -> Mapping[str, Any]:
    return vars(sys.modules[inspect.unwrap(thing).__module__])
