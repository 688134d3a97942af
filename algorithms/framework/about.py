"""The plugin's own files, and the papers it implements."""

from __future__ import annotations

import configparser
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

ROSENBERG = (
    "Rosenberg, M.S. (2004) Wavelet analysis for detecting anisotropy in point patterns. "
    "Journal of Vegetation Science 15: 277-284."
)
MATEU_NICOLIS = (
    "Mateu, J. and Nicolis, O. (2012) Multiresolution analysis of spatial patterns to detect "
    "dominant directions. GRASPA Working Paper 44."
)
RENSHAW_FORD = (
    "Renshaw, E. and Ford, E.D. (1984) The description of spatial pattern using two-dimensional "
    "spectral analysis. Vegetatio 56: 75-85."
)
DETTO_MULLER_LANDAU = (
    "Detto, M. and Muller-Landau, H.C. (2013) Fitting ecological process models to spatial "
    "patterns using scalewise variances and moment equations. American Naturalist 181: E68-E82."
)
DALE_FORTIN = (
    "Dale, M.R.T. and Fortin, M.-J. (2014) Spatial Analysis: A Guide for Ecologists, 2nd edition, "
    "chapter 5. Cambridge University Press."
)
FRY = (
    "Fry, N. (1979) Random point distributions and strain measurement in rocks. Tectonophysics 60: "
    "89-105."
)
FISHER = "Fisher, N.I. (1993) Statistical Analysis of Circular Data. Cambridge University Press."
YUILL = (
    "Yuill, R.S. (1971) The standard deviational ellipse: an updated tool for spatial description. "
    "Geografiska Annaler B 53: 28-39."
)
VECCHIA = (
    "Vecchia, A.V. (1988) Estimation and model identification for continuous spatial processes. "
    "Journal of the Royal Statistical Society B 50: 297-312."
)
RIPLEY = (
    "Ripley, B.D. (1977) Modelling spatial patterns. Journal of the Royal Statistical Society B "
    "39: 172-212."
)
MYLLYMAKI = (
    "Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017) Global envelope "
    "tests for spatial processes. Journal of the Royal Statistical Society B 79: 381-404."
)
BENJAMINI_HOCHBERG = (
    "Benjamini, Y. and Hochberg, Y. (1995) Controlling the false discovery rate. Journal of the "
    "Royal Statistical Society B 57: 289-300."
)
PERRY = f"The method of Perry (1995) and Perry et al. (1999), as set out in {DALE_FORTIN}"
PERRY_DIXON = (
    "Perry, J.N. and Dixon, P.M. (2002) A new method to measure spatial association for ecological "
    "count data. Ecoscience 9: 133-141. The test is that of Dutilleul, P. (1993) Modifying the t "
    "test for assessing the correlation between two spatial processes. Biometrics 49: 305-314."
)


def in_text(citation: str) -> str:
    """The papers in a `citation`, as a sentence names them."""
    names = {
        ROSENBERG: "Rosenberg 2004",
        MATEU_NICOLIS: "Mateu and Nicolis 2012",
        RENSHAW_FORD: "Renshaw and Ford 1984",
        DETTO_MULLER_LANDAU: "Detto and Muller-Landau 2013",
        PERRY: "Perry 1995; Perry et al. 1999",
        DALE_FORTIN: "Dale and Fortin 2014",
        PERRY_DIXON: "Perry and Dixon 2002; Dutilleul 1993",
        FISHER: "Fisher 1993",
        YUILL: "Yuill 1971",
        RIPLEY: "Ripley 1977",
        MYLLYMAKI: "Myllymäki et al. 2017",
        BENJAMINI_HOCHBERG: "Benjamini and Hochberg 1995",
    }
    return "; ".join(short for full, short in names.items() if full in citation)


def icon_path(name: str) -> str:
    return str(ROOT / "icons" / f"{name}.svg")


def version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]
