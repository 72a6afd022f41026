import hashlib
import json

import pytest

from alpcheck.errors import InputError
from alpcheck.site.folder import MANIFEST, check_writable, publish


def contents(folder):
    return {path.name: path.read_text() for path in folder.rglob("*.*") if path.name != MANIFEST}


def test_a_second_build_removes_only_its_own_unchanged_leftovers(tmp_path):
    (tmp_path / "mine.md").write_text("mine")
    publish({"a.html": b"old", "x/stale.html": b"old", "edited.html": b"old"}, tmp_path)
    (tmp_path / "edited.html").write_text("edited")
    publish({"a.html": b"new"}, tmp_path)
    assert contents(tmp_path) == {"mine.md": "mine", "a.html": "new", "edited.html": "edited"}


def test_a_users_file_is_not_overwritten(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match=r"index\.html is in the way"):
        publish({"a.html": b"new", "index.html": b"new"}, tmp_path)
    assert contents(tmp_path) == {"index.html": "mine"}


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    (tmp_path / "site").mkdir()
    files = {"../mine.txt": hashlib.sha256(b"mine").hexdigest()}
    (tmp_path / "site" / MANIFEST).write_text(json.dumps({"files": files}))
    publish({}, tmp_path / "site")
    assert (tmp_path / "mine.txt").exists()


@pytest.mark.parametrize(("manifest", "cause"), [('{"format": 2}', "later"), ("{", "not a list")])
def test_an_unusable_folder_is_a_clear_error(tmp_path, manifest, cause):
    (tmp_path / MANIFEST).write_text(manifest)
    with pytest.raises(InputError, match=cause):
        check_writable(tmp_path)
    with pytest.raises(InputError, match="not a folder"):
        check_writable(tmp_path / MANIFEST)
