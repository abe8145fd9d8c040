"""Site classes, site coefficients and the seismic design category of SNI 1726 and ASCE 7-16.

A site class is given as a word, an array of words, or an array of indices into ``SITE_CLASSES``.
"""

import re
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from georisk.arrays import Floats, Ints
from georisk.errors import InputError, did_you_mean
from georisk.parameters import parameter_rows

Code = Literal["sni1726:2019", "sni1726:2012", "asce7-16"]
RiskCategory = Literal["I", "II", "III", "IV"]

DEFAULT_CODE: Code = "sni1726:2019"
SITE_CLASSES = ("SA", "SB", "SC", "SD", "SE", "SF")
DESIGN_CATEGORIES = ("A", "B", "C", "D", "E", "F")
RISK_CATEGORIES: tuple[RiskCategory, ...] = ("I", "II", "III", "IV")
NO_CLASS, UNKNOWN_CLASS = -1, -2

_FILLER = re.compile(r"\b(kelas|situs|site|class|nehrp)\b")
# A float32 raster holds 0.2 as 0.20000000298 and 0.7 as 0.69999998808.
_LIMIT_DECIMALS = 6


def class_index(word: str | None) -> int:
    """The index of ``SD``, ``D``, ``tanah sedang`` or ``SD (tanah sedang)``, in any letter case.

    A blank gives ``NO_CLASS``; any other word, or two that disagree, ``UNKNOWN_CLASS``.
    """
    if word is None or not word.strip(" \t\xa0-"):
        return NO_CLASS
    parts = re.findall(r"\w+", _FILLER.sub(" ", word.lower().replace("_", " ")))
    known = _class_words()
    if " ".join(parts) in known:
        return known[" ".join(parts)]
    for cut in range(1, len(parts)):
        head, tail = known.get(" ".join(parts[:cut])), known.get(" ".join(parts[cut:]))
        if head is not None and head == tail:
            return head
    return UNKNOWN_CLASS


def class_name(word: str) -> str:
    """``SA`` to ``SF`` for any name of a site class."""
    index = class_index(word)
    if index < 0:
        raise InputError(f"'{word}' is not a site class. Choose from: {', '.join(SITE_CLASSES)}.")
    return SITE_CLASSES[index]


def class_from_vs30(vs30_m_s: ArrayLike, code: str = DEFAULT_CODE) -> Ints:
    """Class indices; a value on a boundary takes the softer class, NaN gives ``NO_CLASS``."""
    vs30_m_s, row = np.asarray(vs30_m_s, dtype=float), code_rules(code)
    limits = [float(row[f"{name}_above_m_s"]) for name in ("sd", "sc", "sb", "sa")]
    index = SITE_CLASSES.index("SE") - np.searchsorted(limits, vs30_m_s, side="left")
    return np.where(vs30_m_s > 0, index, NO_CLASS).astype(np.int8)


def site_coefficients(
    ss_g: ArrayLike, s1_g: ArrayLike, site_class: ArrayLike, code: str = DEFAULT_CODE
) -> tuple[Floats, Floats]:
    """Fa and Fv. NaN where the code gives none: class SF, and ASCE 7-16's site-study cells.

    >>> fa, fv = site_coefficients(1.3489, 0.56, "SE")
    >>> round(float(fa), 4), round(float(fv), 4)
    (0.8604, 2.08)
    """
    index = _indices(site_class)
    return _coefficient("fa", ss_g, index, code), _coefficient("fv", s1_g, index, code)


def pga_coefficient(pga_g: ArrayLike, site_class: ArrayLike, code: str = DEFAULT_CODE) -> Floats:
    """F_PGA. NaN for class SF."""
    return _coefficient("fpga", pga_g, _indices(site_class), code)


def design_category_index(
    sds_g: ArrayLike, sd1_g: ArrayLike, s1_g: ArrayLike, risk_category: str | int = "II"
) -> Ints:
    """Indices into ``DESIGN_CATEGORIES``; -1 where an input is unknown."""
    column = "risk_iv" if risk_category_name(risk_category) == "IV" else "risk_i_to_iii"
    sds, sd1, s1 = (np.round(np.asarray(v, float), _LIMIT_DECIMALS) for v in (sds_g, sd1_g, s1_g))
    index = np.full(np.broadcast(sds, sd1, s1).shape, -1, np.int8)
    for row in parameter_rows(__package__, "design_categories.csv"):
        reached = (
            (sds >= float(row["sds_g"])) | (sd1 >= float(row["sd1_g"])) | (s1 >= float(row["s1_g"]))
        )
        np.copyto(index, DESIGN_CATEGORIES.index(row[column]), where=reached)
    np.copyto(index, -1, where=np.isnan(sds + sd1 + s1))
    return index


def design_category(
    sds_g: ArrayLike, sd1_g: ArrayLike, s1_g: ArrayLike, risk_category: str | int = "II"
) -> NDArray[np.str_]:
    """The seismic design category, ``A`` to ``F``; empty where an input is unknown.

    Numbers give one string, arrays an array. ``s1_g`` is the mapped rock value.
    """
    return np.array([*DESIGN_CATEGORIES, ""])[
        design_category_index(sds_g, sd1_g, s1_g, risk_category)
    ]


def risk_category_name(value: object) -> RiskCategory:
    """``I`` to ``IV`` from a Roman or Arabic numeral."""
    for number, name in enumerate(RISK_CATEGORIES, 1):
        if str(value).strip().upper() in (name, str(number)):
            return name
    raise InputError(f"'{value}' is not a risk category. Choose from: I, II, III, IV.")


def code_name(word: str) -> str:
    """Our name for a code, however it is spaced: ``SNI 1726-2019`` is ``sni1726:2019``."""
    names = [row["code"] for row in parameter_rows(__package__, "codes.csv")]
    for name in names:
        if re.sub(r"[\W_]", "", name) == re.sub(r"[\W_]", "", word.lower()):
            return name
    # No nearest match: another edition is spelt almost alike and has other tables.
    raise InputError(f"'{word}' is not a code that georisk has. {did_you_mean('', names)}")


def code_rules(code: str) -> dict[str, str]:
    """A code's title, Vs30 limits and rule for unknown soil."""
    name = code_name(code)
    return next(row for row in parameter_rows(__package__, "codes.csv") if row["code"] == name)


@cache
def _class_words() -> dict[str, int]:
    return {
        word: SITE_CLASSES.index(row["site_class"])
        for row in parameter_rows(__package__, "site_class_words.csv")
        for word in row["words"].split("|")
    }


def _indices(site_class: ArrayLike) -> Ints:
    given = np.asarray(site_class)
    if given.dtype.kind in "iu":
        return given
    words, inverse = np.unique(given.astype(str), return_inverse=True)
    found = np.array([SITE_CLASSES.index(class_name(word)) for word in words], dtype=np.int8)
    return found[inverse].reshape(given.shape)


def _coefficient(factor: str, rock_g: ArrayLike, index: Ints, code: str) -> Floats:
    rock, index = np.broadcast_arrays(np.asarray(rock_g, dtype=float), index)
    result = np.full(rock.shape, np.nan)
    table = (code_name(code), factor)
    for row in parameter_rows(__package__, "site_coefficients.csv"):
        if (row["code"], row["factor"]) != table:
            continue
        here = index == SITE_CLASSES.index(row["site_class"])
        if row["study_from_g"]:
            here &= rock.round(_LIMIT_DECIMALS) < float(row["study_from_g"])
        levels, values = (np.array(row[key].split(), float) for key in ("rock_g", "values"))
        result[here] = np.interp(rock[here], levels, values)
    return result[()]
