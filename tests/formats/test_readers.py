"""Each file format, in its ordinary variants and when it is wrong."""

import importlib.util
import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from site_support import DATA, ELL, EXAMPLE, SITE, needs_data, site, wrg, yaml_input

from windray import InputError
from windray.problems.kinds import read_yaml_input

LAYOUT = np.array([[0.0, 0], [700, 100], [200, 900], [1500, 400]])
WINDIO = Path(importlib.util.find_spec("windIO").origin).with_name("examples") / "plant"
TAB = """A mast
55.0 8.0 105.0
4 1.0 0.0
      10 20 30 40
 6.0 500 250 100 0
 10.0 500 500 400 500
 12.0 0 250 500 500
"""
POW = """A turbine
105 160  hub and rotor
1.0 1000.0 1.225
4 350 0.8 a comment
11 6000 0.6
25 6000 0.05
"""


def mean_speed(farm):
    histogram = farm.physics.climate.distribution
    return histogram.shares.sum(axis=0) @ histogram.speeds


def refusal(folder, files=None, **changes):
    with pytest.raises(InputError) as error:
        site(folder, files, **changes)
    return str(error.value).replace(f"{folder}/", "")


@needs_data
@pytest.mark.parametrize(
    ("name", "diameter", "hub_height", "peak"),
    [
        ("Vestas-V112-3.0MW.wtg", 112, 84, 3075),
        ("Vestas-V80.wtg", 80, 67, 2000),
        ("bonus450.wtg", 37, 35, 466.9),
        ("bonus450.pow", 37, 35, 466.9),
    ],
)
def test_public_turbines(tmp_path, name, diameter, hub_height, peak):
    turbine = site(tmp_path, turbine=str(DATA / "formats" / name)).physics.turbine
    assert (turbine.diameter, turbine.hub_height) == (diameter, hub_height)
    assert turbine.power.peak == pytest.approx(peak, rel=0.02)


@needs_data
def test_a_wtg_has_a_table_for_each_air_density(tmp_path):
    file = str(DATA / "formats" / "Vestas-V112-3.0MW.wtg")
    thin, usual = (site(tmp_path, turbine={"file": file, "air_density": d}) for d in (1.0, 1.225))
    assert thin.power(LAYOUT) < 0.95 * usual.power(LAYOUT)
    assert "only for 0.95" in refusal(tmp_path, turbine={"file": file, "air_density": 0.6})


@needs_data
@pytest.mark.parametrize(("name", "mean"), [("hovsore", 9.2238), ("windfarmer_M2_60m", 6.3237)])
def test_public_tabs_have_windkits_mean_speed(tmp_path, name, mean):
    farm = site(tmp_path, wind=str(DATA / "formats" / f"{name}.tab"))
    assert mean_speed(farm) == pytest.approx(mean, abs=1e-4)


@needs_data
@pytest.mark.parametrize(
    ("name", "shape", "first"),
    [
        ("floris_wrg_test", (3, 2), (10.6, 2.73)),
        ("windfarmer_offshore_103_point", (1, 1), (10.7, 2.08)),
    ],
)
def test_public_grids(tmp_path, name, shape, first):
    boundary = [[0, 0], [1000, 0], [0, 2000]]
    farm = site(tmp_path, wind=str(DATA / "formats" / f"{name}.wrg"), boundary=boundary)
    nodes = farm.physics.climate.distribution.nodes
    assert nodes.shape == (*shape, 3, 12)
    assert nodes[0, 0, 1:, 0] == pytest.approx(first)


def test_a_tab_has_upper_edges_a_factor_and_an_offset(tmp_path):
    farm = site(tmp_path, {"m.tab": TAB.replace("4 1.0 0.0", "4 2.0 15")}, wind="m.tab")
    assert mean_speed(farm) == pytest.approx(2 * (0.1 * 5.5 + 0.2 * 7.5 + 0.3 * 9 + 0.4 * 9.5))
    assert farm.physics.climate.distribution.sectors.tolist() == [15, 105, 195, 285]


def test_an_mwt_gives_its_first_block(tmp_path):
    later = TAB.replace("10 20 30 40", "97 1 1 1").replace("A mast", "2019")
    files = {"m.mwt": f"&name\n a=1,\n n=3 4 5\n/\n&DATA\n{TAB}{later}", "m.tab": TAB}
    assert len({site(tmp_path, files, wind=name).power(LAYOUT) for name in files}) == 1


