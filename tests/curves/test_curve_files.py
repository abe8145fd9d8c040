import json

import pandas as pd
import pytest
from scipy.stats import lognorm

from georisk.errors import InputError
from georisk.structure.curve_file import load_curves
from tests.curves.models import run, warnings, write

REACHED = ["p_slight", "p_moderate", "p_extensive", "p_complete"]
HOUSE = """name = "rumah"
measure = "PGA"
base = "URML"
[fragility]
median = [0.2, 0.3, 0.4, 0.6]
beta = 0.5
"""
TABLE = """name = "tabel"
measure = "Sa(0.6)"
[fragility]
levels = [0, 1, 2]
slight = [0, 0.8, 1]
moderate = [0, 0.6, 1]
extensive = [0, 0.4, 0.9]
complete = [0, 0.2, 0.4]
loss_ratio = [0.1, 0.2, 0.5, 1]
"""
LOSS = 'name = "rugi"\nmeasure = "MMI"\n[loss]\nlevels = [6, 10]\nratio = [0, 0.8]\n'


def rows(*types, **defaults):
    return {"path": pd.DataFrame({"type": types, "value": 100.0}), "defaults": defaults}


def reached(result, row=0):
    return result.buildings.loc[row, REACHED][::-1].cumsum()[::-1].tolist()


def test_lognormal_curves_with_factors_and_hazus_repair_costs(tmp_path):
    files = write(tmp_path, a_toml="median_factor = 1.5\nbeta_factor = 0.8\n" + HOUSE)
    result = run(rows("Rumah"), {"pga": 0.45}, files.values())
    wanted = [lognorm(0.4, scale=1.5 * median).cdf(0.45) for median in (0.2, 0.3, 0.4, 0.6)]
    assert reached(result) == pytest.approx(wanted)
    shares = result.buildings.loc[0, REACHED].to_numpy(float)
    # Hazus's three components of a house add up to these percentages of its value.
    assert result.buildings["loss_building"][0] == pytest.approx(shares @ [2, 10, 44.7, 100])
    assert not any("Porter" in line for line in result.summary["assumptions"])


def test_tabulated_curves_at_a_period_that_the_hazard_lacks(tmp_path):
    result = run(rows("tabel"), {"sa03": 0.9, "sa10": 0.3}, write(tmp_path, a_toml=TABLE).values())
    assert reached(result) == pytest.approx([0.4, 0.3, 0.2, 0.1])  # at 0.3 / 0.6 = 0.5 g
    assert result.buildings["loss_building"][0] == pytest.approx(18)
    assert "gives no SA(0.6)" in warnings(result)


def test_a_loss_curve_gives_no_damage_states_and_says_so(tmp_path):
    files = write(tmp_path, a_toml=LOSS).values()
    result = run(rows("rugi"), {"mmi": 8}, files)
    assert result.buildings["loss_building"][0] == pytest.approx(40)
    assert result.buildings[["p_none", "loss_contents"]].isna().all(axis=None)
    assert "no damage states" in warnings(result)
    assert "gives no MMI" not in warnings(result)
    assert "gives no MMI" in warnings(run(rows("rugi"), {"pga": 0.3}, files))


def test_a_mixture_of_curves_and_capacity_is_the_mean_of_its_parts(tmp_path):
    buildings = rows("rumah", "W1", None, type={"rumah": 0.3, "W1": 0.7})
    found = run(buildings, {"pga": 0.4}, write(tmp_path, a_toml=HOUSE).values()).buildings
    for column in ("p_complete", "loss_building", "loss_contents", "collapses"):
        assert found[column][2] == pytest.approx(0.3 * found[column][0] + 0.7 * found[column][1])


def test_the_pga_method_uses_the_hazus_curves():
    result = run(rows("W1 high", "W1 severe", "URML high"), {"pga": 0.55}, method="PGA")
    wanted = [lognorm(0.64, scale=median).cdf(0.55) for median in (0.26, 0.55, 1.28, 2.01)]
    assert reached(result, 0) == pytest.approx(wanted)
    assert reached(result, 1) == pytest.approx(wanted)
    assert result.buildings["sd_mm"].isna().all()
    assert "above high code" in warnings(result)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HOUSE.replace('measure = "PGA"\n', ""), "measure is required"),
        (HOUSE.replace("PGA", "PGD"), "not a measure"),
        (HOUSE.replace("PGA", "MMI"), "MMI runs from 1 to 12"),
        (HOUSE.replace("0.2, 0.3, 0.4, 0.6", "200, 300, 400, 600"), "Convert gal"),
        (HOUSE.replace("0.2, 0.3", "0.3, 0.2"), "must rise"),
        (HOUSE.replace("beta = 0.5", ""), "give median and beta"),
        (TABLE.replace("0.8, 1]", "80, 100]"), "not percentages"),
        (TABLE.replace("[0, 1, 2]", "[0, 2, 1]"), "do not rise"),
        (TABLE.replace("[0, 1, 2]", "[0, 1]"), "2 levels and 3 values"),
        (TABLE + "[loss]\nmedian = 1\nbeta = 1\n", "Keep one"),
        ('name = "a"\nmeasure = "MMI"\n', "no curves are given"),
    ],
)
def test_faulty_files_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_curves(write(tmp_path, a_toml=text)["a_toml"])


def test_the_command_reports_crossing_curves_and_writes_a_page(cli, tmp_path):
    crossed = TABLE.replace("0.2, 0.4]", "0.45, 0.45]").replace("tabel", "<b>")
    path = write(tmp_path, a_toml=crossed)["a_toml"]
    done = cli("typology", path, "--json", "--out", tmp_path / "out")
    result = json.loads(done.stdout)
    assert result["fragility"]["median"] == pytest.approx([0.625, 5 / 6, 1.2, None])
    assert "'complete' is 5.0 percentage points likelier" in " ".join(done.stderr.split())
    page = (tmp_path / "out" / "typology.html").read_text(encoding="utf-8")
    assert "image/svg+xml" in page
    assert "<b>" not in page


def test_the_command_prints_a_loss_curve_in_indonesian(cli, tmp_path):
    path = write(tmp_path, a_toml='language = "id"\n' + LOSS)["a_toml"]
    assert "7,5 30,0" in " ".join(cli("typology", path).stdout.split())
