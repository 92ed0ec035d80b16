"""Files that are wrong or damaged."""

import json

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from site_support import ELL, EXAMPLE, LAYOUT, POW, SITE, TAB, refusal, wrg, yaml_input

from windray import InputError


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
            "f.csv, line 3: Weibull A and k must be numbers",
        ),
        ({"wind": "f.csv"}, "dir,freq,A,k\n0,50,9,2\n90,50,9,2", "go evenly round"),
        ({"wind": "f.csv"}, "u,v\n3,4\n5,(8)\n6,2\n", "line 3: in column 2, '(8)'"),
        ({"wind": "f.csv"}, "dir,,8,12\n0,1,2,3\n120,1,2,3\n240,3,2,1\n", "column 2 has freq"),
        ({"wind": "f.wrg"}, wrg([[8, 9], [8, 9]], 500), "the grid does not reach"),
        ({"turbine": "f.wtg"}, "<a>\n<b></a>", "f.wtg, line 2: this is not valid XML"),
        ({"turbine": "f.pow"}, POW.replace("1000.0", "1.0"), "check the unit of power"),
        ({"boundary": [[0, 0], [900, 900], [900, 0], [0, 900]]}, "", "Self-intersection"),
        ({"exclusions": [ELL]}, "", "the exclusions leave nothing"),
        ({"exclusions": ["f.json"]}, '{"type": "Point", "coordinates": [500, 500]}', "buffer"),
        ({"existing": "f.csv"}, "x,y\n#REF!,5\n700,800\n", "line 2: in column 1, '#REF!'"),
        ({"existing": "f.csv"}, "x;y\n1.200;5\n700;800\n", "line 2: 1.200 is ambiguous"),
        ({"existing": "f.csv"}, "x,y\nabc,5\n700,800\n", "f.csv, line 2: in column 1, 'abc'"),
        ({"existing": "f.csv"}, "x,y\n700,800\n700,5,800\n700,900", "line 3: there are 3 values"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(tmp_path, changes, text, message):
    files = {f"f.{suffix}": text for suffix in ("tab", "csv", "wrg", "wtg", "pow", "json")}
    assert message in refusal(tmp_path, files, **changes)


@settings(max_examples=400)
@given(st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, data):
    key, name, text = data.draw(
        st.sampled_from(
            [
                ("wind", "m.tab", TAB),
                ("wind", "m.wrg", wrg([[8, 9], [9, 10]])),
                ("wind", "m.csv", (EXAMPLE / "wind.csv").read_text()),
                ("wind", "m.csv", "speed,N,E,S,W\n4-8,1,2,0,1\n8-12,0,1,2,3\n"),
                ("wind", "m.csv", "time,u100,v100\n0:00,-6.5,0\n0:10,9.5,1\n0:20,3,4\n"),
                ("wind", "m.lib", "A place\n1 2 2\n0\n50 200\n40 60\n8 8\n2 2\n9 9\n2 2\n"),
                ("wind", "m.rsf", wrg([[8, 9], [9, 10]]).partition("\n")[2]),
                ("boundary", "b.csv", "id,x,y\n" + "".join(f"a,{x},{y}\n" for x, y in ELL)),
                ("existing", "e.csv", "name,x (km),y (km)\nA,-1,0\nB,-1,0.8\n"),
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
