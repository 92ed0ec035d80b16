"""Maps of depth in every format, written by other libraries."""

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
import yaml
from site_support import DATA, ELL, needs_data, notes, refusal, site, yaml_input

ORIGIN = np.array([500_000, 6_000_000])
XS, YS = ORIGIN[0] + np.arange(-300, 2800, 100.0), ORIGIN[1] + np.arange(-300, 2600, 100.0)
PLACES = ORIGIN + np.array([[0.0, 0], [2333, 871], [415, 2190]])
KEYS = {"boundary": (ORIGIN + ELL).tolist(), "crs": "EPSG:32631"}


def bed(x, y):
    return 20 + (x - ORIGIN[0]) / 200 + (y - ORIGIN[1]) / 500


DEPTHS = bed(*np.meshgrid(XS, YS))


def by_gdal(path, driver, values=DEPTHS, **more):
    place = rasterio.Affine(100, 0, XS[0] - 50, 0, -100, YS[-1] + 50)
    size = {"width": len(XS), "height": len(YS), "count": 1, "dtype": "float64"}
    with rasterio.open(path, "w", driver="GTiff", transform=place, **size, **more) as file:
        file.write(values[::-1], 1)
    if driver != "GTiff":
        from rasterio.shutil import copy

        copy(path.rename(path.with_name("first.tif")), path, driver=driver)
    return path.name


def netcdf(path, axes, values, unit="m"):
    with netCDF4.Dataset(path, "w") as file:
        for name, axis in axes.items():
            file.createDimension(name, len(axis))
            file.createVariable(name, "f8", name)[:] = axis
        variable = file.createVariable("z", "f8", tuple(axes))
        variable[:], variable.units = values, unit
    return path.name


def in_degrees(path):
    longitudes, latitudes = np.arange(2.98, 3.06, 0.002), np.arange(54.13, 54.19, 0.001)
    to_metres = pyproj.Transformer.from_crs(4326, 32631, always_xy=True).transform
    return netcdf(
        path,
        {"lat": latitudes, "lon": longitudes},
        -bed(*to_metres(*np.meshgrid(longitudes, latitudes))),
    )


def windio(path):
    x, y = np.random.default_rng(0).uniform(ORIGIN - 900, ORIGIN + 3300, (300, 2)).T
    bathymetry = {"coordinates": {"x": x.tolist(), "y": y.tolist()}, "depth": bed(x, y).tolist()}
    (path := path.with_suffix(".yaml")).write_text(yaml.safe_dump({"bathymetry": bathymetry}))
    return path.name


WRITERS = {
    "GeoTIFF": lambda path: by_gdal(path, "GTiff", crs="EPSG:32631"),
    "ESRI": lambda path: by_gdal(path, "AAIGrid", crs="EPSG:32631"),
    "Surfer": lambda path: by_gdal(path, "GSAG"),
    "Surfer 7": lambda path: by_gdal(path, "GS7BG"),
    "NetCDF, y falling": lambda path: netcdf(path, {"y": YS[::-1], "x": XS}, DEPTHS[::-1]),
    "NetCDF, x first, in feet": lambda path: netcdf(
        path, {"x": XS, "y": YS}, DEPTHS.T / 0.3048, "ft"
    ),
    "NetCDF of heights, in degrees": in_degrees,
    "flipped": lambda path: {"file": by_gdal(path, "GTiff", DEPTHS[::-1]), "flip": True},
    "windIO": windio,
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_depths(tmp_path, name):
    farm = site(tmp_path, depth=WRITERS[name](tmp_path / "map.dat"), **KEYS)
    assert farm.economy.depths(PLACES) == pytest.approx(bed(*PLACES.T), abs=1e-3)


def test_max_depth_cuts_the_lease_along_its_contour(tmp_path):
    farm = site(tmp_path, depth=by_gdal(tmp_path / "a.tif", "GTiff"), max_depth=27, **KEYS)
    assert bed(*shapely.get_coordinates(farm.region.shape).T).max() == pytest.approx(27)
    assert "too far out" in farm.faults(PLACES)[1]
    assert "no water is so shallow" in refusal(tmp_path, depth="a.tif", max_depth=19, **KEYS)
    assert "too little shallow water" in refusal(tmp_path, depth="a.tif", max_depth=20.5, **KEYS)


@pytest.mark.parametrize(
    ("filler", "nodata", "said"), [(70, None, "exactly 70 m"), (-1, -1, "has no value for")]
)
def test_a_lease_on_filler_values_gets_a_warning(tmp_path, filler, nodata, said):
    name = by_gdal(
        tmp_path / "a.tif", "GTiff", np.where(ORIGIN[0] + 1900 < XS, filler, DEPTHS), nodata=nodata
    )
    assert said in notes(tmp_path, depth=name, **KEYS)
    assert said not in notes(
        tmp_path, depth=by_gdal(tmp_path / "a.tif", "GTiff", DEPTHS.round()), **KEYS
    )


@needs_data
def test_iea_740s_rows_are_found_to_be_reversed(tmp_path):
    folder = DATA / "iea740" / "windio"
    keys = {"system": str(folder / "ROWP_Regular_System.yaml"), "objective": "lcoe"}
    assert any("exactly 70 m" in each for each in yaml_input(tmp_path, keys).notes)
    mended = yaml_input(
        tmp_path, keys | {"depth": {"file": str(folder / "Bathymetry.nc"), "flip": True}}
    )
    assert not any("filler" in each for each in mended.notes)
    assert 19 < mended.site.economy.depths(mended.site.layout).max() <= 41


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 900\n1 2\n3 4\n", "give its `crs`"),
        ("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 9\n1 2\n3\n", "there are 3 values"),
        ("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 9\n1 2\n3 x\n", "line 7"),
        ("ncols 2\nnrows 2\ncellsize 9\n1 2\n3 4\n", "the header needs"),
        ("ncols 90000\nnrows 90000\nxllcorner 0\nyllcorner 0\ncellsize 9\n1\n", "the limit is"),
        ("DSAA\n2 2\n0 1\n", "four lines must follow"),
        ("II*\0 and no more", "damaged"),
        ("x,y\n1,2\n", "no map that windray knows"),
    ],
)
def test_a_bad_map_is_refused(tmp_path, text, cause):
    assert cause in refusal(tmp_path, {"map.asc": text}, depth="map.asc", **KEYS)
