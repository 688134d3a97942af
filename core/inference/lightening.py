"""Keeping many groups' results without the intensity of each, which may be a million cells."""

from __future__ import annotations

from dataclasses import fields, is_dataclass, replace
from typing import Any, Callable, TypeVar

from ..area.intensity import Intensity
from ..area.study_area import StudyArea
from ..area.surface import Raster

Result = TypeVar("Result")


def lightened(analysis: Callable[..., Result], **keywords: Any) -> Result:
    """What `analysis` gives, less the intensity that its study area carried."""
    return _with_areas(analysis(**keywords), lambda area: replace(area, intensity=None))


def restored(result: Any, intensity: Raster) -> Any:
    """A `lightened` result as it was."""
    area = getattr(result, "data", result).pattern.area
    whole = replace(area, intensity=Intensity.of(intensity.values, intensity.grid, area.edges))
    return _with_areas(result, lambda each: whole if each.geometry is area.geometry else each)


def _with_areas(value: Any, change: Callable[[StudyArea], StudyArea]) -> Any:
    if isinstance(value, StudyArea):
        return change(value)
    if not is_dataclass(value) or isinstance(value, type):
        return value
    old = {field.name: getattr(value, field.name) for field in fields(value)}
    new = {name: _with_areas(part, change) for name, part in old.items()}
    return value if all(new[name] is old[name] for name in old) else replace(value, **new)
