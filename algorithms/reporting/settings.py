"""How a run was made: as a table, and as a paragraph for a paper."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import Qgis

from ...core.errors import counted
from ..framework import about
from ..framework.credentials import without_credentials
from ..framework.job import Job

_LOOKS = "PLACEMENT", "ROSE_PLACE"  # settings that change no result


class OfTheTest(str):
    """A sentence of the methods that is left out if there were no replicates."""

    __slots__ = ()


def methods_paragraph(
    job: Job, citation: str, details: Sequence[str], null: str, fitting: str
) -> str:
    """`null` is what the replicates are of, and `fitting` says how that was found."""
    details = [each for each in details if job.replicates or not isinstance(each, OfTheTest)]
    release = ".".join(Qgis.version().split(".")[:2])
    uncited = (each for each in about.in_text(citation).split("; ") if each not in "".join(details))
    sources = "; ".join(uncited)
    sentences = [
        f"The analysis used the tool '{job.algorithm.displayName()}' of PointRose "
        f"{about.version()}, in QGIS {release}{f' (see {sources})' if sources else ''}.",
        *details,
    ]
    if job.replicates and null:
        sentences.append(
            f"The data were compared with {counted(job.replicates, 'replicate')} (seed "
            f"{job.integer('SEED')}) of {null}, at a significance level of {job.number('ALPHA'):g}."
        )
        sentences.append(fitting)
    elif null:
        sentences.append("No significance test was run.")
    return " ".join(filter(None, sentences))


def settings(job: Job) -> dict[str, str]:
    settings = {}
    for definition in job.algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        has_value = job.given(name) or definition.defaultValue() is not None
        unused = name == "BAND" and not job.given("RASTER")
        if name in _LOOKS or unused or definition.isDestination() or not has_value:
            continue
        if kind in ("source", "raster"):
            value = _input_in_words(job, name)
        elif kind == "crs":
            if not job.crs(name).isValid():
                continue
            value = job.crs(name).userFriendlyIdentifier()
        elif kind == "extent":
            box = job.found("Extent", name)
            sides = box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum()
            value = "{:.12g} to {:.12g} by {:.12g} to {:.12g}".format(*sides)
        elif kind == "boolean":
            value = "yes" if job.flag(name) else "no"
        elif kind == "enum":
            value = definition.options()[job.choice(name)]
        elif isinstance(job.parameters.get(name), list):
            value = ", ".join(job.parameters[name])
        else:
            value = job.text(name)
        settings[definition.description()] = without_credentials(value)
    return settings


def _input_in_words(job: Job, name: str) -> str:
    """Its name, and whatever limits which of its features were used."""
    layer, source, limits = job.layer_of(name), job.parameters[name], []
    if getattr(source, "selectedFeaturesOnly", False):
        limits.append("selected features")
    subset = layer.subsetString() if hasattr(layer, "subsetString") else ""
    filters = subset, getattr(source, "filterExpression", "")
    limits += [f"where {test}" for test in filters if test]
    if getattr(source, "featureLimit", -1) >= 0:
        limits.append(f"at most {counted(source.featureLimit, 'feature')}")
    title = job.name_of(name)
    return f"{title} ({'; '.join(limits)})" if limits else title
