"""Tables to and from the native module, as the buffers of Arrow arrays of numbers, integers, texts and dates."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import pandas
import pyarrow
from pyarrow import compute, types

from ._faults import refusal

Buffers = list[tuple[str, str, list[bytes]]]
"""For each column: its heading, the name of its Arrow type, and its buffers."""

_TEXT = pyarrow.large_string()
_UNFIT = (pyarrow.ArrowException, TypeError, ValueError, OverflowError)


def to_buffers(name: str, table: object) -> Buffers:
    try:
        return [(str(heading), *_buffers(_plain(array))) for heading, array in _columns(table)]
    except _UNFIT as cause:
        message = f"`{name}` is given a {type(table).__name__}, which cannot be read as a table: {cause}"
        raise refusal(message, "give a path, or a pandas, Polars or Arrow table") from cause


def to_frame(columns: Buffers, index: list[str]) -> pandas.DataFrame:
    arrays = []
    for _, kind, buffers in columns:
        arrow_type = pyarrow.type_for_alias(kind)
        length = len(buffers[0]) // 8 - 1 if arrow_type == _TEXT else len(buffers[0]) // arrow_type.byte_width
        arrays.append(pyarrow.Array.from_buffers(arrow_type, length, [None, *map(pyarrow.py_buffer, buffers)]))
    table = pyarrow.table(arrays, names=[heading for heading, _, _ in columns])
    frame: pandas.DataFrame = table.to_pandas(date_as_object=False)
    return frame.set_index(index)


def _columns(table: Any) -> Iterable[tuple[object, pyarrow.Array]]:
    if isinstance(table, pandas.Series):
        table = table.to_frame("value" if table.name is None else table.name)
    if isinstance(table, pandas.DataFrame):
        return ((heading, _from_pandas(column)) for heading, column in _with_index(table))
    if type(table).__module__.startswith("polars"):
        frame = table.to_frame() if hasattr(table, "to_frame") else table
        table = frame.lazy().collect().to_arrow()
    table = pyarrow.table(table)
    return zip(table.column_names, table.columns)


def _with_index(frame: pandas.DataFrame) -> Iterator[tuple[object, pandas.Series[Any]]]:
    """A named index counts as a column, unless it only repeats one."""
    for level, name in enumerate(frame.index.names):
        labels = pandas.Series(frame.index.get_level_values(level))
        if name is not None and not (name in frame and labels.tolist() == frame[name].tolist()):
            yield name, labels
    yield from frame.items()


def _from_pandas(column: pandas.Series[Any]) -> pyarrow.Array:
    try:
        return pyarrow.array(column, from_pandas=True)
    except _UNFIT:
        # Cells of mixed types are read as those of a text file are.
        return _texts(None if is_missing else cell for cell, is_missing in zip(column, column.isna()))


def _plain(array: pyarrow.Array) -> pyarrow.Array:
    """The same cells, as floats, integers or texts. What is no number must not pass for one."""
    if isinstance(array, pyarrow.ChunkedArray):
        array = array.combine_chunks()
    kind = array.type
    if types.is_dictionary(kind):
        return _plain(array.dictionary).take(array.indices)
    if types.is_float64(kind) or types.is_int64(kind):
        return array
    if types.is_floating(kind) or types.is_decimal(kind) and kind.scale > 0:
        # Through its digits, a short float of 0.1 stays 0.1.
        return array.cast(_TEXT).cast(pyarrow.float64())
    if types.is_timestamp(kind):
        return _days(array)
    if types.is_duration(kind):
        return _texts(array.cast(pyarrow.int64()).to_pylist(), "timedelta ")
    if getattr(kind, "extension_name", None) == "pandas.period":
        if kind.freq == "D":
            return array.storage.cast(pyarrow.int32()).cast(pyarrow.date32()).cast(_TEXT)
        return _texts(array.storage.to_pylist(), f"period[{kind.freq}] ")
    try:
        return array.cast(_TEXT)
    except _UNFIT:
        return _texts(f"0x{cell.hex()}" if isinstance(cell, bytes) else cell for cell in array.to_pylist())


def _days(times: pyarrow.Array) -> pyarrow.Array:
    """The day in the column's own zone. A time that is only known in UTC stays a time, since its day is in doubt."""
    days = compute.strftime(times, "%Y-%m-%d")
    if times.type.tz not in ("UTC", "Etc/UTC", "+00:00"):
        return days
    is_midnight = compute.equal(times, compute.floor_temporal(times, unit="day"))
    return compute.if_else(is_midnight, days, compute.strftime(times, "%Y-%m-%dT%H:%M:%SZ"))


def _texts(cells: Iterable[object], prefix: str = "") -> pyarrow.Array:
    return pyarrow.array([None if cell is None else f"{prefix}{cell}" for cell in cells], _TEXT)


def _buffers(array: pyarrow.Array) -> tuple[str, list[bytes]]:
    """An empty cell is NaN among floats, and an empty text elsewhere."""
    if types.is_float64(array.type):
        array = array.fill_null(float("nan"))
    elif array.null_count or not types.is_int64(array.type):
        array = array.cast(_TEXT).fill_null("")
    # A slice shares the buffers of its whole; this copy has its own.
    array = pyarrow.concat_arrays([array])
    _, words, *text = (buffer.to_pybytes() if buffer else b"" for buffer in array.buffers())
    return str(array.type), [words[: 8 * (len(array) + len(text))], *text]
