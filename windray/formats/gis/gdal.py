"""Shapefiles, KML and GeoPackages, zipped or not, through GDAL.

GDAL takes some names and contents for addresses to fetch. So it is given only copies, under names
of ours, of files that begin as their format does.
"""

import io
import re
import tempfile
import warnings
import zipfile
import zlib
from collections import defaultdict
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias
from xml.etree import ElementTree

import shapely

from windray.core.errors import import_extra
from windray.formats.context import require_small
from windray.formats.gis.crs import identified
from windray.formats.gis.layers import Feature, Layer, parts_of
from windray.formats.gis.source import Source
from windray.formats.text import Text, suffix_of, to_text

GDAL_SUFFIXES = (".shp", ".kml", ".gpkg", ".zip", ".kmz")

_BEGINNINGS = {".shp": (b"\0\0\x27\x0a", "shapefile"), ".gpkg": (b"SQLite format 3", "GeoPackage")}
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_MOST_FEATURES = 1_000_000

_Files: TypeAlias = dict[str, bytes]  # of one data set, by suffix


def read_gdal_layers(source: Source) -> list[Layer]:
    path, suffix = source.path, suffix_of(source.path)
    data = source.context.data(path)
    if suffix in (".zip", ".kmz"):
        return [
            layer for name, files in _unzipped(data, source) for layer in _read(name, files, source)
        ]
    files = {suffix: data}
    for end in _SIDECARS if suffix == ".shp" else ():
        for sidecar in (path.with_suffix(end), path.with_suffix(end.upper())):
            if end not in files and sidecar.is_file():
                files[end] = source.context.data(sidecar)
    return _read(path.stem, files, source)


def _unzipped(data: bytes, source: Source) -> list[tuple[str, _Files]]:
    sets: dict[PurePosixPath, _Files] = defaultdict(dict)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_small(source.path, sum(each.file_size for each in archive.infolist()))
            for name in map(PurePosixPath, archive.namelist()):
                suffix = name.suffix.lower()
                # macOS adds a hidden twin of every file.
                if suffix in (".kml", *_BEGINNINGS, *_SIDECARS) and not name.name.startswith("._"):
                    sets[name.with_suffix("")][suffix] = archive.read(str(name))
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        ValueError,
        RuntimeError,
        OSError,
    ) as error:
        raise source.error(f"this zip file cannot be read ({error})") from None
    found = [(name.name, files) for name, files in sets.items() if files.keys() - _SIDECARS]
    if not found:
        raise source.error("there is no shapefile, KML file or GeoPackage in this zip file")
    return found


def _read(name: str, files: _Files, source: Source) -> list[Layer]:
    pyogrio = import_extra("pyogrio", source.path)
    suffix = next(each for each in (*_BEGINNINGS, ".kml") if each in files)
    if suffix == ".kml":
        files = {suffix: _plain_kml(files[suffix], source)}
    elif not files[suffix].startswith(_BEGINNINGS[suffix][0]):
        raise source.error(f"this is not a {_BEGINNINGS[suffix][1]}")
    if suffix == ".shp" and ".shx" not in files:
        raise source.error(
            f"{name}.shx is missing; a shapefile is several files, which go together"
        )
    crs = to_text(files.pop(".prj", b""), source.path).strip()  # GDAL would pass over a wrong one
    known = identified(crs, f"{source.place}in {name}.prj, ") if crs else None
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for end, data in files.items():
            Path(folder, f"shapes{end}").write_bytes(data)
        path = str(Path(folder, f"shapes{suffix}"))
        try:
            spatial = [
                (i, title) for i, (title, kind) in enumerate(pyogrio.list_layers(path)) if kind
            ]
            layers = [
                _layer(pyogrio, path, i, name if title == "shapes" else title, source)
                for i, title in spatial
            ]
        except (
            pyogrio.errors.DataSourceError,
            pyogrio.errors.DataLayerError,
            shapely.errors.ShapelyError,
            UnicodeError,
        ) as error:
            cause = str(error).replace(f"{folder}/shapes", name)
            raise source.error(f"this cannot be read ({cause})") from None
    return [layer._replace(crs=known or layer.crs, is_folder=suffix == ".kml") for layer in layers]


def _layer(pyogrio: Any, path: str, index: int, name: str, source: Source) -> Layer:
    meta, _, shapes, columns = pyogrio.raw.read(
        path, layer=index, force_2d=True, datetime_as_string=True, max_features=_MOST_FEATURES + 1
    )
    if len(shapes) > _MOST_FEATURES:
        raise source.error(
            f"there are over {_MOST_FEATURES:,} features, the limit; clip it to the site"
        )
    features: list[Feature] = []
    for shape, *values in zip(
        shapely.from_wkb(shapes, on_invalid="fix"),
        *(each.tolist() for each in columns),
        strict=True,
    ):
        features += parts_of(shape, dict(zip(meta["fields"], values, strict=True)))
    return Layer(name, features, meta["crs"])


def _plain_kml(data: bytes, source: Source) -> bytes:
    """In UTF-8, whatever it was saved in, and known to be KML."""
    text = re.sub(r"^\s*<\?xml.*?\?>", "", to_text(data, source.path, fold=False))
    try:
        # Google Earth uses this prefix without always declaring it.
        root = ElementTree.fromstring(text := re.sub(r"\sxsi:schemaLocation=\"[^\"]*\"", "", text))
    except ElementTree.ParseError as error:
        raise Text(source.path, text).error(error.position[0], "this is not valid XML") from None
    if root.tag.rpartition("}")[2] != "kml":
        raise source.error("this is not a KML file")
    if root.find(".//{*}NetworkLink") is not None:
        source.note("its links to other files are not followed")
    return text.encode()
