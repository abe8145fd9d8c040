"""The files here are synthetic, laid out as the programs' exports are remembered to be."""

import numpy as np
import openpyxl
import pytest

from georisk.errors import InputError
from georisk.structure.pushover_curve import tidy_curve
from georisk.structure.pushover_file import CurveSource, read_pushover

MM, KN = [0, 10, 25, 60], [0, 200, 300, 320.5]
PLAIN = "step,displacement_mm,base_shear_kn\n0,0,0\n1,10,200\n2,25,300\n3,60,320.5\n"
LAYOUTS = {
    "plain": PLAIN,
    "units and total rows": "Step,Displ,Shear\n-,mm,kN\n"
    + PLAIN.partition("\n")[2]
    + "Total,95,820",
    "figures in the case": "record,d_mm,v_kn\n"
    + "".join(f"RSN6 1940 180,{d},{v}\n" for d, v in zip(MM, KN, strict=True)),
    "no origin": "D (mm),V [kN]\n10,200\n25,300\n60,320.5\n",
    "sorted the other way": "step,d_mm,v_kn\n3,60,320.5\n2,25,300\n1,10,200\n0,0,0\n",
    "indonesian": "Kurva kapasitas\n\nPerpindahan (cm);Gaya Geser Dasar (N)\n0;0\n1;200.000\n"
    "2,5;300.000\n6;320.500\n",
    "sap2000 copied": "TABLE:  Pushover Curve - PUSHX\nStep\tDisplacement\tBaseForce\n"
    "Unitless\tm\tKN\n0\t0,002\t0\n1\t-0,008\t-200\n2\t-0,023\t-300\n3\t-0,058\t-320,5\n",
    "etabs printed": "ETABS v9.7.4  File:HOUSE  Units:KN-m  March 3, 2020 10:15  PAGE 1\n\n"
    "P U S H O V E R   C U R V E\n\n"
    " Step  Displacement  Base Force   A-B  B-IO\n               mm          kN\n"
    "    0        0.0000      0.0000    12     0\n    1       10.0000    200.0000    11     1\n"
    "ETABS v9.7.4  File:HOUSE  Units:KN-m  March 3, 2020 10:15  PAGE 2\n\n"
    " Step  Displacement  Base Force   A-B  B-IO\n               mm          kN\n"
    "    2       25.0000    300.0000     8     4\n    3       60.0000    320.5000     6     6\n",
}


def read(tmp_path, text, encoding="utf-8", **source):
    path = tmp_path / "curve.txt"
    path.write_text(text, encoding=encoding)
    return read_pushover(path, CurveSource(**source))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def assert_is_the_curve(curve):
    np.testing.assert_allclose([curve.x, curve.y], [MM, KN], atol=1e-9)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_curve(tmp_path, layout, encoding):
    (curve,) = read(tmp_path, LAYOUTS[layout], encoding)
    assert_is_the_curve(curve)


def test_seismostruct_columns_are_named_by_position(tmp_path):
    text = "".join(f"{i}\t{d / 1000}\t{-v}\n" for i, (d, v) in enumerate(zip(MM, KN, strict=True)))
    with pytest.raises(InputError, match="displacement = 2"):
        read(tmp_path, text)
    columns = {"displacement": 2, "base_shear": 3}
    assert_is_the_curve(read(tmp_path, text, columns=columns, length_unit="m", force_unit="kN")[0])


def test_sap2000_text_export(tmp_path):
    rows = "".join(
        f'   LoadCase="Push X"   Step={i}   Displacement={d}   BaseForce={v}   AtoB={9 - i}\n'
        for i, (d, v) in enumerate(zip(MM, KN, strict=True))
    )
    text = f'File house.s2k was saved\n\nTABLE:  "PUSHOVER CAPACITY CURVE"\n{rows}\nEND TABLE DATA'
    (curve,) = read(tmp_path, text, length_unit="mm", force_unit="kN")
    assert_is_the_curve(curve)
    assert (curve.case, list(curve.hinges["A-B"])) == ("Push X", [9, 8, 7, 6])


@pytest.mark.parametrize(
    ("length", "mm", "force", "kn"),
    [
        ("in", 25.4, "Kip", 4.448222),
        ("ft", 304.8, "lb", 0.004448222),
        ("cm", 10, "Kgf", 0.00980665),
        ("m", 1000, "Tonf", 9.80665),
    ],
)
def test_csi_workbook_with_two_cases_and_hinges(tmp_path, length, mm, force, kn):
    rows = [
        ["TABLE:  Pushover Capacity Curve"],
        ["LoadCase", "Step", "Displacement", "BaseForce", "AtoB", "BtoIO", "BeyondE", "Total"],
        ["Text", "Unitless", length, force, *["Unitless"] * 4],
    ]
    for case in ("PUSHX", "PUSHY"):
        rows += [[case, i, MM[i] / mm, KN[i] / kn, 9 - i, i, 0, 9] for i in range(4)]
    control = [["TABLE:  Program Control"], ["ProgramName", "CurrUnits"], ["SAP2000", "N, mm, C"]]
    path = workbook(tmp_path / "sap.xlsx", Control=control, Curve=rows)
    assert [curve.case for curve in read_pushover(path)] == ["PUSHX", "PUSHY"]
    (curve,) = read_pushover(path, CurveSource(case="pushy"))
    np.testing.assert_allclose([curve.x, curve.y], [MM, KN], rtol=1e-6)
    assert {name: counts[2] for name, counts in curve.hinges.items()} == {
        "A-B": 7,
        "B-IO": 2,
        ">E": 0,
    }
    with pytest.raises(InputError, match="Did you mean 'PUSHX'"):
        read_pushover(path, CurveSource(case="PUSH X"))


