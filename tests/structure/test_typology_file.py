import json
import subprocess
import sys
import tomllib

import numpy as np
import pytest

from georisk.errors import InputError
from georisk.shaking import Shaking
from georisk.structure.demand import Demand
from georisk.structure.typology_file import load_typology, typology_toml
from georisk.vulnerability.hazus import hazus_typology
from georisk.vulnerability.typology import Options

HEAD = {"name": "house", "base": "C1L", "design_level": "moderate"}
POINTS = {"dy_mm": 10, "ay_g": 0.25, "du_mm": 80, "au_g": 0.4}
# With the factors below, this is the worked case of T0 = 0.8 s and Ay = 0.25 g.
EXPORT = (
    "step,displacement_mm,base_shear_kn,A-B,B-IO,IO-LS,LS-CP\n0,0,0,10,0,0,0\n"
    "1,47.69378,225,9,1,0,0\n2,143.08134,247.5,6,4,0,0\n3,238.4689,270,4,4,2,0\n"
    "4,476.9378,326.25,4,2,2,2\n"
)
FACTORS = {"weight_kn": 1000, "participation_factor": 1.2, "modal_mass_ratio": 0.9}


@pytest.fixture
def write(tmp_path):
    (tmp_path / "push.csv").write_text(EXPORT)

    def save(text="", **settings):
        path = tmp_path / "house.toml"
        path.write_text(typology_toml(HEAD | settings) + text, encoding="utf-8")
        return path

    return save


def shaking(*sa03_g):
    sa03_g = np.array(sa03_g, dtype=float)
    return Shaking(sa03_g / 2.5, sa03_g, 0.6 * sa03_g)


def first(path):
    return load_typology(path).typology.directions[0]


def test_a_file_with_no_curve_or_with_the_base_points_is_the_hazus_type(write):
    base, sites = hazus_typology("C1L", "moderate"), shaking(0, 0.3, 1, 4)
    points = {key: getattr(base.directions[0].capacity, key) for key in POINTS}
    for settings in ({}, {"capacity": [points]}):
        local = load_typology(write(**settings)).typology.damage(sites, Options())
        for part, expected in vars(base.damage(sites, Options())).items():
            assert getattr(local, part) == pytest.approx(expected)


def test_factors_scale_structural_and_drift_sensitive_curves_only(write):
    base = hazus_typology("C1L", "moderate")
    local = load_typology(write(median_factor=0.5, beta_factor=1.5)).typology
    for part in ("structural", "nsd"):
        ours, theirs = (getattr(t.directions[0], part) for t in (local, base))
        assert ours.median == pytest.approx(0.5 * np.array(theirs.median))
        assert ours.beta == pytest.approx(1.5 * np.array(theirs.beta))
    assert local.nsa == base.nsa


def test_drifts_convert_through_height_and_modal_factor(write):
    drifts = [0.002, 0.004, 0.01, 0.02]
    direction = first(write(height_m=6, participation_factor=1.2, median_drift=drifts, beta=0.5))
    assert direction.structural.median == pytest.approx([10, 20, 50, 100])
    assert direction.structural.beta == (0.5,) * 4
    assert direction.nsd.median == pytest.approx([20, 40, 125, 250])  # Hazus's 0.4 to 5 %


def test_special_buildings_have_a_quarter_more_drift(write):
    special, ordinary = first(write(thresholds="special")), first(write())
    assert special.structural.median == pytest.approx(
        1.25 * np.array(ordinary.structural.median), 0.01
    )
    with pytest.raises(InputError, match="no special-building values for C1L at level pre"):
        first(write(design_level="pre", beta="special"))


def test_masses_and_mode_shape_give_what_the_factors_give(write):
    entry = {"path": "push.csv"}
    masses = {"masses_t": [500 / 9.80665] * 2, "mode_shape": [0.5, 1]}
    for settings in (masses | {"capacity": [entry]}, {"capacity": [entry | FACTORS]}):
        capacity = first(write(**settings)).capacity
        assert (capacity.dy_mm, capacity.ay_g) == pytest.approx((39.745, 0.25), rel=1e-4)


