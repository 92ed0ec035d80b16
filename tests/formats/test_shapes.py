"""Boundaries, exclusions and turbines' positions, and their coordinate systems."""

import json
import math
import zipfile

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely
import yaml
from site_support import (
    ELL,
    EXAMPLE,
    SITE,
    notes,
    refusal,
    site,
    yaml_input,
)

from windray.core.events import Solution

UTM = "EPSG:32631"
LEASE = shapely.box(500_000, 6_000_000, 502_000, 6_001_000)
POND = shapely.box(500_100, 6_000_100, 500_300, 6_000_200)
BUILT = shapely.points([(499_000, 6_000_000), (499_100, 6_000_700)])


def moved(shapes, crs):
    project = pyproj.Transformer.from_crs(UTM, crs, always_xy=True).transform
    return shapely.transform(shapes, project, interleaved=False)


def gis_file(path, shapes, crs=UTM, layer=None, **attributes):
    shapes = moved(np.atleast_1d(shapes), crs)
    columns = [np.array(each, object) for each in attributes.values()]
    kind = shapes[0].geom_type
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        columns,
        list(attributes),
        geometry_type=kind,
        crs=crs,
        layer=layer,
    )
    return path.name


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, f"export/{file.name}")
            archive.writestr(f"__MACOSX/export/._{file.name}", "a resource fork")
    return path.name


