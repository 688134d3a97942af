"""Tables as people write them: files, headers, column names, numbers and angles. No QGIS."""
