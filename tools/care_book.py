"""Writes the synthetic book and laws of products/long-term-care, from a fixed seed."""

import math
import random
import sys
from pathlib import Path

from synthetic_books import Row, write

HEADINGS = (
    "id sex opening_age opening_seniority policy_count premium premium_frequency annuity lump_sum covers_partial "
    "opening_premiums_paid opening_paid_up opening_reduced_benefit opening_partial opening_total claim_duration"
)


def incidence(sex: str, age: int) -> float:
    """A logistic curve that levels off at 20% a year. It is no published law."""
    return 0.2 / (1 + math.exp(-0.15 * (age - (95 if sex == "female" else 97))))


def reduction(years_paid: int) -> float:
    return round(0.1 + 0.02 * years_paid, 2)


def policy(draw: random.Random, number: int) -> Row:
    """Of each eight rows, one is paid-up and one is an open claim."""
    is_paid_up, is_claim = number % 8 == 7, number % 8 == 0
    seniority = draw.randint(12, 22) if is_paid_up or is_claim else draw.choice([0, 0, 1, 2, 5, 9, 14])
    entry_age, sex = draw.randint(55, 72), draw.choice(["male", "female"])
    annuity, lump_sum = draw.randint(6, 20) * 100, draw.choice([0, 3000])
    covers_partial = is_claim or draw.random() < 0.6
    premium = round(annuity * (0.42 if covers_partial else 0.32) * 1.04 ** (entry_age - 60))
    count = draw.randint(50, 400)
    terms = [premium, draw.choice([1, 4, 12, 12]), annuity, lump_sum, covers_partial, premium * seniority]
    start = [f"D{number:02}", sex, entry_age + seniority, seniority]
    if is_paid_up:
        return [*start, 0, *terms, count, round(annuity * reduction(10)), 0, 0, 0]
    if is_claim:
        return [*start, 0, *terms, 0, 0, count // 20, count // 30, draw.randint(1, 30)]
    return [*start, count, *terms, 0, 0, 0, 0, 0]


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "products/long-term-care"
    draw = random.Random(17)
    write(folder / "policies.csv", HEADINGS, [policy(draw, number) for number in range(1, 25)])
    rates = [
        [sex, age, round(0.6 * incidence(sex, age), 6), round(0.4 * incidence(sex, age), 6)]
        for sex in ("male", "female")
        for age in range(18, 121)
    ]
    write(folder / "incidence.csv", "sex age partial total", rates)
    write(folder / "causes.csv", "cause share", [["accident", 0.1], ["illness", 0.5], ["neurological", 0.4]])
    write(folder / "reduction.csv", "years_paid share", [[years, reduction(years)] for years in range(31)])
    years = [[1, 0.07, 0], [2, 0.05, 0], [4, 0.03, 0], [6, 0.02, 0.005], [11, 0.01, 0.005]]
    write(folder / "policy_years.csv", "policy_year lapse_rate revision", years)


if __name__ == "__main__":
    main()
