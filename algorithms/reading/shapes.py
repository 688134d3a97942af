"""INPUT as lines or polygons, where a tool takes any geometry."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsWkbTypes

from ...core import limits
from ...core.marks.shapes import Shapes
from ..framework.job import Job
from .features import Records, features, fetcher
from .frame import Frame
from .table_points import layer_crs
from .tables import has_geometry


@dataclass(frozen=True)
class Features:
    """Of a whole run, in the layer's own coordinates."""

    shapes: Shapes
    kind: Any  # of geometry
    wkb: list[bytes]

    @classmethod
    def read(cls, job: Job) -> Features | None:
        """None for points. Otherwise the features' middles become the run's points."""
        if not has_geometry(job, "INPUT"):
            return None
        source = job.source("INPUT")
        if QgsWkbTypes.geometryType(source.wkbType()) == QgsWkbTypes.GeometryType.PointGeometry:
            return None
        limits.check_count(source.featureCount(), limits.MAX_POINTS, "features", "Analyse a part.")
        ids, wkb, straight = [], [], []
        for feature in features(job, source, QgsFeatureRequest().setNoAttributes()):
            geometry = feature.geometry()
            ids.append(feature.id())
            wkb.append(own := bytes(geometry.asWkb()))
            if geometry.requiresConversionToStraightSegments():
                geometry.convertToStraightSegment()
                own = bytes(geometry.asWkb())
            straight.append(own)
        shapes = Shapes.from_wkb(job.watched(straight))
        if not len(shapes.sizes):
            return None
        crs, attributes = layer_crs(job, source.sourceCrs()), fetcher(job, source, np.array(ids))
        records = Records(job.name_of("INPUT"), crs, shapes.middles(), source.fields(), attributes)
        job.memory["records"] = records.in_memory()
        return cls(shapes, source.wkbType(), wkb)

    def on_plane(self, job: Job, frame: Frame) -> Shapes:
        """Those of one group's `job`."""
        return (self.shapes if job.rows is None else self.shapes.take(job.rows)).moved(
            frame.to_plane
        )
