"""What the calls give back, as data frames."""

from __future__ import annotations

import html
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame, Series


def frame(rows: list[Any], columns: list[str]) -> DataFrame:
    # The command starts sooner if pandas is imported only when it is needed.
    import pandas

    return pandas.DataFrame(rows, columns=columns)


def figures(results: dict[str, dict[str, float | None]]) -> DataFrame:
    rows = [(name, figure["value"], figure["standard_error"]) for name, figure in results.items()]
    return frame(rows, ["result", "value", "standard_error"]).set_index("result").astype(float)


def _shown(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100_000 else f"{value:,.6g}"


class _Shown:
    def _tables(self) -> dict[str, DataFrame]:
        raise NotImplementedError

    def __repr__(self) -> str:
        tables = self._tables().items()
        return "\n\n".join(f"{title}\n{table.to_string(float_format=_shown, na_rep='')}" for title, table in tables)

    def _repr_html_(self) -> str:
        return "".join(
            f"<h4>{html.escape(title)}</h4>{table.to_html(float_format=_shown, na_rep='')}"
            for title, table in self._tables().items()
        )


class _WithResults(_Shown):
    """Its results can be read, looked for and listed by name."""

    if TYPE_CHECKING:
        results: DataFrame

    def __getitem__(self, result: str) -> float:
        return float(self.results["value"][result])

    def __contains__(self, result: object) -> bool:
        return result in self.results.index

    def __iter__(self) -> Iterator[str]:
        return iter(self.results.index)


@dataclass(repr=False, eq=False)
class Run(_WithResults):
    """`run["pvfp"]` is the value of a result."""

    results: DataFrame
    """`value` and `standard_error`, by result."""
    by_date: DataFrame
    by_date_central: DataFrame
    by_scenario: DataFrame
    """`central` as row 0, then `scenarios`. The central path counts in no mean."""
    by_row: dict[str, DataFrame]
    """By entity, with `by_row=True`."""
    by_row_and_date: dict[str, DataFrame]
    manifest: dict[str, Any]

    @classmethod
    def _read(cls, answer: dict[str, Any]) -> Run:
        from ._tables import to_frame

        printed, tables = json.loads(answer["json"]), answer["tables"]
        return cls(
            results=figures(printed["results"]),
            by_date=to_frame(tables["by_date"], ["step"]),
            by_date_central=to_frame(tables["by_date_central"], ["step"]),
            by_scenario=to_frame(tables["by_scenario"], ["scenario"]),
            by_row={entity: to_frame(table, ["id"]) for entity, table in tables["by_row"]},
            by_row_and_date={entity: to_frame(table, ["id", "step"]) for entity, table in tables["by_row_and_date"]},
            manifest=printed["manifest"],
        )

    @property
    def scenarios(self) -> DataFrame:
        """Each result in each scenario, from 1, without the central path."""
        return self.by_scenario.iloc[1:]

    @property
    def central(self) -> Series[float]:
        """Each result on the central path."""
        return self.by_scenario.iloc[0]

    def _tables(self) -> dict[str, DataFrame]:
        return {f"{self.manifest['product']}, {self.manifest['scenarios']} scenarios": self.results}


@dataclass(repr=False, eq=False)
class Comparison(_Shown):
    base: DataFrame
    changes: DataFrame
    """`base`, `value`, `difference` and the difference's `standard_error`, by change and result."""
    details: dict[str, Any]
    """All that `compare --json` prints: attribution, groups, changed definitions and the manifest."""

    @classmethod
    def _read(cls, answer: dict[str, Any]) -> Comparison:
        printed = json.loads(answer["json"])
        rows = [
            (change["name"], name, printed["base"][name]["value"], change["results"][name]["value"], *figure.values())
            for change in printed["changes"]
            for name, figure in change["differences"].items()
        ]
        changes = frame(rows, ["change", "result", "base", "value", "difference", "standard_error"])
        return cls(figures(printed["base"]), changes.set_index(["change", "result"]).astype(float), printed)

    def _tables(self) -> dict[str, DataFrame]:
        return {"The impact of each change": self.changes}


@dataclass(repr=False, eq=False)
class Study(_WithResults):
    """`study["scr"]` is the value of a result."""

    title: str
    results: DataFrame
    tables: dict[str, DataFrame]
    """By title. Their standard errors are in `details`."""
    details: dict[str, Any]
    saved: dict[str, str] = field(default_factory=dict)
    """The text of each CSV file that the script saves, by name."""

    @classmethod
    def _read(cls, answer: dict[str, Any]) -> Study:
        printed = json.loads(answer["json"])
        tables: dict[str, DataFrame] = {}
        for table in (block["content"] for block in printed["blocks"] if block["kind"] == "table"):
            rows = [[cell["value"] if isinstance(cell, dict) else cell for cell in row] for row in table["rows"]]
            title = table["title"] if table["title"] not in tables else f"{table['title']} ({len(tables) + 1})"
            width = len(table["columns"])
            tables[title] = frame([row + [None] * (width - len(row)) for row in rows], table["columns"])
        return cls(printed["title"], figures(printed["results"]), tables, printed, dict(answer["saved"]))

    def _tables(self) -> dict[str, DataFrame]:
        return {self.title: self.results, **self.tables}


@dataclass(repr=False)
class Explanation:
    """A figure, with the formula and the parts behind it."""

    name: str
    value: float
    shown: str
    place: str
    formula: str
    notes: list[str]
    parts: list[Explanation]

    @classmethod
    def _read(cls, answer: dict[str, Any]) -> Explanation:
        return cls._of_node(json.loads(answer["json"]))

    @classmethod
    def _of_node(cls, node: dict[str, Any]) -> Explanation:
        place, formula, notes = node.get("place", ""), node.get("formula", ""), node.get("notes", [])
        parts = [cls._of_node(part) for part in node.get("parts", [])]
        return cls(node["name"], node["value"], node["shown"], place, formula, notes, parts)

    def to_frame(self) -> DataFrame:
        """One row for each figure of the tree, in the order of reading."""
        rows = [(depth, n.name, n.value, n.place, n.formula, "; ".join(n.notes)) for depth, n in self._walk(0)]
        return frame(rows, ["depth", "name", "value", "place", "formula", "notes"])

    def _walk(self, depth: int) -> list[tuple[int, Explanation]]:
        return [(depth, self), *(found for part in self.parts for found in part._walk(depth + 1))]

    def __repr__(self) -> str:
        lines = []
        for depth, node in self._walk(0):
            lines.append(f"{'    ' * depth}{node.name} = {node.shown}" + (f"   [{node.place}]" if node.place else ""))
            remarks = ([f"= {node.formula}"] if node.formula else []) + node.notes
            lines += [f"{'    ' * depth}  {remark}" for remark in remarks]
        return "\n".join(lines)