def test_borrowed_factors_are_warned_of_and_files_are_listed(write, tmp_path):
    loaded = load_typology(write(weight_kn=1000, capacity=[{"path": "push.csv"}]))
    warned = [note.values["key"] for note in loaded.notes if note.warning]
    assert warned == ["participation_factor", "modal_mass_ratio"]
    assert loaded.files == [tmp_path / "house.toml", tmp_path / "push.csv"]


def test_the_more_damaging_direction_governs_site_by_site(write):
    stiff_brittle = {"direction": "x", "sd_mm": [6, 12], "sa_g": [0.6, 0.62]}
    weak_ductile = {"direction": "y", "sd_mm": [20, 400], "sa_g": [0.2, 0.5]}
    sites = shaking(0.2, 1.5)

    def moved(*capacity):
        typology = load_typology(write(method="fema440", capacity=capacity)).typology
        return typology.damage(sites, Options()).sd_mm

    x, y = moved(stiff_brittle), moved(weak_ductile)
    assert x[0] < y[0] < y[1] < x[1]
    assert list(moved(stiff_brittle, weak_ductile)) == [y[0], x[1]]


@pytest.mark.parametrize("method", ["fema440", "atc40", "hazus", "undamped"])
def test_damage_never_falls_and_is_at_least_half_complete_beyond_the_curve(write, method):
    curve = {"sd_mm": [8, 20, 24, 50, 60], "sa_g": [0.3, 0.42, 0.3, 0.36, 0.1]}
    typology = load_typology(write(method=method, capacity=[curve])).typology
    damage = typology.damage(shaking(*np.linspace(0, 10, 5001)), Options())
    assert np.all(np.diff([damage.structural, damage.nsd, damage.nsa]) >= -1e-12)
    failed = damage.sd_mm > typology.directions[0].capacity.du_mm
    assert failed[-1]
    assert damage.structural[-1, failed].min() >= 0.5 - 1e-6


@pytest.mark.parametrize("slip", [1 / 1000, 1 / 25.4, 25.4, 1000])
def test_a_slip_of_length_unit_is_refused_unless_allowed(write, slip):
    capacity = [POINTS | {"dy_mm": 10 * slip, "du_mm": 80 * slip}]
    with pytest.raises(InputError, match="its period is .* Check the units"):
        load_typology(write(capacity=capacity))
    notes = load_typology(write(capacity=capacity, allow_implausible=True)).notes
    assert any(note.warning for note in notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("median_mm = [10, 30, 20, 80]", "do not rise"),
        ("median_mm = [0.01, 0.02, 0.05, 0.1]", "complete damage comes at a drift"),
        ("median_drift = [0.5, 1, 3, 8]", "not a percentage"),
        ('thresholds = "barbat"\nmedian_mm = [1, 2, 3, 40]', "Keep one"),
        ("beta = [0.6, 0.7]", "one number or four"),
        ('beta = "scatter"', "two or more dynamic curves"),
        ("mode_shape = [1, 0.5]", "lowest floor first"),
        ("mode_shape = [0.5, 1]", "needs masses_t"),
        ("[[capacity]]\ndy = 10", "unknown key 'dy'"),
        ("[[capacity]]\ndy_mm = 10\ndu_mm = 50", "add ay_g, au_g"),
        ("[[capacity]]\ndy_mm = 50\ndu_mm = 10\nay_g = 0.2\nau_g = 0.3", "larger than dy_mm"),
        ('[[capacity]]\npath = "push.csv"', "Add weight_kn"),
        ('[[capacity]]\npath = "absent.csv"', "absent.csv"),
        ("[hazard]\nss = 1.0\ns1 = 0.4", "Give one of: ss, s1, site_class"),
        ('[hazard]\nsds = 1.0\nsd1 = 0.4\nlevel = "mce"', "Give one of"),
    ],
)
def test_bad_files_exit_with_the_file_and_the_remedy(write, cli, text, message):
    result = cli("typology", write(text))
    assert result.exit_code == 2
    assert "house.toml" in result.stderr
    assert message in result.stderr


def test_written_files_read_back():
    settings = HEAD | {"checked": 'a "b" \\ é\n', "capacity": [{"ida": {"path": "a b.csv"}}]}
    assert tomllib.loads(typology_toml(settings, "two\nlines")) == {"format_version": 1} | settings