def test_shear_takes_the_wind_to_the_hub(tmp_path):
    files = {"low.tab": TAB.replace("105.0", "26.25"), "m.tab": TAB.replace("4 1.0", "4 2.0")}
    sheared = site(tmp_path, files, wind={"file": "low.tab", "shear": 0.5})
    assert sheared.power(LAYOUT) == pytest.approx(site(tmp_path, wind="m.tab").power(LAYOUT))
    assert "no shear given" in yaml_input(tmp_path, SITE | {"wind": "low.tab"}).notes[0]


def test_a_pow_has_factors_and_trailing_comments(tmp_path):
    turbine = site(tmp_path, {"t.pow": POW}, turbine="t.pow").physics.turbine
    assert turbine.power(np.array([3.9, 7.5, 25.1])).tolist() == [0, 3175, 0]
    assert turbine.thrust(np.array([7.5])) == pytest.approx(0.7)


@pytest.mark.parametrize("name", ["", "Mast 12 N", "1234567890"])
@pytest.mark.parametrize("pitch", [2500, 10_000_000])
def test_a_wrg_may_have_any_name_and_columns_that_touch(tmp_path, name, pitch):
    farm = site(tmp_path, {"m.wrg": wrg([[8, 10], [9, 12]], pitch, name)}, wind="m.wrg")
    assert farm.physics.climate.distribution.nodes[:, :, 1, 0].tolist() == [[8, 10], [9, 12]]


