import json
import shutil

import pytest
from support import ROOT, newest_journal

from windray import InputError
from windray.problems.kinds import read_input
from windray.runs.journal import Journal, JournalWriter
from windray.runs.report.page import render


def test_a_growing_journal_is_read_once_and_a_torn_line_costs_only_itself(tmp_path):
    writer = JournalWriter.begin(tmp_path, 0.0)
    record = Journal(writer.path)
    for piece in ('\n{"kind": "task",', ' "n": 1}', '\n{"kind": "ta'):
        with writer.path.open("a") as file:
            file.write(piece)
        record.refresh()
    writer.append("task", n=2)
    record.refresh()
    record.refresh()
    assert [task["n"] for task in record.tasks] == [1, 2]


def test_an_unknown_version_is_refused(tmp_path):
    (path := tmp_path / "run.jsonl").write_text('{"kind": "start", "version": 99}')
    with pytest.raises(InputError, match="line 1: the journal's version is 99"):
        Journal(path)


def test_a_result_folder_of_format_1_still_opens(tmp_path):
    record = newest_journal(shutil.copytree(ROOT / "tests/released/journal-1", tmp_path / "moved"))
    assert record.layout_texts() == {0: (record.folder / "layout_t_p00.txt").read_text()}
    assert f"{record.best()[0]['power']:,.1f}" in render(record)


def test_a_sites_result_folder_of_format_1_still_opens(tmp_path):
    folder = shutil.copytree(ROOT / "tests/released/result-1", tmp_path / "moved")
    result, yaml_input = (
        json.loads((folder / "result.json").read_text()),
        read_input(folder / "in.yaml"),
    )
    assert result["version"] == 1
    assert yaml_input.problems[0].power(yaml_input.read_layout(folder, 0)) == pytest.approx(
        result["objective"]
    )
    assert f"{result['objective']:.6f}" in render(newest_journal(folder))
