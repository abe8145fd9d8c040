import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from benchmarks import openquake_cases
from georisk.errors import InputError
from georisk.inputs.layer import open_layer
from georisk.inputs.source import Source
from georisk.openquake.functions import read_functions
from tests.curves import models
from tests.curves.models import run, warnings, write

ASSETS = """\
id,lon,lat,taxonomy,number,area,structural,nonstructural,contents,day,night,residents,OCCUPANCY
a,107.6,-6.9,MUR/Y:1976-,4,50,2,300,70,10,30,40,Res
b,107.7,-6.9,MUR/Y:-1976,1,100,2,100,50,8,0,0,Com
"""
COSTS = {"structural": "per_area", "nonstructural": "per_asset", "contents": "aggregated"}
MAPPING = """taxonomy,conversion,weight
MUR/Y:1976-,new,0.75
MUR/Y:1976-,old,0.25
MUR/Y:-1976,old,1
elsewhere,absent,1
"""
STEPS = {"light": "0.8 0.8", "heavy": "0.3 0.3"}
PGA = {"pga": 0.6}  # half-way along the loss curves


def national(folder, *extra, mapping=MAPPING, **more):
    files = write(
        folder,
        assets_csv=ASSETS,
        exposure_xml=models.exposure(**COSTS),
        mapping_csv=mapping,
        structural_xml=models.vulnerability("structural", new="0 0.4", old="0.2 1"),
        **more,
    )
    listed = [files[name] for name in ("structural_xml", *extra)]
    return run(files["exposure_xml"], PGA, listed, [files["mapping_csv"]])


def test_a_national_model_gives_each_loss_from_its_own_value_and_curve(tmp_path):
    tops = {"nonstructural": 1, "contents": 0.2, "occupants": 0.02, "residents": 1}
    curves = {
        f"{category}_xml": models.vulnerability(category, new=f"0 {top}", old=f"0 {top}")
        for category, top in tops.items()
    }
    found = national(tmp_path, *curves, **curves).buildings
    wanted = {
        "count": [4, 1],
        "floor_area_m2": [200, 100],
        "value": [400 + 1200, 200 + 100],
        "loss_structural": [400 * (0.75 * 0.2 + 0.25 * 0.6), 200 * 0.6],
        "loss_nonstructural": [600, 50],
        "loss_building": [720, 170],
        "loss_contents": [7, 5],
        "deaths": [0.2, 0.04],
        "displaced": [20, 0],
    }
    for column, values in wanted.items():
        assert found[column].tolist() == pytest.approx(values), column
    assert found["occupancy"].tolist() == ["RES1", "COM1"]


def test_value_without_a_curve_is_not_taken_as_undamaged(tmp_path):
    result = national(tmp_path, "area_xml", area_xml=models.vulnerability("area", old="0 1"))
    assert result.buildings["loss_structural"].tolist() == pytest.approx([120, 120])
    assert result.buildings["loss_nonstructural"].tolist() == pytest.approx([360, 60])
    assert result.buildings[["loss_contents", "deaths"]].isna().all(axis=None)
    assert "no curve for it" in warnings(result)
    assert "makes no use of area" in warnings(result)


def test_a_taxonomy_that_lacks_a_function_is_left_out_whole(tmp_path):
    result = national(tmp_path, mapping=MAPPING.replace("new", "lost"))
    assert result.buildings["status"].tolist() == ["unknown_type", "ok"]
    assert any("absent, lost" in line for line in result.summary["assumptions"])


def test_consequences_are_weighted_branch_by_branch(tmp_path):
    fragility = models.fragility(
        models.discrete("RC", "0.1 1", **STEPS),
        models.discrete("b", "0.1 1", light="0.4 0.4", heavy="0 0"),
        states="light heavy",
    )
    files = write(
        tmp_path,
        fragility_xml=fragility,
        consequences_csv="risk_id,consequence,peril,light,heavy\nRC,losses,groundshaking,0.1,1\n"
        "b,losses,*,0.5,0.6\nb,losses,landslide,1,1\nRC,collapsed,*,0,0.5\n",
        mapping_csv="taxonomy,risk_id,weight\nmix,RC,0.5\nmix,b,0.5\n",
    )
    buildings = {"path": pd.DataFrame({"type": ["RC", "mix", "kayu"], "value": 100.0})}
    *typologies, mapping = files.values()
    result = run(buildings, PGA, typologies, [mapping])
    assert result.buildings["loss_building"][:2].tolist() == pytest.approx([35, (35 + 20) / 2])
    first = result.buildings.loc[0, ["p_none", "p_moderate", "p_complete", "collapses"]]
    assert first.tolist() == pytest.approx([0.2, 0.5, 0.3, 0.15])
    assert "light = moderate, heavy = complete" in warnings(result)
    assert "assessed as the Hazus types W1" in warnings(result)


def curve(folder, text, *levels):
    (curves,) = read_functions(write(folder, model_xml=text)["model_xml"]).curves.values()
    return curves.exceedance(np.array(levels))[0]


def test_continuous_curves_are_held_between_their_limits(tmp_path):
    def model(limit):
        limits = f'minIML="0.2" maxIML="0.8" noDamageLimit="{limit}"'
        return models.fragility(models.continuous("a", limits, gone=(0.5, 0.375)), states="gone")

    # 1 + (0.375 / 0.5)^2 = 1.25^2, so the median is 0.4.
    low, high = norm.cdf(np.log([0.5, 2]) / np.sqrt(2 * np.log(1.25)))
    assert curve(tmp_path, model(0.1), 0.05, 0.4, 3) == pytest.approx([low, 0.5, high])
    assert curve(tmp_path, model(0.2), 0.05, 0.2, 0.4) == pytest.approx([0, 0, 0.5])