VARIANTS = {
    "semicolons and decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "tabs": lambda t: t.replace(",", "\t"),
    "spaces": lambda t: t.replace(",", "   "),
    "Windows": lambda t: b"\xef\xbb\xbf" + t.replace("\n", "\r\n").encode(),
    "UTF-16": lambda t: t.encode("utf-16"),
    "a title and comments": lambda t: f"Survey of 2024\n\n# checked\n{t}\n# end\n",
    "quotes and capitals": lambda t: "\n".join(
        '"' + r.upper().replace(",", '","') + '"' for r in t.split()
    ),
    "other columns first": lambda t: "\n".join(
        f"{'T1' if i else 'id'},{r}" for i, r in enumerate(t.split())
    ),
    "columns reversed": lambda t: "\n".join(",".join(r.split(",")[::-1]) for r in t.split()),
    "rows shuffled": lambda t: "\n".join(
        [t.split()[0], *np.random.default_rng(0).permutation(t.split()[1:])]
    ),
    "trailing commas": lambda t: t.replace("\n", ",\n") + ",,\n",
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_ordinary_variants_of_every_table_change_nothing(tmp_path, variant):
    texts = {name: (EXAMPLE / name).read_text() for name in ("turbine.csv", "wind.csv")}
    texts["built.csv"] = "x,y\n-900.5,0\n-800,700.25\n-850,1500\n"
    keys = {
        "turbine": SITE["turbine"] | {"curve": "turbine.csv"},
        "wind": "wind.csv",
        "existing": "built.csv",
    }
    varied = {name: VARIANTS[variant](text) for name, text in texts.items()}
    plain = site(tmp_path, texts, **keys).power(LAYOUT)
    assert site(tmp_path, varied, **keys).power(LAYOUT) == pytest.approx(plain, rel=1e-13)


@pytest.mark.parametrize(
    "text",
    [
        "time,speed,direction\n0:00,6.5,90\n0:10,99.9,90\n0:20,,\n0:30,8,999.9\n0:40,9.5,270\n0:50,0,\n",
        "Date Time Speed (m/s) Speed_SD Dir (deg)\n2024-01-01 0:00 6.5 1 90\n"
        "2024-01-01 0:10 9.5 1 270\n2024-01-01 0:20 0 0 0\n",
        "年月日時,風速(m/s),風速(m/s),風速(m/s)\n,,,風向\n,,品質情報,\n1/1,6.5,8,東\n1/2,9.5,8,西\n1/3,0,8,静穏\n".encode("cp932"),
        "6.5\t90\n9.5\t270\n0\t0\n",
        "wind speed [km/h];wind direction\n23,4;E\n34,2;W\n0;N\n",
    ],
)  # fmt: skip
def test_time_series(tmp_path, text):
    farm = site(tmp_path, {"series.txt": text}, wind="series.txt")
    histogram = farm.physics.climate.distribution
    by_sector = dict(zip(histogram.sectors, histogram.shares @ histogram.speeds, strict=True))
    assert (by_sector[90], by_sector[270], mean_speed(farm)) == pytest.approx(
        (6.5 / 3, 9.5 / 3, 16 / 3)
    )


def test_a_series_with_two_speeds_needs_one_named(tmp_path):
    files = {"s.csv": "ws_80,ws_100,wd\n5,6,10\n7,8,200\n"}
    assert "1 (ws 80) and 2 (ws 100) could each be the speed" in refusal(
        tmp_path, files, wind="s.csv"
    )
    assert (
        mean_speed(site(tmp_path, wind={"file": "s.csv", "speed": "ws_100", "direction": 3})) == 7
    )


def test_every_form_of_a_boundary_gives_the_same_region(tmp_path):
    ring = {"type": "Polygon", "coordinates": [[*ELL, ELL[0]]]}
    files = {
        "a.geojson": json.dumps(
            {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": ring}]}
        ),
        "b.csv": "Easting (m),Northing (m)\n" + "".join(f"{x},{y}\n" for x, y in ELL),
        "c.yaml": yaml.safe_dump({"boundaries": {"one": ELL}}),
    }
    windio = {"polygons": [dict(zip("xy", np.transpose(ELL).tolist(), strict=True))]}
    for boundary in (*files, ELL[::-1], [ELL], windio):
        assert site(tmp_path, files, boundary=boundary).region.area == 2400 * 900 + 1000 * 1300


def test_degrees_are_projected_or_refused(tmp_path):
    lease = str(EXAMPLE / "lease.geojson")
    assert "`crs: EPSG:32631`" in refusal(tmp_path, boundary=lease)
    assert "stretches lengths" in refusal(tmp_path, boundary=lease, crs="EPSG:3857")
    assert "not a projection in metres" in refusal(tmp_path, boundary=lease, crs="EPSG:4326")
    far = (np.array(ELL) + np.array([500_000, 6_000_000])).tolist()
    assert "look like degrees" in refusal(tmp_path, boundary=far, existing=[[3.01, 54.2]])
    assert "look like degrees" in refusal(tmp_path, existing=[[3.01, 54.2], [3.02, 54.21]])
    assert site(tmp_path, existing=[[0, 0]]).existing.tolist() == [[0, 0]]
    # The zone's central meridian, 3 degrees east, lies at 500 km by definition.
    assert site(tmp_path, boundary=lease, crs="EPSG:32631").region.corners[0, 0] == pytest.approx(
        5e5
    )


@pytest.mark.parametrize(
    ("changes", "text", "message"),
    [
        ({"cuont": 3}, "", "cuont: there is no such key; did you mean count?"),
        ({"count": 2.5}, "", "count: 2.5 is not a whole number"),
        ({"min_spacing": "0.5D"}, "", "min_spacing: 0.5 is out of range"),
        ({"wake": {"model": "park"}}, "", "wake.model: 'park' is not supported"),
        ({"wake": {"model": "iea37", "rotor": "overlap"}}, "", "this model has no such key"),
        ({"wind": "none.tab"}, "", "wind: there is no file none.tab"),
        ({"wind": "f.tab"}, TAB.replace(" 400", ""), "f.tab, line 6: 5 numbers"),
        (
            {"wind": "f.csv"},
            "dir,freq,A,k\n0,50,9,2\n180,50,x,2",
            "f.csv, line 3: in column 3, 'x'",
        ),
        ({"wind": "f.csv"}, "dir,freq,A,k\n0,50,9,2\n90,50,9,2", "go evenly round"),
        ({"wind": "f.wrg"}, wrg([[8, 9], [8, 9]], 500), "the grid does not reach"),
        ({"turbine": "f.wtg"}, "<a>\n<b></a>", "f.wtg, line 2: this is not valid XML"),
        ({"turbine": "f.pow"}, POW.replace("1000.0", "1.0"), "check the unit of power"),
        ({"turbine": "f.pow"}, POW[:50] + "4 300\n25 6000", "need thrust coefficients"),
        ({"boundary": [[0, 0], [900, 900], [900, 0], [0, 900]]}, "", "Self-intersection"),
        ({"exclusions": [ELL]}, "", "the exclusions leave nothing"),
        ({"exclusions": ["f.json"]}, '{"type": "Point", "coordinates": [500, 500]}', "buffer"),
        ({"existing": "f.csv"}, "x,y\n#REF!,5\n700,800\n", "line 2: in column 1, '#REF!'"),
        ({"existing": "f.csv"}, "x;y\n1.200;5,5\n700;800\n", "line 2: 1.200 is ambiguous"),
        ({"existing": "f.csv"}, "x,y\nabc,5\n700,800\n", "f.csv, line 2: in column 1, 'abc'"),
        ({"existing": "f.csv"}, "x,y\n700,800\n700,5,800\n700,900", "line 3: there are 3 values"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(tmp_path, changes, text, message):
    files = {f"f.{suffix}": text for suffix in ("tab", "csv", "wrg", "wtg", "pow", "json")}
    assert message in refusal(tmp_path, files, **changes)


@settings(max_examples=150)
@given(st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, data):
    key, name, text = data.draw(
        st.sampled_from(
            [
                ("wind", "m.tab", TAB),
                ("wind", "m.wrg", wrg([[8, 9], [9, 10]])),
                ("wind", "m.csv", (EXAMPLE / "wind.csv").read_text()),
                ("turbine", "t.pow", POW),
                ("boundary", "b.json", json.dumps({"type": "Polygon", "coordinates": [ELL]})),
                ("kind", "input.yaml", yaml.safe_dump(SITE, default_flow_style=None)),
            ]
        )
    )
    at, cut = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 12))
    text = (
        text[:at]
        + data.draw(st.sampled_from(["", "0", "-", "\n", ",", "1e999", "[", "nan", ":"]))
        + text[at + cut :]
    )
    try:
        read = yaml_input(
            tmp_path_factory.mktemp("damaged"),
            *([text] if key == "kind" else [SITE | {key: name}, {name: text}]),
        )
    except InputError:
        return
    assert np.isfinite(read.site.power(LAYOUT))


@pytest.mark.parametrize(("case", "expected"), [("1_2", 366_941.571), ("3", 938_573.630)])
def test_a_windio_system_is_a_whole_input(case, expected):
    read = read_yaml_input(
        WINDIO / "wind_energy_system" / f"IEA37_case_study_{case}_wind_energy_system.yaml"
    )
    assert read.site.power(read.read_any_layout(None)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", ["UniformResource", "UniformWeibullResource"])
def test_windio_resources_read_alike_from_yaml_and_netcdf(tmp_path, name):
    files = (WINDIO / "plant_energy_resource" / f"{name}{end}.yaml" for end in ("", "_nc"))
    plain, binary = (site(tmp_path, wind=str(path)).power(LAYOUT) for path in files)
    assert plain == pytest.approx(binary)


def test_windio_settings_that_cannot_be_honoured_are_errors(tmp_path):
    with pytest.raises(InputError, match="Jimenez' is not supported"):
        read_yaml_input(WINDIO / "wind_energy_system" / "flow_example_timeseries.yaml")
    assert "cannot be honoured" in refusal(
        tmp_path, wind=str(WINDIO / "plant_energy_resource" / "WTResource.yaml")
    )
    system = (
        f"site: !include {WINDIO}/plant_energy_site/IEA37_case_study_3_energy_site.yaml\n"
        f"wind_farm: !include {WINDIO}/plant_wind_farm/multiple_types.yaml\n"
    )
    with pytest.raises(InputError, match="of one type"):
        yaml_input(tmp_path, system)
    system = system.replace("multiple_types", "IEA37_case_study_3_wind_farm")
    spacing = "optimisation: {constraints: {minimum_spacing: {%s: 600}}}"
    assert yaml_input(tmp_path, system + spacing % "radius").site.min_spacing == 600
    with pytest.raises(InputError, match="major_axis: this cannot be honoured"):
        yaml_input(tmp_path, system + spacing % "major_axis")