def kml(**folders):
    def placemark(name, shape):
        text = " ".join(f"{x},{y},0" for x, y in shapely.get_coordinates(moved(shape, "OGC:CRS84")))
        body = f"<coordinates>{text}</coordinates>"
        if shape.geom_type == "Polygon":
            body = f"<outerBoundaryIs><LinearRing>{body}</LinearRing></outerBoundaryIs>"
        tag = shape.geom_type
        return f"<Placemark><name>{name}</name><{tag}>{body}</{tag}></Placemark>"

    inside = "".join(
        f"<Folder><name>{name}</name>"
        f"{''.join(placemark(*each) for each in shapes.items())}</Folder>"
        for name, shapes in folders.items()
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{inside}</Document></kml>'


def assert_same(found, expected):
    assert shapely.symmetric_difference(found, expected).area < 1e-5 * expected.area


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


@pytest.mark.parametrize(
    "crs",
    [UTM, "EPSG:4326", "EPSG:3857", "EPSG:3035", "+proj=tmerc +lon_0=3 +units=us-ft +datum=WGS84"],
)
@pytest.mark.parametrize("suffix", ["shp", "gpkg", "zip"])
def test_gis_files_bring_their_own_crs(tmp_path, suffix, crs):
    name = gis_file(tmp_path / f"lease.{suffix.replace('zip', 'shp')}", LEASE, crs)
    if suffix == "zip":
        name = zipped(tmp_path / "all.zip", list(tmp_path.glob("lease.*")))
    assert_same(site(tmp_path, boundary=name, crs=UTM).region.shape, LEASE)
    # With no crs of its own, the site is in true metres all the same.
    assert site(tmp_path, boundary=name).region.area == pytest.approx(LEASE.area, rel=2e-3)


def test_one_kmz_serves_for_the_boundary_an_exclusion_and_the_turbines(tmp_path):
    built = dict(zip(("A&amp;1", "B2"), BUILT, strict=True))
    (tmp_path / "doc.kml").write_text(
        kml(Lease={"lease": LEASE}, Water={"pond": POND}, Built=built)
    )
    file = zipped(tmp_path / "all.kmz", [tmp_path / "doc.kml"])
    farm = site(
        tmp_path,
        boundary={"file": file, "layer": "Lease"},
        exclusions=[{"file": file, "where": {"name": "pond"}}],
        existing=file,
    )
    assert_same(farm.region.shape, LEASE - POND)
    assert (farm.crs, list(farm.names.values())) == (UTM, ["A&1", "B2"])
    assert farm.existing == pytest.approx(shapely.get_coordinates(BUILT), abs=1e-3)
    assert "the folders Lease, Water are all used" in notes(tmp_path, boundary=file)


def test_a_geopackage_with_two_layers_of_polygons_needs_one_named(tmp_path):
    for layer, shapes in {"lease": LEASE, "ponds": POND, "built": BUILT}.items():
        file = gis_file(tmp_path / "site.gpkg", shapes, layer=layer)
    assert "`layer: lease`" in refusal(tmp_path, boundary=file)
    farm = site(tmp_path, boundary={"file": file, "layer": "lease"}, existing=file)
    assert (farm.region.area, len(farm.existing)) == (LEASE.area, 2)


def test_damaged_gis_files_are_refused(tmp_path):
    gis_file(tmp_path / "lease.shp", LEASE)
    assert "in lease.prj, PROJCS[nonsense is not a known" in refusal(
        tmp_path, {"lease.prj": "PROJCS[nonsense"}, boundary="lease.shp"
    )
    (tmp_path / "lease.shx").unlink()
    assert "lease.shx is missing" in refusal(tmp_path, boundary="lease.shp")
    for name, content, cause in (
        ("a.gpkg", "SQLite format 3\0 and no more", "this cannot be read"),
        ("a.shp", "<OGRVRTDataSource/>", "this is not a shapefile"),
        ("a.kml", "<OGRVRTDataSource/>", "this is not a KML file"),
        ("a.kml", "<kml>\n<a></kml>", "a.kml, line 2: this is not valid XML"),
        ("a.kmz", "PK", "this zip file cannot be read"),
    ):
        assert cause in refusal(tmp_path, {name: content}, boundary=name)


def test_closed_lines_bound_a_site_and_may_have_holes_or_come_in_pieces(tmp_path):
    corners = shapely.get_coordinates(LEASE)
    pieces = [shapely.LineString(corners[:3]), shapely.LineString(corners[:1:-1])]
    files = {
        "a.kml": kml(All={"1": pieces[0], "2": pieces[1], "3": shapely.LineString(POND.exterior)})
    }
    assert_same(site(tmp_path, files, boundary="a.kml").region.shape, LEASE - POND)
    assert "no polygon or closed line" in refusal(
        tmp_path, {"a.kml": kml(All={"1": pieces[0]})}, boundary="a.kml"
    )


SQUARES = [
    [(0, 0), (1000, 0), (1000, 1000), (0, 1000)],
    [(2000, 0), (3000, 0), (3000, 1000), (2000, 1000)],
]


@pytest.mark.parametrize(
    ("title", "label"),
    [
        ("id", lambda part, _: part),
        ("owner", lambda part, _: "AB"[part] * 2),
        ("name", lambda part, corner: "" if corner else f"Field {part}"),
        ("vertex", lambda _, corner: corner + 1),
    ],
)
def test_outlines_in_one_table_are_told_apart(tmp_path, title, label):
    rows = (
        f"{label(i, j)},{x},{y}\n"
        for i, square in enumerate(SQUARES)
        for j, (x, y) in enumerate(square)
    )
    assert (
        site(tmp_path, {"b.csv": f"{title},x,y\n" + "".join(rows)}, boundary="b.csv").region.area
        == 2e6
    )


def test_an_outline_ends_where_it_closes_and_a_corners_name_does_not_split_it(tmp_path):
    closed = "".join(f"{x},{y}\n" for square in SQUARES for x, y in [*square, square[0]])
    assert site(tmp_path, {"b.csv": closed}, boundary="b.csv").region.area == 2e6
    named = "id,x,y\n" + "".join(f"P{i},{x},{y}\n" for i, (x, y) in enumerate(SQUARES[0]))
    assert site(tmp_path, {"b.csv": named}, boundary="b.csv").region.area == 1e6


def test_buffers(tmp_path):
    def area(files=None, **changes):
        return site(tmp_path, files, **{"boundary": SQUARES[0]} | changes).region.area

    assert area(boundary={"polygons": SQUARES[0], "buffer": -100}) == pytest.approx(800**2)
    assert area(boundary={"centre": [0, 0], "radius": 900, "buffer": "-1D"}) == pytest.approx(
        math.pi * 740**2, rel=1e-4
    )
    files, zone = {"z.csv": "x,y\n200,500\n800,500\n"}, {"file": "z.csv", "buffer": 100}
    disc = math.pi * 100**2
    assert "`as: line` or `as: points`" in refusal(tmp_path, files, exclusions=[zone])
    assert 1e6 - area(exclusions=[zone | {"as": "line"}]) == pytest.approx(
        disc + 600 * 200, rel=6e-3
    )
    assert 1e6 - area(exclusions=[zone | {"as": "points"}]) == pytest.approx(2 * disc, rel=6e-3)
    circles = {"z.csv": "x,y,radius (km)\n200,500,0.1\n800,500,0.1\n500,800,0.1\n"}
    assert 1e6 - area(circles, exclusions=["z.csv"]) == pytest.approx(3 * disc, rel=6e-3)


@pytest.mark.parametrize(
    "shape",
    [
        {"file": "z.csv"},
        {"polygons": [SQUARES[1]]},
        {"circle": {"center": {"x": 1, "y": 2}, "radius": 300}},
        {"centre": [1, 2], "radius": 300},
        {"x": [0, 400, 0], "y": [0, 0, 400]},
        {"north": SQUARES[1]},
    ],
)
@pytest.mark.parametrize("key", ["boundary", "exclusions"])
def test_a_misspelt_key_of_any_shape_is_an_error(tmp_path, key, shape):
    files = {"z.csv": "x,y\n0,0\n400,0\n0,400\n"}
    assert site(tmp_path, files, **{key: shape}).region.area > 0
    assert "bufer" in refusal(tmp_path, **{key: shape | {"bufer": 250}})


def test_degrees_are_projected_or_refused(tmp_path):
    lease = str(EXAMPLE / "lease.geojson")
    assert "its UTM zone, EPSG:32631" in notes(tmp_path, boundary=lease)
    assert "`crs: EPSG:32631`" in refusal(tmp_path, boundary=[[3, 54], [3.1, 54], [3, 54.1]])
    assert "stretches lengths" in refusal(tmp_path, boundary=lease, crs="EPSG:3857")
    assert "not a projection in metres" in refusal(tmp_path, boundary=lease, crs="EPSG:4326")
    far = (np.array(ELL) + np.array([500_000, 6_000_000])).tolist()
    assert "look like degrees" in refusal(tmp_path, boundary=far, existing=[[3.01, 54.2]])
    assert "look like degrees" in refusal(tmp_path, existing=[[3.01, 54.2], [3.02, 54.21]])
    assert site(tmp_path, existing=[[0, 0]]).existing.tolist() == [[0, 0]]
    # The zone's central meridian, 3 degrees east, lies at 500 km by definition.
    assert site(tmp_path, boundary=lease, crs=UTM).region.corners[0, 0] == pytest.approx(5e5)


@pytest.mark.parametrize(
    "text",
    [
        "name,latitude,longitude\nA,54.5,-3\n",
        "name,Lat (N),Long (W)\nA,54.5,3\n",
        "name;lat;lon\nA;54°30'00\"N;3°00'00\"W\n",
        "WTG,X (deg),Y (deg)\nA,-3,54.5\n",
    ],
)
def test_turbines_in_degrees(tmp_path, text):
    farm = site(tmp_path, {"t.csv": text}, boundary=None, existing="t.csv")
    assert (farm.crs, list(farm.names.values())) == ("EPSG:32630", ["A"])
    assert farm.existing[0] == pytest.approx([500_000, 6_039_154], abs=1)


def test_what_lies_far_from_the_site_is_pointed_out(tmp_path):
    lease = shapely.get_coordinates(LEASE).tolist()
    assert "as if it is in km" in refusal(tmp_path, boundary=lease, existing=[[499, 6000]])
    far = {"centre": [400_000, 6_000_000], "radius": 1000}
    assert "99 km from the boundary" in notes(tmp_path, boundary=lease, exclusions=[far])


def test_turbines_of_another_type_are_pointed_out(tmp_path):
    files = {"t.csv": "x,y,hub height\n-900,0,80\n-900,800,105\n"}
    assert '"hub height" holds 105, 80' in notes(tmp_path, files, existing="t.csv")


def test_names_reach_every_result_and_geojson_is_also_in_degrees(tmp_path):
    names = ["T1", "=Süd: 2"]
    keys = {
        "boundary": gis_file(tmp_path / "a.shp", LEASE),
        "existing": gis_file(tmp_path / "b.shp", BUILT, NAME=names),
        "count": 1,
    }
    source, layout = yaml_input(tmp_path, SITE | keys), np.array([[500_000.0, 6_000_500]])
    files = source.result_files(Solution(0, layout, 1.0, "anneal", "main", 0.0, False))
    features = json.loads(files["layout_wgs84.geojson"])["features"]
    assert features[0]["geometry"]["coordinates"][0] == pytest.approx(3, abs=1e-9)
    assert [each["properties"]["name"] for each in features] == ["T2", *names]
    assert yaml.safe_load(files["wind_farm.yaml"])["layouts"][0]["turbine_identifiers"] == [
        "T2",
        *names,
    ]
    for name in ("layout_wgs84.geojson", "layout.geojson", "wind_farm.yaml"):
        (tmp_path / name).write_text(files[name].replace("T2", "North"))
        facts = source.evaluate(source.read_any_layout(tmp_path / name))
        assert [each["name"] for each in facts["turbines"]] == ["North", *names]
        assert facts["feasible"]
