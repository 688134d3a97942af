"""Parameters, each with its help, and the groups of them that several algorithms share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
ANY = QgsProcessing.SourceType.TypeVectorAnyGeometry
# Any vector layer. Listed beside another type, it would hide tables from a dialog's dropdown.
TABLE = QgsProcessing.SourceType.TypeVector
KERNELS = ("Gaussian", "Exponential", "Laplace", "Uniform", "Epanechnikov", "Biweight")
PLOT_UNITS = ("m", "km", "cm", "mm", "µm", "ft", "pixels")
WAVELETS = ("French top hat", "Mexican hat", "Haar", "Morlet", "Sine")

_ADVANCED = Parameter.Flag.FlagAdvanced


def advanced(parameter: Parameter) -> Parameter:
    parameter.setFlags(parameter.flags() | _ADVANCED)
    return parameter


def is_advanced(parameter: Parameter) -> bool:
    return bool(parameter.flags() & _ADVANCED)


def takes_a_table(parameter: Parameter) -> bool:
    return parameter.type() == "source" and int(TABLE) in map(int, parameter.dataTypes())


def _with_help(parameter: Parameter, help: str) -> Parameter:
    parameter.setHelp(help)
    return parameter


def source(name: str, label: str, help: str, *kinds: Any, optional: bool = False) -> Parameter:
    parameter = QgsProcessingParameterFeatureSource(name, label, list(kinds), optional=optional)
    return _with_help(parameter, help)


def number(
    name: str, label: str, help: str, default: float | None, low: float = 0, high: float = 1e300
) -> Parameter:
    """A real number; optional if it has no default."""
    kind = QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None, low)
    if high < 1e300:
        parameter.setMaximum(high)
    return _with_help(parameter, help)


def integer(name: str, label: str, help: str, default: int | None, low: int = 0) -> Parameter:
    """A whole number; optional if it has no default. ``core`` holds the upper limits."""
    kind = QgsProcessingParameterNumber.Type.Integer
    parameter = QgsProcessingParameterNumber(name, label, kind, default, default is None, low)
    return _with_help(parameter, help)


def distance(name: str, label: str, help: str, default: float | None = None) -> Parameter:
    """A length. QGIS's own distance parameter would offer degrees on a longitude/latitude layer."""
    return number(name, f"{label} (layer units; metres for lon/lat)", help, default)


def choice(name: str, label: str, help: str, options: Sequence[str], default: int = 0) -> Parameter:
    return _with_help(QgsProcessingParameterEnum(name, label, list(options), False, default), help)


def tick(name: str, label: str, help: str, default: bool = False) -> Parameter:
    return _with_help(QgsProcessingParameterBoolean(name, label, default, True), help)


def text(name: str, label: str, help: str) -> Parameter:
    return _with_help(QgsProcessingParameterString(name, label, optional=True), help)


def field(
    name: str,
    label: str,
    help: str,
    optional: bool = True,
    several: bool = False,
    of: str = "INPUT",
) -> Parameter:
    """A field of any type, since numbers often arrive as text."""
    parameter = QgsProcessingParameterField(
        name, label, None, of, allowMultiple=several, optional=optional
    )
    return _with_help(parameter, help)


def sink(name: str, label: str, help: str, kind: Any = TABLE, default: bool = False) -> Parameter:
    parameter = QgsProcessingParameterFeatureSink(name, label, kind, None, True, default)
    return _with_help(parameter, help)


def raster_destination(name: str, label: str, help: str, default: bool = False) -> Parameter:
    parameter = QgsProcessingParameterRasterDestination(name, label, None, True, default)
    return _with_help(parameter, help)


def file(name: str, label: str, help: str, kinds: str, default: bool = False) -> Parameter:
    parameter = QgsProcessingParameterFileDestination(name, label, kinds, None, True, default)
    return _with_help(parameter, help)


def report() -> Iterator[Parameter]:
    label = "Folder to save everything in"
    yield _with_help(
        QgsProcessingParameterFolderDestination("FOLDER", label, None, True, False),
        "It gets the report, the figures, the rasters, and one GeoPackage with the layers and "
        "their styles. Without it, the results last only until QGIS is closed.",
    )
    help = "The result in words and figures, with paragraphs for a paper."
    yield file("REPORT", "Report", help, "HTML files (*.html)", default=True)
    folder = QgsProcessingParameterFolderDestination("FIGURES", "Figures", None, True, False)
    yield _with_help(
        folder, "A folder for the report's figures as SVG and PDF, at a journal's width."
    )


def numbers(**labels: str) -> Iterator[QgsProcessingOutputNumber]:
    """Number outputs, for a model to branch on."""
    return (QgsProcessingOutputNumber(name, label) for name, label in labels.items())


def flag(name: str, label: str) -> QgsProcessingOutputBoolean:
    return QgsProcessingOutputBoolean(name, label)


def words(name: str, label: str) -> QgsProcessingOutputString:
    return QgsProcessingOutputString(name, label)


def verdict() -> QgsProcessingOutputString:
    return words("VERDICT", "The result in a sentence")


def points(optional: bool = False) -> Iterator[Parameter]:
    help = "A point layer, or a table with coordinate columns such as x and y, or lon and lat."
    yield source("INPUT", "Points", help, TABLE, optional=optional)
    yield from coordinate_fields()


def coordinate_fields() -> Iterator[Parameter]:
    for axis in "XY":
        help = "For a table whose coordinate columns are not recognised by their names."
        yield advanced(field(f"{axis}_FIELD", f"{axis} field", help))
    yield from table_crs()


