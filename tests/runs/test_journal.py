import pytest

from windray import InputError
from windray.runs.journal import Journal, JournalWriter


def test_a_growing_journal_is_read_once_and_a_torn_line_costs_only_itself(tmp_path):
    writer = JournalWriter.begin(tmp_path, 0.0)
    journal = Journal(writer.path)
    for piece in ('\n{"kind": "task",', ' "n": 1}', '\n{"kind": "ta'):
        with writer.path.open("a") as file:
            file.write(piece)
        journal.refresh()
    writer.append("task", n=2)
    journal.refresh()
    journal.refresh()
    assert [task["n"] for task in journal.tasks] == [1, 2]


def test_an_unknown_version_is_refused(tmp_path):
    (path := tmp_path / "run.jsonl").write_text('{"kind": "start", "version": 99}')
    with pytest.raises(InputError, match="line 1: the journal's version is 99"):
        Journal(path)
