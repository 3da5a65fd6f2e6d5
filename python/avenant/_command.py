"""Runs one command in this process, with the options that all commands share."""

from __future__ import annotations

import datetime
import json
import os
import tempfile
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from . import _native

if TYPE_CHECKING:
    from distributed import Client

FilePath = str | os.PathLike[str]
Names = FilePath | Iterable[FilePath]


class AvenantError(Exception):
    """A fault in the rules, the data or the options. Its text names the place, the cause and the repair."""


class AvenantWarning(UserWarning):
    """A check that failed without stopping the run."""


class Options(TypedDict, total=False):
    """The options of the command line, by the names of its flags."""

    amendments: Names
    """`--with`: names or files."""
    parameters: Mapping[str, float | str | bool | datetime.date]
    """`--set`. A number is in the parameter's unit."""
    data: Mapping[str, object] | FilePath
    """`--data`: a folder or, by name, a path or a pandas, Polars or Arrow table."""
    curve: object
    """A path, or a table of `maturity` and `rate`."""
    volatility_adjustment: bool
    scenarios: int
    scenario_file: FilePath
    seed: int
    law_date: str | datetime.date
    threads: int
    client: Client
    """A Dask client, over whose workers every run is spread."""
    shards: int
    """The number of parts of a run on Dask; by default, two for each thread of the workers."""


def names(given: Names) -> list[str]:
    return [os.fspath(given)] if isinstance(given, (str, os.PathLike)) else [os.fspath(name) for name in given]


def flags(**values: object) -> list[str]:
    """`--name=value` for each value that is given, and `--name` for each that is True."""
    given = {
        name.replace("_", "-"): value for name, value in values.items() if value is not None and value is not False
    }
    return [f"--{name}" if value is True else f"--{name}={value}" for name, value in given.items()]


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="avenant-") as folder:
        yield Path(folder)


def execute(command: list[str], options: Options) -> Any:
    """Gives what the command prints as JSON."""
    unknown = sorted(options.keys() - Options.__optional_keys__)
    if unknown:
        raise TypeError(f"there is no option `{unknown[0]}`; the options are {', '.join(Options.__annotations__)}")
    with scratch() as folder:
        status, output, messages = _interruptible(
            ["avenant", *command, *_arguments(options, folder), "--json"], options
        )
        messages = messages.replace(f"{folder}{os.sep}", "").strip()
    if status != 0:
        raise AvenantError(messages)
    if messages:
        warnings.warn(messages.removeprefix("warning: "), AvenantWarning, stacklevel=4)
    return json.loads(output)


def _interruptible(arguments: list[str], options: Options) -> tuple[int, str, str]:
    """Python hears Ctrl-C on its main thread only, so that thread must not be the one that computes."""
    stopped, cluster = threading.Event(), None
    if options.get("client") is not None:
        from ._dask import spread_over

        cluster = spread_over(options["client"], options.get("shards"), stopped)
    call = _native.Call(options.get("threads", 0), cluster)
    with ThreadPoolExecutor(1) as executor:
        try:
            reply = executor.submit(call.execute, arguments)
            while not reply.done():
                wait([reply], timeout=0.1)
            return reply.result()
        finally:
            stopped.set()
            call.stop()


def _arguments(options: Options, folder: Path) -> list[str]:
    arguments = [f"--with={name}" for name in names(options.get("amendments", ()))]
    for name, value in options.get("parameters", {}).items():
        arguments.append(f"--set={name}={str(value).lower() if isinstance(value, bool) else value}")
    data = options.get("data", {})
    if isinstance(data, Mapping):
        arguments += [f"--data={name}={_path(table, folder / name)}" for name, table in data.items()]
    else:
        arguments.append(f"--data={os.fspath(data)}")
    curve = options.get("curve")
    plain = ("volatility_adjustment", "scenarios", "scenario_file", "seed", "law_date")
    arguments += flags(curve=None if curve is None else _path(curve, folder / "opening curve"))
    return arguments + flags(**{name: options.get(name) for name in plain})


def _path(table: object, stem: Path) -> str:
    """A table in memory goes through Parquet, and so through the reader and the checks of any file."""
    if isinstance(table, (str, os.PathLike)):
        return str(os.fspath(table))
    import pandas
    import pyarrow
    import pyarrow.parquet

    if isinstance(table, pandas.DataFrame):
        has_labels = any(name is not None for name in table.index.names)
        table = pyarrow.Table.from_pandas(table.reset_index() if has_labels else table, preserve_index=False)
    pyarrow.parquet.write_table(pyarrow.table(table), f"{stem}.parquet")
    return f"{stem}.parquet"
