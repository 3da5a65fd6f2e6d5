"""A product with its options, and the commands that run it."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ._call import Fields, Work, execute
from ._options import FilePath, Names, Options, merged, names, split_names, whole
from ._results import Comparison, Explanation, Run, Study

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
        wanted = split_names(outputs)
        return Run._read(self._execute(options, lambda call, request: call.run(request, bool(by_row), wanted, report)))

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
        measured = {"changes": names(changes), "by": names(by), "result": result, "solvency": bool(solvency)}
        return Comparison._read(self._execute(options, lambda call, request: call.compare(request, measured, report)))

    def solvency(self, *, report: FilePath | None = None, **options: Unpack[Options]) -> Study:
        """The standard formula of Solvency II."""
        return Study._read(self._execute(options, lambda call, request: call.study(request, None, report)))

    def study(self, script: FilePath, *, report: FilePath | None = None, **options: Unpack[Options]) -> Study:
        """Runs a Rhai script whose `product()` is this product."""
        return Study._read(self._execute(options, lambda call, request: call.study(request, script, report)))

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
        asked = {
            "name": name,
            "row": None if row is None else str(row),
            "scenario": whole("scenario", scenario),
            "step": whole("step", step),
            "depth": whole("depth", depth),
        }
        return Explanation._read(self._execute(options, lambda call, request: call.explain(request, asked)))

    def _execute(self, options: Options, work: Work) -> Fields:
        return execute(self.name, merged(self.options, options), work)


def load(product: FilePath, **options: Unpack[Options]) -> Product:
    """Checks a folder, a YAML file or a built-in product. Its files are read again at each run."""
    loaded = Product(os.fspath(product), options)
    loaded._execute({}, lambda call, request: call.check(request))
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
