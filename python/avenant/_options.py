"""The options that all calls share, and the request that the native module takes."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypedDict, cast

from ._faults import refusal

if TYPE_CHECKING:
    from distributed import Client

FilePath = str | os.PathLike[str]
Names = FilePath | Iterable[FilePath]


class Options(TypedDict, total=False):
    """The options of the command line, by the names of its flags."""

    amendments: Names | None
    """`--with`: names or files."""
    parameters: Mapping[str, float | str | bool | datetime.date] | None
    """`--set`. A number is in the parameter's unit."""
    data: Mapping[str, object] | FilePath | None
    """`--data`: a folder or, by name, a path or a pandas, Polars or Arrow table."""
    curve: object
    """A path, or a table of `maturity` and `rate`."""
    volatility_adjustment: bool
    scenarios: int
    scenario_file: FilePath
    seed: int
    law_date: str | datetime.date
    only: Names
    """The only results to compute."""
    threads: int
    client: Client
    """A Dask client, over whose workers every run is spread."""
    shards: int
    """The number of parts of a run on Dask; by default, two for each thread of the workers."""


def names(given: Names | None) -> list[str]:
    if given is None:
        return []
    return [os.fspath(given)] if isinstance(given, (str, os.PathLike)) else [os.fspath(name) for name in given]


def split_names(given: Names | None) -> list[str]:
    """As on the command line, `"a,b"` is two names."""
    return [part for name in names(given) for part in name.split(",")]


def whole(name: str, value: object) -> int | None:
    if value is None:
        return None
    if not str(value).isdecimal() or int(str(value)) >= 2**64:
        raise refusal(f"`{name}` cannot be {value!r}", "give a whole number, 0 or more")
    return int(str(value))


def merged(loaded: Options, added: Options) -> Options:
    """Amendments, parameters and data add to those that were loaded. Any other option replaces its namesake."""
    options: dict[str, Any] = {**loaded, **added}
    unknown = sorted(options.keys() - Options.__optional_keys__)
    if unknown:
        raise TypeError(f"there is no option `{unknown[0]}`; the options are {', '.join(Options.__annotations__)}")
    options["amendments"] = names(loaded.get("amendments")) + names(added.get("amendments"))
    for key in ("parameters", "data"):
        given: list[Any] = [side.get(key) for side in (loaded, added) if side.get(key) is not None]
        if len(given) < 2:
            options[key] = given[0] if given else {}
        elif any(isinstance(side, (str, os.PathLike)) for side in given):
            raise TypeError(f"`{key}` is given twice, and a folder cannot be combined: name each file")
        else:
            options[key] = {**given[0], **given[1]}
    return cast(Options, options)


def request(product: str, options: Options) -> dict[str, Any]:
    data, parameters = options["data"], options["parameters"]
    if not isinstance(data, (Mapping, str, os.PathLike)):
        raise refusal("`data` is neither a folder nor tables by name", 'write `data={"policy": table}`')
    if parameters is None or not hasattr(parameters, "items"):
        raise refusal("`parameters` are not values by name", 'write `parameters={"equity_weight": 0.1}`')
    curve, law_date = options.get("curve"), options.get("law_date")
    tables = data if isinstance(data, Mapping) else {}
    return {
        "product": product,
        "amendments": split_names(options["amendments"]),
        "parameters": [(str(name), _written(value)) for name, value in parameters.items()],
        "data": [(name, _source(name, table)) for name, table in tables.items()],
        "data_folder": None if isinstance(data, Mapping) else data,
        "curve": None if curve is None else _source("curve", curve),
        "volatility_adjustment": bool(options.get("volatility_adjustment")),
        "scenarios": whole("scenarios", options.get("scenarios")),
        "scenario_file": options.get("scenario_file"),
        "seed": whole("seed", options.get("seed")),
        "law_date": None if law_date is None else _written(law_date),
        "only": split_names(options.get("only")),
    }


def _written(value: object) -> str:
    """A value as a rule would write it. NumPy's booleans and dates are no subclasses of Python's."""
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    if isinstance(value, bool) or kind == "b":
        return str(value).lower()
    if isinstance(value, datetime.date) or kind == "M":
        return str(value)[: len("2025-12-31")]
    return str(value)


def _source(name: str, table: object) -> object:
    if isinstance(table, (str, os.PathLike)):
        return table
    # The command starts sooner if pandas and Arrow are imported only when they are needed.
    from ._tables import to_buffers

    return to_buffers(name, table)
