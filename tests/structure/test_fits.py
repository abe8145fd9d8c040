import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from georisk.errors import InputError
from georisk.structure.conversion import capacity_spectrum, modal_factors
from georisk.structure.fits import fit_bilinear, fit_trilinear, up_to_ultimate
from georisk.structure.thresholds import barbat_thresholds, total_beta, trilinear_rule


def curve(*points):
    return tuple(np.array([(0, 0), *points], dtype=float).T)


def test_modal_factors_of_a_straight_mode_with_equal_floors():
    floors = 7
    factors = modal_factors([40] * floors, -0.01 * np.arange(1, floors + 1))
    assert factors.participation_factor == pytest.approx(3 * floors / (2 * floors + 1))
    assert factors.modal_mass_ratio == pytest.approx(1.5 * (floors + 1) / (2 * floors + 1))


def test_capacity_spectrum_divides_by_the_two_factors():
    sd_mm, sa_g = capacity_spectrum(
        np.array([60.0]), np.array([180.0]), 1000, modal_factors([1, 1], [0.5, 1])
    )
    assert (sd_mm[0], sa_g[0]) == pytest.approx((50, 0.2))


def test_bilinear_yield_of_a_parabola_is_at_a_third():
    # y = 2x - x^2 on [0, 1]: area 2/3 and slope 2, so dy = (4/3 - 1) / (2 - 1).
    x = np.linspace(0, 1, 4001)
    fit = fit_bilinear(x, 2 * x - x**2)
    assert (fit.yield_x, fit.yield_y) == pytest.approx((1 / 3, 2 / 3), rel=0.015)


def test_a_straight_curve_does_not_yield_and_has_no_barbat_thresholds():
    fit = fit_bilinear(*curve((1, 3.0001), (2, 5.9999), (3, 9)))
    assert fit.yield_x == 3
    with pytest.raises(InputError, match="does not yield"):
        barbat_thresholds(fit.yield_x, fit.ultimate_x)


@pytest.mark.parametrize("last", [(30, 7), (30, 5), (400, 9)])
def test_trilinear_fit_recovers_a_trilinear_curve(last):
    fit = fit_trilinear(*curve((1, 1.5), (2, 3), (7, 6), last))
    np.testing.assert_allclose(fit.points, curve((2, 3), (7, 6), last), rtol=2e-3)


@given(st.lists(st.floats(0.02, 1), min_size=3, max_size=12, unique=True))
def test_both_fits_keep_the_area_of_any_softening_curve(slopes):
    slopes = [2, *sorted(slopes, reverse=True)]
    x, y = np.arange(len(slopes) + 1.0), np.r_[0, np.cumsum(slopes)]
    two, (three_x, three_y) = fit_bilinear(x, y), fit_trilinear(x, y).points
    area = np.trapezoid(y, x)
    assert np.trapezoid([0, two.yield_y, y[-1]], [0, two.yield_x, x[-1]]) == pytest.approx(area)
    assert np.trapezoid(three_y, three_x) == pytest.approx(area)
    assert np.all(np.diff(three_x) >= 0)


def test_the_ultimate_point_is_where_strength_is_lost_for_good():
    x, y = up_to_ultimate(*curve((10, 100), (11, 50), (20, 90), (30, 70), (40, 10)))
    assert (x[-1], y[-1]) == pytest.approx((25, 80))


def test_trilinear_rule_takes_means_and_scatter():
    rule = trilinear_rule([curve((1, 3), (4, 6), (end, 7)) for end in (10, 20, 30)])
    assert rule.medians("deviation") == pytest.approx((1, 2.5, 4, 10), rel=1e-3)
    assert rule.medians("fraction")[-1] == pytest.approx(13)
    assert rule.scatter == pytest.approx((0, 0, 0, 0.5555), abs=1e-3)
    assert total_beta([0.3]) == pytest.approx((0.5,))


@pytest.mark.parametrize("points", [[(1, 3), (4, 6), (5, 6.1)], [(4, 6), (40, 7)]])
def test_trilinear_rule_refuses_a_brittle_curve_and_one_with_one_bend(points):
    with pytest.raises(InputError, match="do not rise"):
        trilinear_rule([curve(*points)]).medians()
