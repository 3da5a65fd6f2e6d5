"""A product with its options, and the commands that run it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

from ._command import FilePath, Names, Options, execute, flags, names, scratch
from ._results import Comparison, Explanation, Run, Study, figures

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Product:
    """A product, with options that hold for each of its runs. A call's amendments, parameters and data add to them."""

    name: str
    options: Options = field(default_factory=Options)

    def run(
        self, *, by_row: bool = False, outputs: Names = (), report: FilePath | None = None, **options: Unpack[Options]
    ) -> Run:
        """`outputs` names values to give by date besides the product's own and, with `by_row`, by row and date."""
        import pyarrow.parquet

        with scratch() as folder:
            wanted = flags(out=folder, format="parquet", by_row=by_row, report=report) + _each("output", outputs)
            printed = self._execute(["run", self.name, *wanted], options)
            tables = {
                file.stem.removeprefix("by_"): pyarrow.parquet.read_table(file).to_pandas(date_as_object=False)
                for file in sorted(folder.glob("*.parquet"))
            }
        by_date, central = (tables.pop(name).set_index("step") for name in ("date", "date_central"))
        by_scenario = tables.pop("scenario").set_index("scenario")
        rows = {name: table.set_index("id") for name, table in tables.items() if not name.endswith("_and_date")}
        dated = {
            name.removesuffix("_and_date"): table.set_index(["id", "step"])
            for name, table in tables.items()
            if name not in rows
        }
        return Run(figures(printed["results"]), by_date, central, by_scenario, rows, dated, printed["manifest"])

    def compare(
        self,
        changes: Names,
        *,
        by: Names = (),
        result: str | None = None,
        solvency: bool = False,
        report: FilePath | None = None,
        **options: Unpack[Options],
    ) -> Comparison:
        """Each change is an amendment, a file or `NAME=VALUE`; `"a,b"` applies both."""
        wanted = _each("change", changes) + _each("by", by) + flags(result=result, solvency=solvency, report=report)
        return Comparison._read(self._execute(["compare", self.name, *wanted], options))

    def solvency(self, *, report: FilePath | None = None, **options: Unpack[Options]) -> Study:
        """The standard formula of Solvency II."""
        return Study._read(self._execute(["solvency", self.name, *flags(report=report)], options))

    def study(self, script: FilePath, *, report: FilePath | None = None, **options: Unpack[Options]) -> Study:
        """Runs a Rhai script whose `product()` is this product."""
        wanted = flags(product=self.name, report=report)
        return Study._read(self._execute(["study", os.fspath(script), *wanted], options))

    def explain(
        self,
        name: str,
        *,
        row: str | None = None,
        scenario: int | None = None,
        step: int | None = None,
        depth: int | None = None,
        **options: Unpack[Options],
    ) -> Explanation:
        wanted = flags(row=row, scenario=scenario, step=step, depth=depth)
        return Explanation._read(self._execute(["explain", self.name, name, *wanted], options))

    def _execute(self, command: list[str], options: Options) -> Any:
        own, added = cast(dict[str, Any], self.options), cast(dict[str, Any], options)
        merged = own | added | {"amendments": names(own.get("amendments", ())) + names(added.get("amendments", ()))}
        for key in {"parameters", "data"} & own.keys() & added.keys():
            if not (isinstance(own[key], Mapping) and isinstance(added[key], Mapping)):
                raise TypeError(f"`{key}` is given twice, and a folder cannot be combined: name each file")
            merged[key] = {**own[key], **added[key]}
        return execute(command, cast(Options, merged))


def _each(flag: str, values: Names) -> list[str]:
    return [f"--{flag}={value}" for value in names(values)]


def load(product: FilePath, **options: Unpack[Options]) -> Product:
    """Checks a folder, a YAML file or a built-in product. Its files are read again at each run."""
    loaded = Product(os.fspath(product), options)
    loaded._execute(["check", loaded.name], {})
    return loaded


def _product(product: Product | FilePath) -> Product:
    return product if isinstance(product, Product) else Product(os.fspath(product))


def run(product: Product | FilePath, **options: Any) -> Run:
    """See `Product.run`."""
    return _product(product).run(**options)


def compare(product: Product | FilePath, changes: Names, **options: Any) -> Comparison:
    """See `Product.compare`."""
    return _product(product).compare(changes, **options)


def solvency(product: Product | FilePath, **options: Any) -> Study:
    """See `Product.solvency`."""
    return _product(product).solvency(**options)


def study(product: Product | FilePath, script: FilePath, **options: Any) -> Study:
    """See `Product.study`."""
    return _product(product).study(script, **options)


def explain(product: Product | FilePath, name: str, **options: Any) -> Explanation:
    """See `Product.explain`."""
    return _product(product).explain(name, **options)
