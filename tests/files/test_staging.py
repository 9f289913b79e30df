import errno
import multiprocessing
import os
from pathlib import Path

import pytest

from mapping.errors import InputError
from mapping.files import staging
from mapping.files.staging import staged

OLD = {"delivery/a.shp": "old", "delivery/b.shp": "old", "grids/G1.tif": "old", "run.json": "old"}
NEW = {"delivery/a.shp": "new", "delivery/c.shp": "new", "run.json": "new"}
USERS = {"notes.txt": "mine", "delivery/letter/draft.txt": "mine", "grids/G1.tif.aux.xml": "mine"}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(out, files, **options):
    with staged(out) as stage:
        write(stage.folder, files)
        stage.publish(**options)


def content(out):
    files = [path for path in out.rglob("*") if path.is_file() and not path.name.startswith(".")]
    return {path.relative_to(out).as_posix(): path.read_text() for path in files}


def leftovers(out):
    return {path.name for path in (out.parent / ".out.stoejkort").iterdir()} - {"lock"}


@pytest.fixture(params=["exchange", "rename"])
def out(request, tmp_path, monkeypatch):
    if request.param == "rename":
        monkeypatch.setattr(staging, "_exchange", lambda *_: False)
    publish(tmp_path / "out", OLD)
    write(tmp_path / "out", USERS)
    return tmp_path / "out"


def test_a_run_replaces_its_own_files_and_keeps_the_users(out):
    publish(out, NEW)
    assert content(out) == NEW | USERS
    assert leftovers(out) == set()


def test_files_can_be_added_and_go_with_the_next_run(out):
    publish(out, {"map.html": "later"}, keep_earlier=True)
    assert content(out) == OLD | USERS | {"map.html": "later"}
    publish(out, NEW)
    assert content(out) == NEW | USERS


def test_a_users_file_is_never_overwritten(out):
    write(out, {"delivery/c.shp": "mine"})
    with pytest.raises(InputError, match="did not write it"):
        publish(out, NEW)
    assert content(out) == OLD | USERS | {"delivery/c.shp": "mine"}


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "full")])
def test_a_failed_run_leaves_the_last_delivery_and_its_tiles(out, error):
    with pytest.raises(type(error)), staged(out) as stage:
        write(stage.folder, NEW)
        write(stage.tiles, {"tile": "done"})
        raise error
    assert content(out) == OLD | USERS
    assert leftovers(out) == {"tiles"}


def test_a_file_that_will_not_move_puts_the_others_back(out, monkeypatch):
    rename = Path.rename

    def locked(source, target):
        if source.name == "grids":
            raise PermissionError(errno.EACCES, "in use")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", locked)
    monkeypatch.setattr(staging, "_RETRY_SECONDS", (0,))
    with pytest.raises(PermissionError):
        publish(out, NEW)
    assert content(out) == OLD | USERS
    assert leftovers(out) == set()


def test_a_file_that_is_held_for_a_moment_moves(out, monkeypatch):
    rename = Path.rename
    held = ["grids"]

    def scanned(source, target):
        if source.name in held:
            raise PermissionError(errno.EACCES, held.pop())
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", scanned)
    publish(out, NEW)
    assert (content(out), held) == (NEW | USERS, [])


def test_our_own_file_in_another_letter_case_is_not_in_the_way(out):
    if not (out / "delivery/A.shp").exists():
        os.link(out / "delivery/a.shp", out / "delivery/A.shp")  # one file by both names, as on Windows
    with staged(out) as stage:
        stage.refuse_to_overwrite(["delivery/A.shp"])
        with pytest.raises(InputError, match="did not write it"):
            stage.refuse_to_overwrite(["notes.txt"])


def test_the_work_goes_inside_where_the_parent_is_closed(tmp_path, monkeypatch):
    mkdir = Path.mkdir

    def closed(path, *arguments, **options):
        if path.parent == tmp_path and not path.exists():
            raise PermissionError(errno.EACCES, "denied")
        return mkdir(path, *arguments, **options)

    (tmp_path / "out").mkdir()
    monkeypatch.setattr(Path, "mkdir", closed)
    publish(tmp_path / "out", NEW)
    assert (tmp_path / "out/.stoejkort").is_dir()
    assert (tmp_path / "out/run.json").read_text() == "new"


@pytest.mark.skipif(not hasattr(os, "pathconf"), reason="needs the longest path")
def test_a_path_with_no_room_for_the_files_is_refused_at_once(tmp_path):
    folders = (os.pathconf(tmp_path, "PC_PATH_MAX") - len(str(tmp_path)) - 30) // 20
    with pytest.raises(InputError, match="too long"), staged(tmp_path.joinpath(*["x" * 19] * folders)):
        pass


def test_a_second_run_is_turned_away_while_the_first_works(out):
    with staged(out) as stage:
        write(stage.folder, NEW)
        with pytest.raises(InputError, match="another run"):
            publish(out, OLD)
        stage.publish()
    assert content(out) == NEW | USERS


def die_at(step, out):
    """Ends the process without any clean-up, as kill -9 does, before the nth change of a name."""
    calls = iter(range(1000))

    def fatal(function):
        return lambda *args, **keys: os._exit(9) if next(calls) == step else function(*args, **keys)

    for name in ("rename", "replace", "unlink"):
        setattr(Path, name, fatal(getattr(Path, name)))
    staging._exchange = fatal(staging._exchange)
    publish(out, NEW)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_a_run_killed_at_any_moment_is_cleaned_up_or_finished_by_the_next(out):
    for step in range(30):
        process = multiprocessing.get_context("fork").Process(target=die_at, args=(step, out))
        process.start()
        process.join()
        delivered = {
            text for name, text in content(out).items() if name.startswith("delivery/") and name not in USERS
        }
        assert len(delivered) <= 1
        with staged(out):
            pass
        assert content(out) in (OLD | USERS, NEW | USERS)
        assert leftovers(out) == set()
        if process.exitcode == 0:
            break
        publish(out, OLD)
    assert 4 < step < 29
