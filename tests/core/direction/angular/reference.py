"""Rosenberg (2004) written out slowly, sharing nothing with the package."""

import math

import numpy as np
from shapely.geometry import LineString


def ray_area(polygon, focus, degrees, low=0.0, high=math.inf):
    west, south, east, north = polygon.bounds
    reach, total = 2 * math.hypot(east - west, north - south), 0.0
    for angle in (math.radians(degrees), math.radians(degrees + 180)):
        end = focus[0] + reach * math.cos(angle), focus[1] + reach * math.sin(angle)
        inside = polygon.intersection(LineString([tuple(focus), end]))
        for stretch in getattr(inside, "geoms", [inside]):
            t = [min(max(math.dist(focus, c), low), high) for c in stretch.coords] or [0]
            total += max(t) ** 2 - min(t) ** 2
    return total


def counts(points, focus, low=0.0, high=math.inf, width=1):
    found = np.zeros(round(180 / width), int)
    for dx, dy in (points - focus).tolist():
        if low < math.sqrt(dx * dx + dy * dy) <= high:
            angle = round(math.degrees(math.atan2(dy, dx)), 9)
            found[math.floor(angle / width + 0.5) % len(found)] += 1
    return found


def top_hat(x):
    return 2 if abs(x) < 0.5 else -1 if 0.5 < abs(x) < 1.5 else 0


def transforms(points, foci, polygon, low=0.0, high=math.inf):
    """W by focus, scale and direction."""
    areas = [[ray_area(polygon, f, k, low, high) for k in range(180)] for f in foci]
    y = np.array([counts(points, f, low, high) for f in foci]) / areas
    g = np.array(
        [[top_hat(((d + 90) % 180 - 90) / b) / b for d in range(180)] for b in range(1, 46)]
    )
    return np.stack([y @ np.roll(g, i, axis=1).T for i in range(180)], axis=-1)