@pytest.mark.parametrize(
    ("limit", "wanted"), [(0, [0.2, 0.6, 0.8]), (0.1, [0, 0.6, 0.8]), (0.3, [0, 0.6, 0.8])]
)
def test_discrete_curves_start_at_their_limit(tmp_path, limit, wanted):
    text = models.fragility(models.discrete("a", "0.2 0.4", limit, gone="0.4 0.8"), states="gone")
    assert curve(tmp_path, text, 0.1, 0.3, 9) == pytest.approx(wanted)


def test_a_table_of_probabilities_gives_its_mean(tmp_path):
    text = models.nrml(
        '<vulnerabilityModel><vulnerabilityFunction id="a" dist="PM"><imls imt="MMI">6 8</imls>'
        '<probabilities lr="0">1 0.2</probabilities><probabilities lr="0.5">0 0.8</probabilities>'
        "</vulnerabilityFunction></vulnerabilityModel>"
    )
    assert curve(tmp_path, text, 7, 8) == pytest.approx([0.2, 0.4])


def table_of(path):
    return open_layer(Source(path=path), role="buildings").read().table.to_pandas()


def test_inline_renamed_and_spreadsheet_forms_of_an_exposure_agree(tmp_path):
    inline = (
        '<asset id="é" taxonomy="W" number="2" area="12.125"><location lon="107.6" lat="-6.9"/>'
        '<costs><cost type="structural" value="1.500"/></costs><tags desa="Maju"/>'
        '<occupancies><occupancy period="night" occupants="7"/></occupancies></asset>'
    )
    fields = '<exposureFields><field oq="number" input="BUILDINGS"/></exposureFields>'
    files = write(
        tmp_path,
        inline_xml=models.exposure(inline, structural="per_area"),
        listed_xml=models.exposure("my assets.csv", fields, structural="per_area"),
    )
    (tmp_path / "my assets.csv").write_text(
        "ID;LON;LAT;TAXONOMY;BUILDINGS;AREA;VALUE-STRUCTURAL;OCCUPANTS_NIGHT;desa\r\n"
        "é;107,6;-6,9;W;2;12,125;1,5;7;Maju\r\n",
        encoding="cp1252",
    )
    columns = ["id", "type", "count", "value", "occupants", "desa"]
    for path in files.values():
        assert table_of(path)[columns].iloc[0].tolist() == ["é", "W", 2, 36.375, 7, "Maju"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("assets_csv", ASSETS.replace(",300,", ",-300,"), "'nonstructural', rows 2"),
        ("assets_csv", ASSETS.replace("taxonomy", "kind"), "no column 'taxonomy'"),
        ("assets_csv", ASSETS.replace("area", "luas"), "Add the assets' area"),
        ("exposure_xml", models.vulnerability("structural", a="0 1"), r"under \[model\]"),
        ("exposure_xml", models.exposure(**COSTS).replace("IDR", "USD", 1), "one currency"),
        ("model_xml", models.exposure(), r"path of \[buildings\]"),
        ("model_xml", models.fragility()[:-20], "not valid XML"),
        ("model_xml", '<!DOCTYPE a [<!ENTITY b "c">]><nrml/>', "entities"),
        ("model_xml", models.fragility("<ffs/>"), "NRML 0.5"),
        ("model_xml", models.fragility(models.discrete("a", "0 1", **STEPS)), "limitStates"),
        ("model_xml", models.vulnerability("structural", a="0 x"), "function 'a'.*'x'"),
        ("model_xml", models.vulnerability("structural", a="0 80"), "not percentages"),
        ("model_xml", models.vulnerability("contents", a="0 1"), "lossCategory is structural"),
        ("mapping_csv", MAPPING.replace("0.75", "0.7"), "add up to 0.95"),
        ("mapping_csv", "taxonomy,risk_id,country\nt,old,IDN\nt,new,TLS\n", "country to country"),
    ],
)
def test_faulty_files_are_refused(tmp_path, name, text, message):
    sound = {
        "assets_csv": ASSETS,
        "exposure_xml": models.exposure(**COSTS),
        "model_xml": models.vulnerability("structural", new="0 1", old="0 1"),
        "mapping_csv": MAPPING,
    }
    files = write(tmp_path, **sound | {name: text})
    with pytest.raises(InputError, match=message):
        run(files["exposure_xml"], PGA, [files["model_xml"]], [files["mapping_csv"]])


@pytest.mark.skipif(
    not os.environ.get("GEORISK_OPENQUAKE_WHEEL"),
    reason="set GEORISK_OPENQUAKE_WHEEL to the path of the openquake-engine 3.26.2 wheel",
)
def test_the_engines_own_scenario_cases(tmp_path):
    data = openquake_cases.unpack(Path(os.environ["GEORISK_OPENQUAKE_WHEEL"]), tmp_path)
    missed = [
        case.job for case in openquake_cases.CASES if not openquake_cases.check(case, data)[2]
    ]
    assert not missed


@pytest.mark.parametrize(("second", "warned"), [("b", False), ("misspelt", True)])
def test_a_function_with_no_consequence_row_is_named(tmp_path, second, warned):
    functions = (models.discrete(name, "0.1 1", complete="0 1") for name in "ab")
    files = write(
        tmp_path,
        fragility_xml=models.fragility(*functions, states="complete"),
        consequences_csv=f"risk_id,consequence,complete\na,losses,1\n{second},losses,1\n",
    )
    rows = pd.DataFrame({"lon": 107, "lat": -7, "type": ["a", "b"], "value": 10.0})
    result = run({"path": rows}, {"pga": 0.5}, files.values())
    assert ("missing for these fragility functions: b." in warnings(result)) == warned
