import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from georisk.hazard.spectrum import CodeSpectrum
from georisk.shaking import Event, Shaking
from georisk.vulnerability.curves import CurveSet, Lognormal, Tabulated
from georisk.vulnerability.equivalent_pga import equivalent_pga_typology
from georisk.vulnerability.fragility import DAMAGE_STATES
from georisk.vulnerability.intensity import level_of


def flat(*values):
    curves = tuple(Tabulated((0, 1), (value, value)) for value in values)
    return CurveSet("pga", curves, tuple(f"ds{n}" for n in range(1, len(values) + 1)))


def at(pga_g, sa03_g, sa10_g, magnitude=7.0, **other):
    arrays = (np.array([value]) for value in (pga_g, sa03_g, sa10_g))
    return Shaking(*arrays, Event.of(magnitude), {k: np.array([v]) for k, v in other.items()})


def test_moments_give_the_lognormal_that_has_them():
    curve = Lognormal.from_moments(0.4, 0.3)
    reference = stats.lognorm(curve.beta, scale=curve.median)
    assert (reference.mean(), reference.std()) == pytest.approx((0.4, 0.3))
    assert curve(np.array([0.1, 0.9])) == pytest.approx(reference.cdf([0.1, 0.9]))


def test_a_table_is_zero_below_flat_above_and_keeps_unknowns():
    curves = CurveSet("pga", (Tabulated((0.1, 0.3), (0.2, 0.6)),), ("loss",))
    found = curves.exceedance(np.array([0.09, 0.1, 0.2, 5, np.nan]))[0]
    assert found == pytest.approx([0, 0.2, 0.4, 0.6, np.nan], nan_ok=True)


def test_factors_move_a_tabulated_lognormal_as_they_move_the_lognormal():
    levels, shown = np.geomspace(0.01, 10, 400), np.array([0.2, 0.6, 1.5])
    table = Tabulated(tuple(levels), tuple(stats.lognorm(0.6, scale=0.4).cdf(levels)))
    for median_factor, beta_factor in ((1.5, 1), (1.5, 0.5), (0.7, 1.4)):
        wanted = stats.lognorm(0.6 * beta_factor, scale=0.4 * median_factor).cdf(shown)
        for curve in (table, Lognormal(0.4, 0.6)):
            assert curve.scaled(median_factor, beta_factor)(shown) == pytest.approx(
                wanted, abs=1e-4
            )


def test_where_curves_cross_the_worse_state_keeps_its_share():
    curves = flat(0.5, 0.2, 0.3)
    assert curves.exceedance(np.array([0.5]))[:, 0] == pytest.approx([0.6, 0.3, 0.3])
    assert curves.crossing()[:2] == ("ds2", "ds3")
    assert curves.crossing().excess == pytest.approx(0.1)


def test_lognormal_curves_that_cross_only_far_out_are_not_reported():
    def pair(beta):
        return CurveSet("pga", (Lognormal(0.2, 0.6), Lognormal(0.4, beta)), ("a", "b"))

    assert pair(0.65).crossing() is None
    assert pair(1.4).crossing().level < 0.119  # they meet at 0.2 * 2 ** -0.75


@given(st.lists(st.floats(0, 1), min_size=1, max_size=6))
def test_any_curves_give_four_ordered_probabilities(values):
    curves = flat(*values)
    found = curves.in_four_states(curves.exceedance(np.array([0.5])))[:, 0]
    assert (np.diff([1, *found, 0]) <= 0).all()


@pytest.mark.parametrize(
    ("values", "wanted"),
    [
        ((0.3,), (0.3, 0.3, 0.3, 0.3)),
        ((0.8, 0.3), (0.8, 0.8, 0.3, 0.3)),
        ((0.8, 0.5, 0.3), (0.8, 0.5, 0.3, 0.3)),
        ((0.9, 0.8, 0.5, 0.3, 0.1), (0.9, 0.8, 0.5, 0.3)),
    ],
)
def test_other_numbers_of_states(values, wanted):
    assert flat(*values).in_four_states(np.array(values)) == pytest.approx(wanted)


def test_states_with_our_names_keep_their_meaning():
    curves = CurveSet("pga", flat(0.8, 0.3).curves, ("Extensive", "Complete"))
    assert curves.places == (2, 3)


@pytest.mark.parametrize("period_s", [0.05, 0.2, 0.5, 0.8, 2.0, 6.0])
def test_other_periods_follow_the_code_spectrum(period_s):
    found = level_of(f"sa({period_s})", at(0.32, 0.8, 0.5))
    assert found == pytest.approx(CodeSpectrum(0.8, 0.5).sa_g(period_s))


def test_given_measures_win_and_others_are_made_or_unknown():
    assert level_of("sa(0.6)", at(0.3, 0.8, 0.5, **{"sa(0.6)": 0.1})) == 0.1
    assert level_of("sa(4.0)", at(0.3, 0.8, 0.5, 5.0)) == pytest.approx(0.5 / 16)
    assert level_of("sa(0.6)", at(0.0, 0.0, 0.0)) == 0
    assert level_of("mmi", at(0.3, 0.8, 0.5, mmi=6.0)) == 6
    # Worden and others (2012): MMI = -1.60 + 3.70 log10(PGA in gal).
    assert level_of("mmi", at(0.3, 0.8, 0.5)) == pytest.approx(7.534, abs=0.002)
    assert np.isnan(level_of("pgv", at(0.3, 0.8, 0.5)))


def test_equivalent_pga_curves_are_the_published_ones(shared):
    with (shared / "hazus" / "fragility_pga.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 128
    for row in rows:
        typology = equivalent_pga_typology(row["building_type"], row["design_level"])
        wanted = [(float(row[f"median_{s}_g"]), float(row[f"beta_{s}"])) for s in DAMAGE_STATES]
        assert [(c.median, c.beta) for c in typology.fragility.curves] == wanted
