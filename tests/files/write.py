"""Writes the files of this folder, as pandas, Polars and openpyxl save them, for tests/commands/reading.rs."""

from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas
import polars
from odf import opendocument, table

HERE = Path(__file__).parent


def parquet() -> None:
    day = pandas.to_datetime(["2026-01-01"])
    columns = {
        "whole": [Decimal(101)],
        "binary": [b"A"],
        "paris": day.tz_localize("Europe/Paris"),
        "offset": day.tz_localize("+02:00"),
        "naive": day + pandas.Timedelta(hours=23),
        "utc": day.tz_localize("Europe/Paris").tz_convert("UTC"),
        "days": day.to_period("D"),
        "months": day.to_period("M"),
        "digits": [Decimal(20260101)],
    }
    pandas.DataFrame(columns).to_parquet(HERE / "pandas.parquet", compression="brotli")
    polars.DataFrame({"paris": polars.from_pandas(pandas.Series(columns["paris"]))}).write_parquet(
        HERE / "polars.parquet"
    )


def formula() -> None:
    workbook = openpyxl.Workbook()
    workbook.active.append(["id", "amount", "start", "fee"])
    workbook.active.append(["A1", "=50*2", "2026-01-01", 0])
    workbook.save(HERE / "formula.xlsx")


def ods() -> None:
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="policies")
    headings = [{"valuetype": "string", "stringvalue": text} for text in ["id", "amount", "start", "fee (%)"]]
    values = [
        {"valuetype": "string", "stringvalue": "A1"},
        {"valuetype": "float", "value": 100000},
        {"valuetype": "date", "datevalue": "2025-12-31"},
        {"valuetype": "percentage", "value": 0.006},
    ]
    for cells in (headings, values):
        row = table.TableRow()
        for cell in cells:
            row.addElement(table.TableCell(**cell))
        sheet.addElement(row)
    document.spreadsheet.addElement(sheet)
    document.save(str(HERE / "policies.ods"))


parquet()
formula()
ods()
