"""windIO's systems and resources."""

import importlib.util
import re
from pathlib import Path

import pytest
import yaml
from site_support import (
    DATA,
    LAYOUT,
    needs_data,
    refusal,
    site,
    yaml_input,
)

from windray import InputError
from windray.problems.kinds import read_yaml_input

WINDIO = Path(importlib.util.find_spec("windIO").origin).with_name("examples") / "plant"
SYSTEM = Path(__file__).with_name("cases") / "windio-no-layout" / "site.yaml"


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
    with pytest.raises(InputError, match="SelfSimilarityDeficit2020' is not supported"):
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


@needs_data
@pytest.mark.parametrize(("name", "expected"), [("Regular", 3_399_867), ("Irregular", 3_444_076)])
def test_iea_740s_plants_evaluate_as_they_are(tmp_path, name, expected):
    path = DATA / "iea740" / "windio" / f"ROWP_{name}_System.yaml"
    read = read_yaml_input(path)
    assert (read.site.count, read.site.physics.wake.k) == (74, 0.04)
    assert "no k is given" in read.notes[0]
    published = yaml_input(
        tmp_path, {"system": str(path), "wake": {"model": "jensen", "k": 0.05}}
    ).site
    assert published.power(published.layout) == pytest.approx(expected, abs=0.5)


def with_expansion(turbulence=0.06, analysis=None, **expansion):
    system = yaml.safe_load(SYSTEM.read_text())
    system["site"]["energy_resource"]["wind_resource"]["turbulence_intensity"] = {
        "data": turbulence,
        "dims": [],
    }
    model = {"name": "Jensen", "wake_expansion_coefficient": expansion}
    return system | {"attributes": {"analysis": {"wind_deficit_model": model} | (analysis or {})}}


def test_k_follows_the_schema_and_names_the_other_convention_if_implausible(tmp_path):
    usual = yaml_input(tmp_path, with_expansion(k_a=0.004, k_b=0.5))
    assert usual.site.physics.wake.k == pytest.approx(0.034)
    assert [note.rpartition(": ")[2] for note in usual.notes] == ["k = 0.004 + 0.5 * 0.06 = 0.034"]
    reverse = yaml_input(tmp_path, with_expansion(k_a=0.5, k_b=0.004))
    assert reverse.site.physics.wake.k == pytest.approx(0.50024)
    assert "foxes and WIFA have k = k_a * TI + k_b, which gives 0.034" in reverse.notes[1]


def test_a_turbulence_model_is_refused_only_where_it_would_matter(tmp_path):
    analysis = {"turbulence_model": {"name": "STF2017"}, "deflection_model": {"name": "Jimenez"}}
    for expansion in ({"k_b": 0}, {"k_b": 0.1, "free_stream_ti": True}):
        assert yaml_input(
            tmp_path, with_expansion(0.1, analysis, k_a=0.05, **expansion)
        ).site.physics.wake.k == pytest.approx(0.05 + expansion["k_b"] / 10)
    with pytest.raises(InputError, match="STF2017' is not supported"):
        yaml_input(tmp_path, with_expansion(0.1, analysis, k_a=0.05, k_b=0.1))


def test_windios_spellings_of_niayifar_and_turbopark_are_understood(tmp_path):
    def read(name, analysis=None, **expansion):
        system = with_expansion(0.06, analysis, **expansion)
        model = {"name": name} | ({"wake_expansion_coefficient": expansion} if expansion else {})
        system["attributes"]["analysis"]["wind_deficit_model"] = model
        return yaml_input(tmp_path, system).site.physics

    crespo = {"turbulence_model": {"name": "CrespoHernandez"}}
    linear = {"superposition_model": {"ws_superposition": "Linear"}}
    assert (read("TurbOPark").wake.name, str(read("TurbOPark").ambient_turbulence)) == (
        "turbopark",
        "0.06",
    )
    assert read("Niayifar", linear).wake.name == "niayifar"
    for k_a, k_b in ((0.003678, 0.3837), (0.38, 0.004)):
        assert read("Bastankhah2014", crespo | linear, k_a=k_a, k_b=k_b).wake.name == "niayifar"
    with pytest.raises(InputError, match="'Linear' is not supported"):
        read("TurbOPark", linear)
    with pytest.raises(InputError, match="Niayifar's k is"):
        read("Niayifar", k_a=0.04)


def test_a_systems_air_density_corrects_its_curves(tmp_path):
    system = yaml.safe_load(SYSTEM.read_text())
    system["site"]["energy_resource"]["wind_resource"]["density"] = {"data": 1.1, "dims": []}
    thin = yaml_input(tmp_path, system).site.power(LAYOUT)
    assert thin == yaml_input(tmp_path, {"system": str(SYSTEM), "air_density": 1.1}).site.power(
        LAYOUT
    )
    assert 0.9 < thin / read_yaml_input(SYSTEM).site.power(LAYOUT) < 0.98


def test_a_site_file_gives_a_system_what_it_lacks(tmp_path):
    with pytest.raises(InputError, match=re.escape("{system: site.yaml, count: 20}")):
        read_yaml_input(SYSTEM).check_solvable(None)
    read = yaml_input(
        tmp_path, {"system": str(SYSTEM), "count": 20, "min_spacing": "2.5D", "wake": "iea37"}
    )
    read.check_solvable(None)
    assert (read.site.count, read.site.min_spacing, str(read.site.physics.wake)[:5]) == (
        20,
        300,
        "IEA37",
    )


def test_a_system_in_degrees_takes_the_crs_that_its_error_advises(tmp_path):
    system = yaml.safe_load(SYSTEM.read_text())
    system["site"]["boundaries"] = {"polygons": [{"x": [3, 3.1, 3], "y": [54, 54, 54.1]}]}
    with pytest.raises(InputError, match="`crs: EPSG:32631`"):
        yaml_input(tmp_path, system)
    region = yaml_input(tmp_path, system | {"crs": "EPSG:32631"}).site.region
    assert region.corners[0, 0] == pytest.approx(5e5)


def test_an_unknown_key_is_an_error_at_every_depth(tmp_path):
    system = with_expansion(k_a=0.05)
    system["wind_farm"]["layouts"] = [{"coordinates": {"x": [431000], "y": [6012000]}}]

    def mappings(value):
        if isinstance(value, dict):
            yield value
        for each in (
            value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        ):
            yield from mappings(each)

    assert yaml_input(tmp_path, system).site.count == 1
    for mapping in list(mappings(system)):
        mapping["mystery"] = 1
        with pytest.raises(InputError, match="mystery"):
            yaml_input(tmp_path, system)
        del mapping["mystery"]
