"""Files are written all or none, and finished work outlives a failure to write."""

import errno
import os
import stat
import time
from pathlib import Path

import pytest

from data_contracts.errors import DiskFullError, InputError
from data_contracts.private_files import make_workspace
from serving.output.files.report import write_report
from serving.usecases.ranking.execution import Checkpoints, checkpoints_until_saved
from serving.workspace import write_files
from tests.serving.usecases.ranking.villages import rank, village

OLD = {"a.txt": b"old a", "b.xlsx": b"old b", "parts/c.toml": b"old c", "mine.txt": b"mine"}
NEW = {"a.txt": b"new a", "new/d.toml": b"new d", "b.xlsx": b"new b"}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture
def lock(monkeypatch):
    """Windows neither moves nor replaces a file that Excel has open."""
    locked, replace = set(), os.replace

    def guarded(source, target):
        if {Path(source).name, Path(target).name} & locked:
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        replace(source, target)

    monkeypatch.setattr(os, "replace", guarded)
    return locked


def test_new_files_replace_the_old_and_the_stale_go_with_their_folder(tmp_path):
    write_files(tmp_path, OLD)
    write_files(tmp_path, NEW, stale=["parts/c.toml", "a.txt", "never.txt"])
    assert contents(tmp_path) == NEW | {"mine.txt": b"mine"}
    assert not (tmp_path / "parts").exists()


@pytest.mark.parametrize("name", ["a.txt", "b.xlsx", "c.toml", "d.toml"])
def test_one_locked_file_leaves_the_folder_as_it_was(tmp_path, lock, name):
    write_files(tmp_path, OLD)
    lock.add(name)
    with pytest.raises(InputError, match=f"{name}: Cannot write"):
        write_files(tmp_path, NEW, stale=["parts/c.toml"])
    assert contents(tmp_path) == OLD
    assert not (tmp_path / "new").exists()


def test_a_disk_that_fills_midway_leaves_the_folder_as_it_was(tmp_path, monkeypatch):
    write_files(tmp_path, OLD)
    write = Path.write_bytes

    def filling(path, content):
        write(path, content[:2])
        if content == b"new b":
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", filling)
    with pytest.raises(DiskFullError, match=r"b\.xlsx.*Make room"):
        write_files(tmp_path, NEW)
    assert contents(tmp_path) == OLD


@pytest.mark.parametrize("name", ["../out.txt", "/out.txt", "a\\..\\..\\out.txt", "C:out.txt", "", "parts"])
def test_a_name_never_leaves_the_folder_or_replaces_one(tmp_path, name):
    write_files(tmp_path, OLD)
    with pytest.raises(InputError):
        write_files(tmp_path, {"a.txt": b"new", name: b"new"})
    assert contents(tmp_path) == OLD


def test_a_report_is_of_one_run_and_the_finished_work_outlives_a_locked_workbook(tmp_path, lock):
    out, workspace, stages = tmp_path / "out", tmp_path / "home" / "workspace", []
    write_report(rank(village("Old", 5, 50)), out, further_files={"scenarios/old.toml": "old"})
    (out / "scenarios" / "mine.toml").write_text("mine")
    before = contents(out)

    def command():
        with checkpoints_until_saved(workspace) as folder:
            rows = village("New", 5, 50, latitude=None, longitude=None)
            ranking = rank(rows, checkpoints=folder, progress=lambda stage, *_: stages.append(stage))
            write_report(ranking, out)

    lock.add("ranking.xlsx")
    with pytest.raises(InputError, match=r"ranking\.xlsx.*finished communities are kept"):
        command()
    assert contents(out) == before
    assert {mode(path) for path in (workspace, *workspace.rglob("*")) if path.is_dir()} == {0o700}

    lock.clear()
    command()
    assert stages[-1] == "Resuming after 1 finished communities"
    names = {"report.html", "ranking.json", "ranking.csv", "ranking.xlsx", "scenarios/mine.toml"}
    assert contents(out).keys() == names
    assert contents(workspace) == {}


def test_checkpoints_that_were_abandoned_go_and_nothing_else(tmp_path):
    abandoned, recent, own, finished = (tmp_path / (letter * 32) for letter in "abcd")
    for folder in (abandoned, recent, own, finished):
        Checkpoints(folder).write("Hill", b"data")
    (own / "notes.txt").write_text("mine")
    for folder, days in ((abandoned, 8), (recent, 6), (own, 8)):
        os.utime(folder, (time.time() - days * 86_400,) * 2)
    Checkpoints(finished).clear()
    assert set(tmp_path.iterdir()) == {recent, own}


@pytest.mark.parametrize(
    ("own_files", "before", "after"),
    [([], 0o755, 0o700), (["notes.txt"], 0o755, 0o755), ([], 0o2775, 0o2770)],
)
def test_an_open_workspace_is_closed_unless_it_is_the_users_own_folder(tmp_path, own_files, before, after):
    for name in ("service.db", *own_files):
        (tmp_path / name).touch()
        (tmp_path / name).chmod(0o644)
    tmp_path.chmod(before)
    make_workspace(tmp_path)
    assert mode(tmp_path) == after
    assert mode(tmp_path / "service.db") & 0o007 == 0
    assert all(mode(tmp_path / name) == 0o644 for name in own_files)