@pytest.mark.parametrize(
    "text", ["T (s);Sa (g)\n0;0,4\n0,5;1,0\n1;0,6\n", "0 0.4\n0.5 1.0\n1 0.6\n"]
)
def test_a_spectrum_is_read_from_a_file(tmp_path, text):
    (tmp_path / "spectrum.txt").write_text(text)
    assert Demand(path=tmp_path / "spectrum.txt").spectrum().sa_g(0.75) == pytest.approx(0.8)


def test_map_values_give_the_published_design_spectrum():
    spectrum = Demand(ss=1.3489, s1=0.56, site_class="sc").spectrum()
    assert (spectrum.sds_g, spectrum.sd1_g) == pytest.approx((1.0791, 0.5376), abs=5e-5)


def test_the_command_reports_the_worked_point_with_its_hinges(write, cli):
    capacity, hazard = [{"path": "push.csv", **FACTORS}], {"sds": 1.0, "sd1": 0.6}
    path = write(method="FEMA 440", height_m=10, capacity=capacity, hazard=hazard)
    result = json.loads(cli("typology", path, "--json").stdout)
    point = result["directions"][0]["performance"]["fema440"]
    assert point["sd_mm"] == pytest.approx(129.67, abs=0.005)
    assert point["displacement_mm"] == pytest.approx(1.2 * 129.67, abs=0.01)
    assert point["base_shear_kn"] == pytest.approx(225 * (1 + 0.05 * 2.263), abs=0.01)
    assert (point["step"], point["hinge_level"], point["drift_level"]) == (3, "LS", "LS")
    assert point["hinges"] == {"A-B": 4, "B-IO": 4, "IO-LS": 2, "LS-CP": 0}
    assert "Hinges at the performance point" in cli("typology", path).stdout


def test_no_performance_point_is_a_result(write, cli):
    path = write(method="atc40", capacity=[POINTS], hazard={"sds": 3.0, "sd1": 2.0})
    result = cli("typology", path, "--json")
    assert result.exit_code == 0
    assert "no performance point" in result.stderr
    (direction,) = json.loads(result.stdout)["directions"]
    assert direction["performance"]["atc40"] == {"found": False}
    assert direction["damage"]["complete"] >= 0.5


@pytest.mark.parametrize("hazard", [None, {"sa03": 0.8, "sa10": 0.4}])
def test_the_page_keeps_text_as_text_and_speaks_indonesian(write, cli, tmp_path, hazard):
    capacity = [POINTS | {"direction": "<i>$x^$"}]
    path = write(name="<script>", language="id", capacity=capacity, hazard=hazard)
    assert cli("typology", path, "--out", tmp_path / "out").exit_code == 0
    page = (tmp_path / "out/typology.html").read_text(encoding="utf-8")
    assert "Tipologi &lt;script&gt;" in page
    assert "<i>" not in page
    assert ">0,25<" in page
    assert page.count("<img") == (2 if hazard else 1)
    assert json.loads((tmp_path / "out/typology.json").read_text())["name"] == "<script>"


def test_loading_a_typology_does_not_import_matplotlib():
    code = "import sys, georisk.structure.typology_file; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def warnings_of(path):
    return {
        note.key.removeprefix("typology.") for note in load_typology(path).notes if note.warning
    }


def test_doubts_are_warnings(write):
    assert warnings_of(write(capacity=[POINTS], assumed="Bars are plain.")) == set()
    assert warnings_of(write(capacity=[POINTS], warnings="Columns may shear.")) == {"warned"}
    assert warnings_of(write(capacity=[POINTS], thresholds="trilinear")) == {"trilinear_points"}
    in_m_s2 = POINTS | {"ay_g": 0.25 * 9.81, "au_g": 0.4 * 9.81}
    assert "odd_strength" in warnings_of(write(capacity=[in_m_s2]))


@pytest.mark.parametrize("first_row", ["0.0,", "0.0,n/a", ",0.18"])
def test_a_faulty_first_row_of_a_spectrum_is_named(tmp_path, first_row):
    path = tmp_path / "spectrum.csv"
    path.write_text(f"period_s,sa_g\n{first_row}\n0.2,0.45\n1.0,0.4\n")
    with pytest.raises(InputError, match="row 2"):
        Demand(path=path).spectrum()
