"""Writes the synthetic book of products/borrower from a fixed seed, or a book of single loans to time a run on."""

import argparse
import math
import random
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

from synthetic_books import Row, write

LAST_YEAR = 2025
# A stylised history of loan rates and of the tariff, by cohort. It is no published series.
COHORTS = {
    2018: (0.016, 0.0034),
    2019: (0.013, 0.0033),
    2020: (0.013, 0.0032),
    2021: (0.011, 0.0032),
    2022: (0.018, 0.0031),
    2023: (0.034, 0.0030),
    2024: (0.037, 0.0029),
    2025: (0.032, 0.0029),
}
AGE_BANDS = {20: 6, 25: 18, 30: 23, 35: 19, 40: 14, 45: 9, 50: 6, 55: 3.5, 60: 1.5}
TERM_BANDS = {108: 8, 144: 10, 180: 22, 240: 32, 300: 25, 360: 3}
HEADS_IN_QUARTER = 6000
DEATH_SHARE = 0.74


class Loan(NamedTuple):
    cohort: int
    head_count: float
    entry_age: int
    initial_capital: int
    loan_rate: float
    term: int
    opening_seniority: int
    death_tariff: float
    disability_tariff: float
    death_quota: float
    disability_quota: float
    claim_duration: int = 0


def draw_loan(draw: random.Random, cohort: int, heads: float, age: int, term: int, month: int, *, free: bool) -> Loan:
    rate, tariff = COHORTS[cohort]
    capital = (19_000 if free else 30_000 + 230 * term) * draw.lognormvariate(0, 0.15)
    quota = round(draw.uniform(0.7, 0.95), 2)
    return Loan(
        cohort,
        heads,
        age,
        round(capital),
        0 if free else round(rate + (term - 240) / 40_000 + draw.gauss(0, 0.001), 4),
        term,
        12 * (LAST_YEAR - cohort) + 13 - month,
        round(DEATH_SHARE * tariff, 6),
        round((1 - DEATH_SHARE) * tariff, 6),
        quota,
        quota if age < 60 else round(quota / 2, 2),
    )


def kept(months: float) -> float:
    """Roughly, the share of loans that have not been repaid early."""
    return math.exp(-(0.01 * months / 12 + 0.0113 * (months / 12) ** 1.5))


def model_points(draw: random.Random) -> Iterator[Loan]:
    """One for each cohort, quarter of issue, band of ages and band of terms, with interest-free loans apart."""
    for cohort, month, band, term, free in product(COHORTS, (2, 5, 8, 11), AGE_BANDS, TERM_BANDS, (False, True)):
        if (free and (band > 40 or term > 240)) or band + term / 12 > 80:
            continue
        weight = AGE_BANDS[band] * TERM_BANDS[term] / 10_000 * (0.25 if free else 1) * draw.uniform(0.8, 1.2)
        loan = draw_loan(draw, cohort, 0, band + draw.randint(1, 3), term, month, free=free)
        yield loan._replace(head_count=round(HEADS_IN_QUARTER * weight * kept(loan.opening_seniority), 1))


def open_claims(draw: random.Random, loans: list[Loan], count: int) -> Iterator[Loan]:
    """Single heads, each with the loan of its model point."""
    covered = [loan for loan in loans if loan.entry_age + loan.opening_seniority / 12 < 65]
    for loan in draw.choices(covered, [loan.head_count * loan.opening_seniority**0.4 for loan in covered], k=count):
        yield loan._replace(head_count=1, claim_duration=int(4 * (1 + loan.opening_seniority / 4) ** draw.random()) - 1)


def balance(loan: Loan, paid: float) -> float:
    if loan.loan_rate == 0:
        return loan.initial_capital * (1 - paid / loan.term)
    growth = 1 + loan.loan_rate / 12
    return float(loan.initial_capital * (1 - growth ** (paid - loan.term)) / (1 - growth**-loan.term))


def booked_year(draw: random.Random, loans: list[Loan], cohort: int, year: int) -> Row:
    """Made-up accounts of the right size: a coarse yearly model, with noise on the claims."""
    death_premiums = disability_premiums = deaths = at_risk = 0.0
    for loan in (loan for loan in loans if loan.cohort == cohort):
        months = loan.opening_seniority - 12 * (LAST_YEAR - year)
        heads = loan.head_count * kept(months) / kept(loan.opening_seniority)
        exposure = heads * min(months, 12) / 12
        death_premiums += exposure * loan.initial_capital * loan.death_quota * loan.death_tariff
        disability_premiums += exposure * loan.initial_capital * loan.disability_quota * loan.disability_tariff
        insured = loan.death_quota * balance(loan, months)
        deaths += exposure * insured * 0.00045 * 1.08 ** (loan.entry_age + months // 12 - 30)
        at_risk += heads * insured
    deaths *= draw.gauss(1, 0.12)
    disability = disability_premiums * draw.gauss(0.28, 0.04)
    result = (death_premiums + disability_premiums) / 2 - deaths - disability
    margin = 0.003 * at_risk + 0.18 * disability_premiums
    amounts = [death_premiums, disability_premiums, deaths, disability, result, margin]
    return [cohort, year, *map(round, amounts), 0.025]


def single_loans(draw: random.Random, count: int) -> Iterator[Loan]:
    for number in range(count):
        cohort = list(COHORTS)[number * len(COHORTS) // count]
        age = draw.choices(list(AGE_BANDS), list(AGE_BANDS.values()))[0] + draw.randint(0, 4)
        term = draw.randint(108, min(360, 12 * (80 - age)))
        yield draw_loan(draw, cohort, 1, age, term, draw.randint(1, 12), free=draw.random() < 0.1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--single-loans", type=int, metavar="COUNT", help="write only loans.csv, with so many loans")
    arguments = parser.parse_args()
    draw, headings = random.Random(7), " ".join(Loan._fields)
    if arguments.single_loans:
        write(arguments.folder / "loans.csv", headings, single_loans(draw, arguments.single_loans))
        return
    loans = list(model_points(draw))
    book = sorted([*loans, *open_claims(draw, loans, 500)], key=lambda loan: loan.cohort)
    write(arguments.folder / "loans.csv", headings, book)
    write(arguments.folder / "cohorts.csv", "id", ([cohort] for cohort in COHORTS))
    write(
        arguments.folder / "history.csv",
        "cohort booked_in booked_death_premiums booked_disability_premiums booked_death_cost booked_disability_cost "
        "booked_result booked_requirement booked_yield",
        (booked_year(draw, loans, cohort, year) for cohort in COHORTS for year in range(cohort, LAST_YEAR + 1)),
    )


if __name__ == "__main__":
    main()
