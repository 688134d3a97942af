"""Making files, and looking at what is on the disk."""

from pointrose.algorithms.framework.saving.gdal_errors import opened
from qgis.core import QgsVectorFileWriter


def save(layer, path, table="trees"):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = table
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.CreateOrOverwriteLayer
    path.parent.mkdir(exist_ok=True)
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), layer.transformContext(), options)
    return path


def table_in(path, name):
    escaped = str(path).replace("'", "\\'")
    return f"ogr:dbname='{escaped}' table=\"{name}\" (geom)"


def contents(folder):
    """Every file's bytes, and every folder."""
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def rows_in(path):
    database = opened(path, "VECTOR")
    tables = map(database.GetLayer, range(database.GetLayerCount())) if database else ()
    return {table.GetName(): [row.ExportToJson() for row in table] for table in tables}
