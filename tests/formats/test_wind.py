"""Wind climates in each of their formats."""

import math
import re

import pytest
import yaml
from site_support import (
    DATA,
    LAYOUT,
    SITE,
    TAB,
    mean_speed,
    needs_data,
    notes,
    refusal,
    site,
    wrg,
    yaml_input,
)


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


@pytest.mark.parametrize("name", ["", "Mast 12 N", "1234567890"])
@pytest.mark.parametrize("pitch", [2500, 10_000_000])
def test_a_wrg_may_have_any_name_and_columns_that_touch(tmp_path, name, pitch):
    farm = site(tmp_path, {"m.wrg": wrg([[8, 10], [9, 12]], pitch, name)}, wind="m.wrg")
    assert farm.physics.climate.distribution.nodes[:, :, 1, 0].tolist() == [[8, 10], [9, 12]]


@pytest.mark.parametrize(
    "text",
    [
        "time,speed,direction\n0:00,6.5,90\n0:10,99.9,90\n0:20,,\n0:30,8,999.9\n0:40,9.5,270\n0:50,0,\n"
        "time,speed,direction\n0:00,6.5,90\n0:10,99.9,90\n0:20,,\n0:30,8,999.9\n0:40,9.5,270\n0:50,0,\n"
        "time,speed,direction\n0:00,6.5,90\n0:10,99.9,90\n0:20,,\n0:30,8,999.9\n0:40,9.5,270\n0:50,0,\n"
        "time,speed,direction\n0:00,6.5,90\n0:10,99.9,90\n0:20,,\n0:30,8,999.9\n0:40,9.5,270\n0:50,0,\n"
        "time,speed,direction\n0:00,6.5,90\n0:10,99.9,90\n0:20,,\n0:30,8,999.9\n0:40,9.5,270\n0:50,0,\n"
        "time,speed,direction\n0:00,6.5,90\n0:10,99.9,90\n0:20,,\n0:30,8,999.9\n0:40,9.5,270\n0:50,0,\n"
        "time,speed,direction\n0:00,6.5,90\n0:10,99.9,90\n0:20,,\n0:30,8,999.9\n0:40,9.5,270\n0:50,0,\n"
        "time,speed,direction\n0:00,6.5,90\n0:10,99.9,90\n0:20,,\n0:30,8,999.9\n0:40,9.5,270\n0:50,0,\n",
        "Date Time Speed (m/s) Speed_SD Dir (deg)\n2024-01-01 0:00 6.5 1 90\n"
        "2024-01-01 0:10 9.5 1 270\n2024-01-01 0:20 0 0 0\n",
        "年月日時,風速(m/s),風速(m/s),風速(m/s)\n,,,風向\n,,品質情報,\n1/1,6.5,8,東\n1/2,9.5,8,西\n1/3,0,8,静穏\n".encode("cp932"),
        "time,u100,v100\n0:00,-6.5,0\n0:10,9.5,0\n0:20,0,0\n",
        "speed,direction (rad)\n6.5,1.570796327\n9.5,4.712388980\n0,0\n",
        "speed,direction (towards)\n6.5,270\n9.5,90\n0,0\n",
        "speed,dir\n6.5,90\nNaN,NaN\n-999,-999\nMM,MM\n---,5\n9999,9999\n#N/A,4\n9.5,270\n0,0\n",
        "latitude,longitude,elevation\n54.2,8.0,0\n\ntime,wind_speed_100m (km/h),"
        "wind_direction_100m (°)\n2024-01-01T00:00,23.4,90\n2024-01-01T01:00,34.2,270\n"
        "2024-01-01T02:00,0,10\n",
        "time,speed,unit,direction\n0:00,23.4,km/h,90\n0:10,34.2,km/h,270\n0:20,0,km/h,0\n",
        "speed,direction\n23.4,90\n34.2,270\n0,0\n\nNote: all speeds are in km/h\n",
        "time,wdir,wspd,wpgt\n0:00,90,23.4,50\n1:00,270,34.2,50\n2:00,0,0,5\n",
        "YYYYMMDD M(m/s) D(deg) T(C)\n20240101 6.5 90 3\n20240102 9.5 270 3\n20240103 0 0 3\n",
        "time,speed,dir,rain\n0:00,6.5,90,0\n1:00,9.5,270,0\n2:00,0,0,0\n\n"
        "time,speed_max,dir_dominant\n2024-01-01,30,90\n",
        "ws,wd,P\n6.5,90,900\n9.5,270,3000\n0,0,0\n",
        "speed [m/s] (Gill),direction (vane)\n6.5,90\n9.5,270\n0,0\n",
        "height,speed,direction\n10,1,0\n100,6.5,90\n10,2,0\n100,9.5,270\n100,0,0\n",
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


def test_flags_are_pointed_out_and_can_choose_the_records(tmp_path):
    files = {"s.csv": "speed,direction,flag\n6,90,OK\n1,90,iced\n10,270,OK\n"}
    assert "`where: {flag: OK}`" in notes(tmp_path, files, wind="s.csv")
    assert mean_speed(site(tmp_path, wind={"file": "s.csv", "where": {"flag": "OK"}})) == 8


def test_a_mast_gives_the_height_nearest_the_hub_unless_another_is_named(tmp_path):
    files = {"s.csv": "ws_80,ws_100,ws_140,wd_78,wd_98\n5,6,9,10,90\n7,8,9,200,90\n"}
    nearest = site(tmp_path, files, wind="s.csv")
    histogram = nearest.physics.climate.distribution
    assert (mean_speed(nearest), histogram.sectors[histogram.shares.sum(axis=1).argmax()]) == (
        7,
        90,
    )
    assert mean_speed(site(tmp_path, wind={"file": "s.csv", "speed": "ws_80", "direction": 4})) == 6
    sheared = site(tmp_path, wind={"file": "s.csv", "speed": "ws_80", "shear": 0.2})
    assert mean_speed(sheared) == pytest.approx(6 * (105 / 80) ** 0.2)


@pytest.mark.parametrize(
    "text",
    [
        "direction,4-8,8-12\n0,10,0\n90,20,10\n180,0,20\n270,10,30\n",
        "speed,N,E,S,W\n6,0.1,0.2,0,0.1\n10,0,0.1,0.2,0.3\n",
        "speed (km/h),0,90,180,270,Total\n21.6,10,20,,10,40\n36,,10,20,30,60\n"
        "Total,10,30,20,40,100\n",
        "wd,ws,hours\n0,6,876\n90,6,1752\n90,10,876\n180,10,1752\n270,6,876\n270,10,2628\n",
    ],
)
def test_a_rose_may_be_a_matrix_either_way_round(tmp_path, text):
    long = "direction,speed,frequency\n0,6,10\n90,6,20\n90,10,10\n180,10,20\n270,6,10\n270,10,30\n"
    files = {"long.csv": long, "other.csv": text}
    plain, other = (site(tmp_path, files, wind=name).power(LAYOUT) for name in files)
    assert other == pytest.approx(plain)


def test_weibull_sectors_may_run_across_or_give_mean_speeds(tmp_path):
    means = [scale * math.sqrt(math.pi) / 2 for scale in (8, 9, 10, 11)]  # for k = 2
    files = {
        "plain.csv": "direction,frequency,A,k\n0,10,8,2\n90,20,9,2\n180,30,10,2\n270,40,11,2\n",
        "across.csv": "sector,0,90,180,270\nA [m/s],8,9,10,11\nk,2,2,2,2\nf [%],10,20,30,40\n",
        "means.csv": "direction,frequency,mean speed,k\n"
        + "".join(f"{90 * i},{i + 1},{mean},2\n" for i, mean in enumerate(means)),
    }
    plain, *others = (site(tmp_path, files, wind=name).power(LAYOUT) for name in files)
    assert others == pytest.approx([plain] * 2)


def test_an_atlas_is_interpolated_in_the_logarithms_of_height_and_roughness(tmp_path):
    def block(low, high):
        return f"50 50\n{low} {low}\n2 2\n{high} {high}\n2 2\n"

    files = {"a.lib": "A place\n2 2 2\n0.01 1.0\n52.5 210\n" + block(8, 12) + block(4, 8)}
    assert "roughness: 1}" in refusal(tmp_path, files, wind="a.lib")
    farm = site(tmp_path, wind={"file": "a.lib", "roughness": 0.1})
    assert farm.physics.climate.distribution.nodes[0, 0, 1] == pytest.approx([8, 8])


def test_an_rsf_on_a_grid_is_a_wrg(tmp_path):
    grid = wrg([[8, 10], [9, 12]])
    files = {"m.wrg": grid, "m.rsf": grid.partition("\n")[2]}
    plain, other = (site(tmp_path, files, wind=name).power(LAYOUT) for name in files)
    assert other == plain


def test_era5_in_netcdf_gives_the_point_that_is_asked_for(tmp_path):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "era5.nc", "w") as file:
        for name, values in {"valid_time": [0, 1], "latitude": [54, 54.25]}.items():
            file.createDimension(name, 2)
            file.createVariable(name, "f8", (name,))[:] = values
        for name, value in {"u10": 1, "v10": 1, "u100": 3, "v100": 4}.items():
            variable = file.createVariable(name, "f4", ("valid_time", "latitude"))
            variable[:], variable.units = [[value, 2 * value]] * 2, "m s**-1"
    assert "where: {latitude: 54}" in refusal(tmp_path, wind="era5.nc")
    assert mean_speed(site(tmp_path, wind={"file": "era5.nc", "where": {"latitude": 54.2}})) == 10


def test_an_mwt_is_read_by_its_header(tmp_path):
    def files(header):
        return {
            "m.mwt": f"&mascot_windclimate_table\n {header}\n/\n&DATA\n"
            + TAB.replace("A mast", "1 2 3 mast")
        }

    place = files("latitude=35, 30, 36, longitude=139, 15, 0, variable='probability'")
    assert site(tmp_path, place, wind="m.mwt").physics.climate.position == pytest.approx(
        (35.51, 139.25)
    )
    assert "m.mwt, line 2: this is a table of energy_density" in refusal(
        tmp_path, files("variable='energy_density'"), wind="m.mwt"
    )
    assert "an atlas's climate" in notes(tmp_path, files("source_type='atlas'"), wind="m.mwt")


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c\n1,8,270\n2,9,90\n",
        "a,b\n8,270\n9,90\n",
        "270,8\n300,9\n180,7\n",
        "speed north,speed south,direction\n8,7,270\n9,8,90\n",
        "speed,direction\n" + "".join(f"8,{3 * i}\n" for i in range(12)),
        "speed,direction,w2\n"
        + "".join(f"{v},{d},{v + d}\n" for v in (6, 9) for d in range(0, 360, 90)),
        "Gusts in knots\nMeans in mph\nspeed,direction\n18,270\n19,90\n",
    ],
)
def test_what_an_error_advises_is_accepted(tmp_path, text):
    advised = re.findall("`(.*?)`", refusal(tmp_path, {"s.csv": text}, wind="s.csv"))
    assert advised
    for options in advised:
        assert (
            site(tmp_path, wind={"file": "s.csv"} | yaml.safe_load(f"{{{options}}}")).power(LAYOUT)
            > 0
        )
