"""What every algorithm stands on. QGIS loads it at start-up, so it needs no scientific library."""