def table_crs() -> Iterator[Parameter]:
    help = (
        "The coordinate reference system of a table's columns, or of a layer that has none. If it "
        "is empty, longitudes and latitudes are taken as WGS 84, and anything else as plot "
        "coordinates."
    )
    parameter = QgsProcessingParameterCrs("TABLE_CRS", "CRS of the table", optional=True)
    yield advanced(_with_help(parameter, help))
    help = (
        "Tick this for points with no CRS that were measured on a photograph, scan or microscope "
        "image, with y counted from the top. North is then the top of that image."
    )
    yield advanced(tick("Y_DOWN", "Y runs downwards, as in an image", help))
    help = (
        "What plot coordinates were measured in, so that sentences and figures can name it. It "
        "changes no number, and is not used if the data have a CRS."
    )
    label = "Unit of coordinates with no CRS"
    unit = QgsProcessingParameterEnum("PLOT_UNIT", label, list(PLOT_UNITS), optional=True)
    yield advanced(_with_help(unit, help))


def choosing_area(things: str) -> Iterator[Parameter]:
    """For a tool to which the ground that was searched is no matter."""
    help = f"Only the {things} within these polygons are used. Empty uses them all."
    yield source("STUDY_AREA", "Study area", help, POLYGONS, optional=True)
    yield advanced(extent())


def study_area(*, folded: bool = True) -> Iterator[Parameter]:
    """The extent is `folded` under Advanced in a dialog that is long already."""
    help = (
        "The ground that was searched: polygons of any shape, which are dissolved. For a "
        f"rectangle you can give an extent instead{', under Advanced' * folded}. With neither, the "
        "points' convex hull is used."
    )
    yield source("STUDY_AREA", "Study area", help, POLYGONS, optional=True)
    yield advanced(extent()) if folded else extent()


def extent() -> Parameter:
    help = (
        "A rectangle in place of the study area: west, east, south, north, such as 0,100,0,50. "
        "Type the plot's own limits, or draw them on the map."
    )
    label = "Or the extent of a rectangular plot"
    return _with_help(QgsProcessingParameterExtent("EXTENT", label, optional=True), help)


def raster_layer(name: str, label: str, help: str, optional: bool = True) -> Parameter:
    return _with_help(QgsProcessingParameterRasterLayer(name, label, optional=optional), help)


def group_field(kinds: str) -> Iterator[Parameter]:
    help = (
        f"A field that names groups, such as {kinds}. Each is analysed on its own, with one report "
        "for all."
    )
    yield field("GROUP_FIELD", "Analyse separately by", help)
    yield group_classes()


def group_classes() -> Parameter:
    help = (
        "For a group field of numbers: how many classes (4), their limits (10, 20, 40) or their "
        "width (every 10). For dates: year, quarter, month, week, day, month of the year, or the "
        "dates at which to cut. Empty makes each value a group, unless most would be too small."
    )
    return advanced(text("GROUP_CLASSES", "Classes of the group field", help))


def guides() -> Parameter:
    help = "The rings, compass, axes and captions of the diagrams on the map."
    return sink("GUIDES", "Guides", help, POLYGONS, default=True)


def placement() -> Parameter:
    help = "Pictures by direction and scale are not maps. Beside the study area they hide nothing."
    options = "Beside the study area", "On the data"
    return added_later(advanced(choice("PLACEMENT", "Where diagrams are drawn", help, options)))


def summary() -> Parameter:
    help = "The result as a table, with a row for each group or one for the whole run."
    return sink("SUMMARY", "Summary", help, default=True)


def raster(label: str, help: str, optional: bool = False) -> Iterator[Parameter]:
    yield raster_layer("RASTER", label, help, optional)
    band = QgsProcessingParameterBand("BAND", "Band", 1, "RASTER", optional=True)
    yield advanced(_with_help(band, "The band of the raster to analyse."))


def points_or_raster(holding: str = "values") -> Iterator[Parameter]:
    yield from points(optional=True)
    help = f"A grid of {holding} to analyse in place of points. Nodata is outside the study area."
    yield from raster("Or a raster", help, optional=True)
    yield from study_area()
    yield distance(
        "CELL_SIZE",
        "Cell size",
        "Points are counted in cells of this size; empty chooses it from the data. A raster's "
        "own cells are summed in blocks if it is larger than they are.",
    )


def scale_range(count: int) -> Iterator[Parameter]:
    empty = "Empty chooses it from the data."
    yield distance("MIN_SCALE", "Smallest scale", f"A wavelength of two cells or more. {empty}")
    yield distance("MAX_SCALE", "Largest scale", f"A wavelength that fits in the area. {empty}")
    help = "They are evenly spaced in their logarithm."
    yield advanced(integer("N_SCALES", "Number of scales", help, count, low=1))


def seed() -> Parameter:
    help = "The same input and seed always give the same result."
    return advanced(integer("SEED", "Random seed", help, 0))


def alpha() -> Parameter:
    help = "The accepted chance of calling something significant that is not there."
    return advanced(number("ALPHA", "Significance level", help, 0.05, 1e-5, 0.5))


def added_later(parameter: Parameter) -> Parameter:
    """Optional, so that a model saved before it existed stays valid."""
    parameter.setFlags(parameter.flags() | Parameter.Flag.FlagOptional)
    return parameter


def simulation_test(
    help: str = "More give a finer p-value. Use 999 for publication; 0 skips the test.",
) -> Iterator[Parameter]:
    yield integer("REPLICATES", "Simulations to compare with (replicates)", help, 99)
    yield alpha()
    yield seed()
    help = "Such as tcp://host:8786, to run the replicates elsewhere. Empty uses this computer."
    yield advanced(text("SCHEDULER", "Dask scheduler", help))