def test_three_decimals_in_a_workbook_are_not_thousands(tmp_path):
    rows = [["d_mm", "v_kn"], [1.125, 20], [2.375, 30]]
    (curve,) = read_pushover(workbook(tmp_path / "a.xlsx", X=rows))
    assert list(curve.x) == [0, 1.125, 2.375]


def test_a_curve_is_built_from_joint_displacements_and_storey_forces(tmp_path):
    joints = [["Story", "Output Case", "Step Number", "Ux", "Uy"], [None, None, None, "mm", "mm"]]
    forces = [
        ["Story", "Output Case", "Step Number", "Location", "VX", "VY"],
        [*[None] * 4, "kN", "kN"],
    ]
    for storey, moved, carried in (("L1", 0.4, 1), ("Roof", 1, 0.6)):
        joints += [[storey, "Push", i, 0.1 * i, moved * MM[i] - 3] for i in range(4)]
        forces += [[storey, "Push", i, "Bottom", 0, -carried * KN[i]] for i in range(4)]
    (curve,) = read_pushover(workbook(tmp_path / "etabs.xlsx", Joints=joints, Forces=forces))
    assert_is_the_curve(curve)
    assert curve.offset_mm == -3


def test_base_reactions_serve_in_place_of_storey_forces(tmp_path):
    joints = [["Story", "Output Case", "Step Number", "Ux"], [None, None, None, "mm"]]
    joints += [["Roof", "Push", i, share * MM[i]] for i in range(4) for share in (0.9, 1.1)]
    base = [["Output Case", "Step Number", "FX", "FY"], [None, None, "kN", "kN"]]
    base += [["Push", i, -KN[i], 0] for i in range(4)]
    assert_is_the_curve(read_pushover(workbook(tmp_path / "a.xlsx", Joints=joints, Base=base))[0])


def test_a_table_of_spectral_values_is_marked_as_such(tmp_path):
    text = "Step\tTeff\tSdCapacity\tSaCapacity\nUnitless\tSec\tm\tUnitless\n"
    (curve,) = read(tmp_path, text + "0\t0.3\t0\t0\n1\t0.3\t0.01\t0.4\n2\t0.5\t0.04\t0.5\n")
    assert (curve.spectral, list(curve.x), list(curve.y)) == (True, [0, 10, 40], [0, 0.4, 0.5])


def test_the_real_etabs_workbook(shared):
    curves = {
        c.case: c for c in read_pushover(shared / "codes/samples/etabs22_pushover_tables.xlsx")
    }
    assert list(curves) == ["Push Modal X", "Push Modal Y", "Push Uniform X", "Push Uniform Y"]
    x, y = curves["Push Modal X"], curves["Push Modal Y"]
    mm = [0, 30.204, 60.432, 90.505, 120.447, 150.108, 180.113, 210.763, 239.322, 265.187, 291.198]
    kn = [0, 967.9, 1934.3, 2882.3, 3806.3, 4693.5, 5526.2, 6157.8, 6527.0, 6710.7, 6827.1]
    assert x.x == pytest.approx(mm, abs=5e-4)
    assert x.y == pytest.approx(kn, abs=0.05)
    assert (y.x[-1], y.y[-1]) == pytest.approx((392.362, 6228.4), abs=0.05)


def test_backward_steps_become_a_vertical_drop():
    curve = tidy_curve(np.array([0, 10, 20, 18, 22.0]), np.array([0, 100, 120, 40, 60.0]))
    np.testing.assert_allclose(
        [curve.x, curve.y], [[0, 10, 20, 20, 22], [0, 100, 120, 50, 60]], 1e-5
    )
    assert curve.backward_steps == 1


@pytest.mark.parametrize(
    ("text", "source", "message"),
    [
        (PLAIN.replace("_mm", ""), {}, "'displacement' has no unit. Add length_unit"),
        (PLAIN.replace("_kn", ""), {}, "has no unit. Add force_unit"),
        (PLAIN, {"length_unit": "m"}, "is in mm, but length_unit says m"),
        (PLAIN.replace("25,300", "25,"), {}, "no number in row 4"),
        (PLAIN.replace("25,300", "x,300"), {}, "no number in row 4"),
        (PLAIN.replace("1,10,200", "1,,"), {}, "no number in row 3"),
        (PLAIN + "0,0,0\n1,5,80\n", {}, "holds several curves"),
        ("d_mm,v_kn\n0,0\n5,80\n9,90\n0,0\n6,40\n12,50\n", {}, "holds several curves"),
        ("d_mm,v_kn\n0,0\n1,0\n", {}, "never moves"),
        ("case,d_mm,v_kn\nX,0,0\nX,5,80\nXX,9,90\n", {}, "row 4 alone"),
        ("d_mm,v_kn\n", {}, "no displacement and base shear"),
        ("", {}, "curve.txt"),
    ],
)
def test_bad_files_are_refused_with_the_place(tmp_path, text, source, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **source)
