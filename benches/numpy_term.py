"""The term model in plain numpy: a loop over the months, on arrays of all the points."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Book:
    entry_age: Integers
    term: Integers
    duration: Integers
    count: Floats
    sum_assured: Floats
    mortality: Floats
    premium_rates: Floats
    spot_rates: Floats
    assumptions: dict[str, float]


def read(folder: Path) -> Book:
    points = np.genfromtxt(folder / "model_points.csv", delimiter=",", names=True)
    with (folder / "assumptions.csv").open() as file:
        assumptions = {row["name"]: float(row["value"]) for row in csv.DictReader(file)}
    return Book(
        entry_age=points["age_at_entry"].astype(np.int64),
        term=points["policy_term"].astype(np.int64),
        duration=points["duration_mth"].astype(np.int64),
        count=points["policy_count"].copy(),
        sum_assured=points["sum_assured"].copy(),
        mortality=read_table(folder / "mortality.csv"),
        premium_rates=read_table(folder / "premium_rates.csv"),
        spot_rates=read_table(folder / "discount.csv"),
        assumptions=assumptions,
    )


def read_table(path: Path) -> Floats:
    """The last column, indexed by the others."""
    *keys, values = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    table = np.zeros([int(key.max()) + 1 for key in keys])
    table[tuple(key.astype(np.int64) for key in keys)] = values
    return table


def net_present_value(book: Book) -> float:
    given = book.assumptions
    ages, select_years = book.mortality.shape
    death_rates = monthly(book.mortality)
    lapse_rates = monthly(
        np.maximum(given["lapse_initial"] - given["lapse_step"] * np.arange(ages), given["lapse_floor"])
    )
    premium = np.round(book.sum_assured * book.premium_rates[book.entry_age, book.term], 2)
    maturity = 12 * book.term
    in_force = np.where(book.duration > 0, book.count, 0.0)
    value = 0.0
    for month in range(int((maturity - book.duration).max()) + 1):
        seniority = book.duration + month
        year = np.maximum(seniority // 12, 0)
        issued = np.where(seniority == 0, book.count, 0.0)
        exposed = np.where(seniority == maturity, 0.0, in_force) + issued
        age = np.minimum(book.entry_age + year, ages - 1)
        deaths = exposed * death_rates[age, np.minimum(year, select_years - 1)]
        in_force = (exposed - deaths) * (1 - lapse_rates[year])

        premiums = premium * exposed
        commissions = np.where(year == 0, given["commission_rate"] * premiums, 0.0)
        maintenance = given["expense_maintenance"] / 12 * (1 + given["inflation"]) ** (month / 12)
        expenses = given["expense_acquisition"] * issued + maintenance * exposed
        net_flow = premiums - book.sum_assured * deaths - expenses - commissions
        value += float(net_flow.sum() * (1 + book.spot_rates[month // 12]) ** (-month / 12))
    return value


def monthly(rates: Floats) -> Floats:
    return np.asarray(1 - (1 - rates) ** (1 / 12), dtype=np.float64)
