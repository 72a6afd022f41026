"""A report's files."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

import msgspec

from alpcheck.errors import InputError
from alpcheck.report.html import html_report
from alpcheck.report.junit import junit_xml
from alpcheck.report.model import Report


def _json(report: Report) -> bytes:
    return msgspec.json.format(msgspec.json.encode(report)) + b"\n"


# Every form in which a report is written, by file name.
FORMS: dict[str, Callable[[Report], bytes]] = {
    "report.json": _json,
    "report.html": html_report,
    "junit.xml": junit_xml,
}


def make_writable(folder: Path) -> None:
    """Make the folder, and check that a file can be written in it."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()


def prepare_folder(folder: Path) -> None:
    """Before a run: check that the folder can be written, and remove an earlier run's report."""
    make_writable(folder)
    with writing(folder):
        for name in FORMS:
            (folder / name).unlink(missing_ok=True)


def write_report(report: Report, folder: Path) -> None:
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, render in FORMS.items():
            (folder / name).write_bytes(render(report))


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Turn a failure to write into a message."""
    try:
        yield
    except OSError as error:
        reason = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to {folder}: {reason}; choose another --out") from None
