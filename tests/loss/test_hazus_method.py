import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from georisk.errors import InputError
from georisk.shaking import Event, Shaking
from georisk.vulnerability import hazus_method
from georisk.vulnerability.capacity import TwoPointCapacity
from georisk.vulnerability.fragility import Fragility, state_probabilities
from georisk.vulnerability.hazus import DESIGN_LEVELS, building_types, hazus_typology
from georisk.vulnerability.typology import Options

INCH = 25.4
typologies = st.builds(
    hazus_typology, st.sampled_from(list(building_types())), st.sampled_from(DESIGN_LEVELS)
)


def shake(sa03, sa10, magnitude=7.0):
    sa03, sa10 = np.atleast_1d(np.asarray(sa03, float), np.asarray(sa10, float))
    return Shaking(sa03 / 2.5, sa03, sa10, Event.of(magnitude))


def test_porters_single_point():
    """Porter (2009): W1, high code, M 7, at a displacement of one inch."""
    house = hazus_typology("W1", "high", "2.1")
    curve, sd = house.directions[0].capacity, np.array([INCH])
    assert curve.sa_g(sd) == pytest.approx(0.5958, abs=1e-4)
    assert hazus_method.effective_damping_pct(curve, sd, 17.5, 0.8) == pytest.approx(32, abs=0.05)
    damage = house.damage(shake(1.48, 0.88), Options())
    assert damage.sd_mm == pytest.approx(INCH, rel=2e-3)
    states = state_probabilities(damage.structural)[1:, 0]
    assert states == pytest.approx([0.50, 0.28, 0.024, 0.0045], rel=0.015)


def solve_by_root_finding(typology, sa03, sa10, event):
    """The manual's formulation in inches, one site at a time, with no table."""
    curve, damping = typology.directions[0].capacity, typology.damping

    def point(d):
        a = curve.sa_g(np.array([d * INCH]))[0]
        area = max(4 * a * (d - a * curve.dy_mm / INCH / curve.ay_g), 0)
        b = damping.elastic_pct + 100 * damping.kappa_for(event) * area / (2 * np.pi * d * a)
        return a, 0.32 * np.sqrt(d / a), b

    def excess(d):
        a, t, b = point(d)
        plateau = sa03 * (3.21 - 0.68 * np.log(b)) / 2.12
        corner = event.corner_period_s
        if t > corner and point(1e-9)[1] < corner:
            b = point(brentq(lambda x: point(x)[1] - corner, 1e-9, d))[2]
        elif t > corner:
            b = damping.elastic_pct
        falling = sa10 / t * min(1, corner / t) * (2.31 - 0.41 * np.log(b)) / 1.65
        return min(plateau, falling) - a

    return brentq(excess, 1e-9, 3000) * INCH


@given(typologies, st.floats(0.01, 4), st.floats(0.01, 3), st.floats(5, 9))
def test_table_agrees_with_root_finding(typology, sa03, sa10, magnitude):
    shaking = shake(sa03, sa10, magnitude)
    expected = solve_by_root_finding(typology, sa03, sa10, shaking.event)
    assert typology.damage(shaking, Options()).sd_mm == pytest.approx(expected, rel=1e-3)


@given(typologies, st.floats(0.1, 3), st.floats(5, 9), st.sampled_from(["hazus", "undamped"]))
def test_probabilities_are_a_distribution_and_grow_with_shaking(typology, shape, magnitude, method):
    sa03 = np.linspace(0, 5, 200)
    damage = typology.damage(shake(sa03, sa03 * shape, magnitude), Options(method))
    for exceedance in (damage.structural, damage.nsd, damage.nsa):
        states = state_probabilities(exceedance)
        assert states.min() >= 0
        assert states.sum(axis=0) == pytest.approx(1)
        assert np.diff(exceedance).min() >= -1e-12
        assert states[0, 0] == 1


def test_undamped_elastic_response_is_the_spectrum_itself():
    damage = hazus_typology("W1", "high").damage(shake(0.2, 0.2), Options("undamped"))
    assert damage.sd_mm == pytest.approx(0.2 / 0.4 * 0.48 * INCH)


def test_unknown_shaking_gives_unknown_damage():
    damage = hazus_typology("C1L", "low").damage(shake([np.nan, 1], [1, np.nan]), Options())
    assert np.isnan([damage.structural, damage.nsd, damage.nsa]).all()


def test_crossing_curves_give_no_negative_probability():
    crossing = Fragility((1, 1.1, 1.2, 1.3), (0.2, 0.9, 0.3, 1.2))
    assert state_probabilities(crossing.exceedance(np.geomspace(0.01, 50, 99))).min() >= 0


def test_points_that_admit_no_ellipse_are_joined_straight():
    assert TwoPointCapacity(10, 0.2, 20, 0.38).sa_g(np.array([5, 15, 99])) == pytest.approx(
        [0.1, 0.29, 0.38]
    )


def test_infill_and_unreinforced_types_stop_at_low_code():
    assert hazus_typology("C3L", "high").directions == hazus_typology("C3L", "low").directions


def test_the_old_edition_has_no_severe_level():
    with pytest.raises(InputError, match="6.1"):
        hazus_typology("W1", "severe", "2.1")
