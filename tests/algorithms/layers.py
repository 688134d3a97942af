"""Making input layers, and looking at outputs."""

import numpy as np
from osgeo import gdal
from pointrose.algorithms.framework.qt import make_field
from pointrose.scripts.render_map import render
from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsVectorLayer


def layer_of(kind, wkts, crs="", name="layer", **columns):
    layer = QgsVectorLayer(kind, name, "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs))
    columns = {key: np.asarray(values).tolist() for key, values in columns.items()}
    kinds = [np.asarray([v for v in c if v is not None]).dtype.kind for c in columns.values()]
    layer.dataProvider().addAttributes([make_field(*field) for field in zip(columns, kinds)])
    layer.updateFields()
    features = []
    for index, wkt in enumerate(wkts):
        features.append(QgsFeature(layer.fields()))
        features[-1].setAttributes([values[index] for values in columns.values()])
        if wkt:
            features[-1].setGeometry(QgsGeometry.fromWkt(wkt))
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def point_wkts(points):
    return [f"Point ({x!r} {y!r})" for x, y in np.asarray(points, float).tolist()]


def point_layer(points, crs="", **columns):
    return layer_of("Point", point_wkts(points), crs, **columns)


def polygon_layer(*polygons, crs="", **columns):
    return layer_of("MultiPolygon", [polygon.wkt for polygon in polygons], crs, **columns)


def table_layer(**columns):
    return layer_of("None", [None] * len(next(iter(columns.values()))), **columns)


def read_raster(path):
    """(band, row, column) from the north-west with NaN for nodata, and the x and y of cells."""
    image = gdal.Open(str(path))
    shape = image.RasterCount, image.RasterYSize, image.RasterXSize
    values = np.frombuffer(image.ReadRaster(buf_type=gdal.GDT_Float64), float).reshape(shape)
    west, width, _, north, _, height = image.GetGeoTransform()
    x, y = west + width * (np.arange(shape[2]) + 0.5), north + height * (np.arange(shape[1]) + 0.5)
    return np.where(values < -1e38, np.nan, values), *np.meshgrid(x, y)


def pixels(image):
    data = image.constBits().asstring(image.sizeInBytes())
    return np.frombuffer(data, np.uint8).reshape(image.height(), image.width(), 4)[..., :3]


def painted(layer, colour, width=500):
    """The rows and columns of the pixels that QGIS paints in about this colour."""
    wanted = [int(colour[i : i + 2], 16) for i in (5, 3, 1)]
    return np.nonzero(np.abs(pixels(render([layer], width)) - np.array(wanted)).max(axis=-1) < 30)


def drawn_direction(layer, colour, width=500):
    """The long axis of those pixels, in degrees."""
    row, column = painted(layer, colour, width)
    assert len(row) > 20
    x, y = np.linalg.eigh(np.cov(column, -row))[1][:, 1]
    return np.degrees(np.arctan2(y, x)) % 180


def write_raster(path, values, cell=(1, 1), corner=(0, 0), crs="", nodata=-9999, kind="Float64"):
    """`values` with row 0 in the south, and NaN for nodata."""
    rows, columns = values.shape
    image = gdal.GetDriverByName("GTiff").Create(
        str(path), columns, rows, 1, gdal.GetDataTypeByName(kind)
    )
    image.SetGeoTransform((corner[0], cell[0], 0, corner[1] + rows * cell[1], 0, -cell[1]))
    image.SetProjection(QgsCoordinateReferenceSystem(crs).toWkt())
    band = image.GetRasterBand(1)
    band.SetNoDataValue(nodata)
    pixels = np.where(np.isnan(values), nodata, values)[::-1].astype(float).tobytes()
    band.WriteRaster(0, 0, columns, rows, pixels, buf_type=gdal.GDT_Float64)
    image.FlushCache()
    return str(path)
