"""A Parquet file as blocks of CSV. Its column names are line 1, as they would be in an export."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from alpcheck.errors import InputError
from alpcheck.tables.document import Document, NotARecording

_BYTES_IN_A_ROW = 50
_LONG, _EXACT = 10**9, 2**53


def pieces(document: Document, size: int) -> Iterator[tuple[bytes, int, int]]:
    """Some rows at a time, still packed, with their number and how far into the file they reach."""
    try:
        arrow, parquet = import_module("pyarrow"), import_module("pyarrow.parquet")
    except ImportError:
        raise NotARecording(
            f"{document.name}: a Parquet file needs an extra: pip install 'alpcheck[parquet]'"
        ) from None
    done = 0
    try:
        with parquet.ParquetFile(document.path, buffer_size=1 << 20, pre_buffer=False) as file:
            batches = file.iter_batches(max(size // _BYTES_IN_A_ROW, 1), use_threads=False)
            empty = arrow.RecordBatch.from_pylist([], file.schema_arrow)
            for batch in batches if file.metadata.num_rows else [empty]:
                for name, value in _partitions(document.name, batch.schema.names):
                    batch = batch.append_column(name, arrow.repeat(value, len(batch)))
                packed = arrow.BufferOutputStream()
                with arrow.ipc.new_stream(packed, batch.schema) as stream:
                    stream.write_batch(batch)
                done += len(batch)
                reach = document.size * done // max(file.metadata.num_rows, 1)
                yield packed.getvalue().to_pybytes(), len(batch), reach
    except (OSError, arrow.ArrowException) as error:
        raise (InputError if done else NotARecording)(
            f"{document.name}: this Parquet file is cut off or damaged ({error})"
        ) from None


def _partitions(name: str, columns: list[str]) -> list[tuple[str, str]]:
    """A data set keeps a column in its folders' names, as in symbol=0005/part-0.parquet."""
    folders = (folder.partition("=") for folder in Path(name).parent.parts)
    return [(key, value) for key, _, value in folders if value and key not in columns]


def as_csv(packed: bytes, *, header: bool) -> bytes:
    arrow, writer = import_module("pyarrow"), import_module("pyarrow.csv")
    batch = arrow.ipc.open_stream(packed).read_next_batch()
    names = [" ".join(name.split()) for name in batch.schema.names]
    texts = arrow.RecordBatch.from_arrays([_text(arrow, c) for c in batch.columns], names)
    out = arrow.BufferOutputStream()
    try:
        writer.write_csv(
            texts, out, writer.WriteOptions(include_header=False, quoting_style="none")
        )
    except arrow.ArrowInvalid:
        compute, out = import_module("pyarrow.compute"), arrow.BufferOutputStream()
        lines = [compute.replace_substring_regex(c, r"\s*[\r\n]\s*", "; ") for c in texts.columns]
        writer.write_csv(
            arrow.RecordBatch.from_arrays(lines, names),
            out,
            writer.WriteOptions(include_header=False),
        )
    first = io.StringIO()
    csv.writer(first, lineterminator="\n").writerows([names] * header)
    return first.getvalue().encode() + bytes(out.getvalue())


def _text(arrow: Any, column: Any) -> Any:
    kind, types, compute = column.type, arrow.types, import_module("pyarrow.compute")
    if types.is_dictionary(kind):
        return _text(arrow, column.dictionary_decode())
    if types.is_timestamp(kind) and kind.tz:
        utc = column.cast(arrow.timestamp(kind.unit)).cast(arrow.string())
        return compute.binary_join_element_wise(utc, "Z", "")
    if types.is_duration(kind):
        column = column.cast(arrow.duration("ns"), safe=False).view(arrow.time64("ns"))
    if types.is_float64(kind) and _LONG <= (compute.max(column).as_py() or 0) < _EXACT:
        # A column of ids with gaps is often kept as floats, which would be written as 1.2e+11.
        with suppress(arrow.ArrowException):
            column = compute.if_else(compute.is_nan(column), None, column).cast(arrow.int64())
    with suppress(arrow.ArrowException):
        return column.cast(arrow.string())
    cells = column.to_pylist()
    cells = [";".join(map(str, cell)) if isinstance(cell, list) else cell for cell in cells]
    return arrow.array([None if cell is None else str(cell) for cell in cells], arrow.string())
