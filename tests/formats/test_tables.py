"""What every table can be like, whatever it holds."""

import gzip

import numpy as np
import pytest
from site_support import (
    EXAMPLE,
    LAYOUT,
    SITE,
    mean_speed,
    refusal,
    site,
    yaml_input,
)

VARIANTS = {
    "semicolons and decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "tabs": lambda t: t.replace(",", "\t"),
    "spaces": lambda t: t.replace(",", "   "),
    "Windows": lambda t: b"\xef\xbb\xbf" + t.replace("\n", "\r\n").encode(),
    "gzip": lambda t: gzip.compress(t.encode()),
    "whole rows in quotes": lambda t: "\n".join(f'"{row}"' for row in t.split()),
    "dashes for units": lambda t: t.replace("\n", "\n" + ",-" * t.split()[0].count(",") + "\n", 1),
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
    ("title", "factor"),
    [
        ("speed", 1), ("speed (m s-1)", 1), ("WS [m/sec]", 1), ("speed_kmh", 1 / 3.6),
        ("Speed (km h-1)", 1 / 3.6), ("speed (mp/h)", 0.44704), ("speed_mph", 0.44704),
        ("speed (kt)", 1852 / 3600), ("Wind speed in knots", 1852 / 3600), ("speed [ft/s]", 0.3048),
        ("speed (0.1 m/s)", 0.1), ("speed (cm/s)", 0.01),
    ],
)  # fmt: skip
@pytest.mark.parametrize("named", [False, True])
def test_a_stated_unit_is_honoured_whether_its_column_is_found_or_named(
    tmp_path, title, factor, named
):
    files = {"s.csv": f"{title},direction\n{6 / factor},90\n{10 / factor},270\n"}
    wind = {"file": "s.csv"} | ({"speed": title, "direction": 2} if named else {})
    assert mean_speed(site(tmp_path, files, wind=wind)) == pytest.approx(8)


@pytest.mark.parametrize(
    "title", ["speed (Beaufort)", "speed (kW)", "speed (m/fortnight)", "speed x10"]
)
def test_a_unit_that_is_not_known_is_refused(tmp_path, title):
    message = refusal(tmp_path, {"s.csv": f"{title},direction\n6,90\n10,270\n"}, wind="s.csv")
    assert message.startswith("s.csv, line 1: ")
    assert "must be in m/s" in message


def test_a_unit_in_the_input_may_not_contradict_the_files(tmp_path):
    files, wind = (
        {"s.csv": "speed (km/h),direction\n6,90\n"},
        {"file": "s.csv", "speed_unit": "mph"},
    )
    assert "says that it is in km/h" in refusal(tmp_path, files, wind=wind)


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ('x,y\n"1,200.5",5\n700,800\n', 1200.5),
        ("x;y\n1.200,5;5\n700;800\n", 1200.5),
        ("x;y\n1 200,5;5\n700;800\n", 1200.5),
        ("x;y\n1.200;5,5\n700;800\n", 1200),
        ("x,y\nkm,km\n1.2,0.005\n0.7,0.8\n", 1200),
        ("x/D,y/D\n7.5,0\n2,5\n", 1200),
        ("x (US ft),y (US ft)\n3937,5\n700,800\n", 1200),
    ],
)
def test_numbers_and_lengths(tmp_path, text, x):
    assert site(tmp_path, {"t.csv": text}, existing="t.csv").existing[0, 0] == pytest.approx(x)


def test_a_summary_names_the_columns_units_height_gaps_and_mean(tmp_path):
    text = "time,ws_10m (kn),ws_100m (km/h),wd_100m\n0:00,1,18,90\n0:10,1,,\n0:20,1,36,270\n"
    summary = yaml_input(tmp_path, SITE | {"wind": "s.csv"}, {"s.csv": text}).summaries[1]
    assert summary == (
        'Read s.csv: a time series of 3 records with 1 gap; "ws_100m (km/h)" as speed in km/h at '
        '100 m, "wd_100m" as direction; not used: "time", "ws_10m (kn)". '
        "The mean speed is 7.50 m/s at 100 m."
    )


@pytest.mark.parametrize(
    "row",
    [
        "{time},{speed},{direction}",
        '"{time}","{speed}","{direction}"',
        '"Mast, 北",{speed}, {direction}',
        "Mast A;{speed};{direction}",
        "  {time}  {speed}\t {direction}",
    ],
)
def test_a_long_series_is_read_whole_whatever_interrupts_it(tmp_path, monkeypatch, row):
    monkeypatch.setattr("windray.formats.tables.rows._CHUNK", 300)
    speeds = np.random.default_rng(0).integers(100, 2000, 900) / 100
    header = row.format(time="time", speed="speed", direction="direction").replace("Mast", "id")
    lines = [
        row.format(time=f"2024-01-01T{i}", speed=v, direction=i % 360) for i, v in enumerate(speeds)
    ]
    lines[600:600] = [header, "", "# " + lines[0], row.format(time="Mean", speed=50, direction=0)][
        : 3 if "Mast" in row else 4
    ]
    text = "\n".join([header, *lines])
    joined = gzip.compress(text[:999].encode()) + gzip.compress(text[999:].encode())
    assert mean_speed(site(tmp_path, {"s.gz": joined}, wind="s.gz")) == pytest.approx(speeds.mean())
    lines[800] = row.format(time="2024-01-01T0", speed="fast", direction=0)
    assert "s.csv, line 802: in column 2, 'fast'" in refusal(
        tmp_path, {"s.csv": "\n".join([header, *lines])}, wind="s.csv"
    )


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("windray.formats.context.MAX_BYTES", 10_000)
    files = {"s.csv.gz": gzip.compress(b"speed,direction\n" + b"8,270\n" * 2000)}
    assert "which is the limit" in refusal(tmp_path, files, wind="s.csv.gz")
