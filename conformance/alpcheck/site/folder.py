"""Put files into a folder that may also hold the user's. A manifest says which are ours."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

import msgspec

from alpcheck.errors import InputError
from alpcheck.report.write import make_writable, writing

MANIFEST = ".alpcheck-docs.json"
_FORMAT = 1


class _Manifest(msgspec.Struct):
    format: int = _FORMAT
    # The SHA-256 of each file that was written, by its path in the folder.
    files: dict[str, str] = {}


def check_writable(folder: Path) -> None:
    make_writable(folder)
    with writing(folder):
        _earlier(folder)


def publish(files: Mapping[str, bytes], folder: Path) -> None:
    """Replace an earlier build. Of its other files, those that nobody has changed are removed."""
    with writing(folder):
        earlier = _earlier(folder)
        digests = {name: _digest(content) for name, content in files.items()}
        for name, digest in digests.items():
            path = folder / name
            if path.exists() and name not in earlier and not _holds(path, digest):
                raise InputError(
                    f"{path} is in the way, and alpcheck did not make it; "
                    "move it or choose another --out"
                )
        # Claimed first, so that a build that is cut short can be run again.
        _record(folder, earlier | digests)
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        for name in earlier.keys() - digests.keys():
            path = folder / name
            if path.resolve().is_relative_to(folder.resolve()) and _holds(path, earlier[name]):
                path.unlink()
        _record(folder, digests)


def _earlier(folder: Path) -> dict[str, str]:
    path = folder / MANIFEST
    if not path.exists():
        return {}
    try:
        manifest = msgspec.json.decode(path.read_bytes(), type=_Manifest)
    except msgspec.MsgspecError as error:
        raise InputError(f"{path}: not a list of built files: {error}") from None
    if manifest.format > _FORMAT:
        raise InputError(f"{path}: format {manifest.format} needs a later alpcheck")
    return manifest.files


def _record(folder: Path, digests: dict[str, str]) -> None:
    (folder / MANIFEST).write_bytes(msgspec.json.encode(_Manifest(files=digests), order="sorted"))


def _holds(path: Path, digest: str) -> bool:
    return path.is_file() and _digest(path.read_bytes()) == digest


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
