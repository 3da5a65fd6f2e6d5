"""Writes the synthetic data of products/renewable-term and products/funeral, from fixed seeds."""

import csv
import random
import sys
from pathlib import Path

from synthetic_books import Row, write

PROJECT = Path(__file__).parent.parent
TECHNICAL_RATE = 0.005
FUNERAL_LOADING = 0.25
REVALUATION = 0.01


def male_death_rates() -> dict[int, float]:
    with (PROJECT / "tables" / "th_tf_00_02.csv").open() as file:
        return {int(row["age"]): float(row["rate"]) for row in csv.DictReader(file) if row["sex"] == "male"}


def survival_values(rates: dict[int, float], age: int, years: int) -> list[float]:
    """The value of 1 paid to a survivor at the start of each year."""
    values = [1.0]
    for reached in range(age, min(age + years - 1, max(rates))):
        values.append(values[-1] * (1 - rates[reached]) / (1 + TECHNICAL_RATE))
    return values


def renewable_term(folder: Path) -> None:
    draw = random.Random(171)
    rates = male_death_rates()
    tariff = {age: round(0.0006 + 1.05 * rates[age], 5) for age in range(18, 85)}
    write(folder / "tariff.csv", "age tariff_rate", tariff.items())
    write(folder / "lapses.csv", "policy_year lapse_rate", [(1, 0.11), (2, 0.09), (3, 0.07), (6, 0.05)])
    rows: list[Row] = []
    for number in range(1, 25):
        seniority = 0 if number % 3 == 0 else draw.randint(1, 12)
        entry_age = draw.randint(30, 56)
        end_age = draw.choice([70, 75])
        capital = 10_000 * draw.randint(4, 25)
        is_level = number % 4 == 0
        premium: object = ""
        if is_level and seniority > 0:
            weights = survival_values(rates, entry_age, end_age - entry_age)
            value = sum(weight * tariff[entry_age + year] for year, weight in enumerate(weights))
            premium = round(capital * value / sum(weights), 2)
        life = [draw.choice(["male", "female"]), entry_age + seniority, seniority]
        cover = [capital, end_age, 65, 1 if capital <= 80_000 else 0]
        rating = draw.choice([1, 1, 1, 1.5])
        payment = [str(is_level).lower(), premium, rating, draw.choice([1, 4, 12, 12])]
        rows.append([f"T{number:02}", draw.randint(20, 200), *life, *cover, *payment])
    headings = (
        "id policy_count sex opening_age opening_seniority sum_assured cover_end_age ptia_end_age waiting_period "
        "is_level level_agreed_premium rating_factor premium_frequency"
    )
    write(folder / "policies.csv", headings, rows)


def funeral_premium(rates: dict[int, float], age: int, years: int) -> float:
    """The yearly premium for a capital of 1, as an older tariff gave it: deaths are paid at the end of the year."""
    for_life = survival_values(rates, age, 150)
    cover = sum(value * rates[age + year] for year, value in enumerate(for_life)) / (1 + TECHNICAL_RATE)
    return cover / sum(for_life[:years]) / (1 - FUNERAL_LOADING)


def funeral(folder: Path) -> None:
    draw = random.Random(172)
    rates = male_death_rates()
    write(folder / "lapses.csv", "policy_year lapse_rate", [(1, 0.07), (2, 0.045), (4, 0.03), (11, 0.015)])
    rows: list[Row] = []
    for number in range(1, 25):
        seniority = 0 if number % 3 == 0 else draw.randint(1, 14)
        entry_age = draw.randint(55, 76)
        term = [None, 1, 10, 20][number % 4]
        capital = 500 * draw.randint(6, 16)
        count = draw.randint(50, 400)
        premium = round(capital * funeral_premium(rates, entry_age, term or 150), 2) if seniority > 0 else ""
        paid_up = (count // 10, capital // 5) if seniority > 3 and term != 1 else ("", "")
        life = [draw.choice(["male", "female", "female"]), entry_age + seniority, seniority]
        cover = [round(capital * (1 + REVALUATION) ** seniority), 1]
        payment = [term or "", 1 if term == 1 else draw.choice([1, 12, 12]), premium]
        rows.append([f"F{number:02}", count, *life, *cover, *payment, *paid_up])
    headings = (
        "id policy_count sex opening_age opening_seniority opening_capital waiting_period "
        "premium_term premium_frequency agreed_premium opening_paid_up opening_reduced_benefit"
    )
    write(folder / "policies.csv", headings, rows)


if __name__ == "__main__":
    products = Path(sys.argv[1]) if len(sys.argv) > 1 else PROJECT / "products"
    renewable_term(products / "renewable-term")
    funeral(products / "funeral")
