"""Writes the synthetic data of per, from a fixed seed."""

import math
import random
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from synthetic_books import Row, scaled, write

MILLION = 1_000_000
BOND_BOOK_VALUE = 505_400_000
BOND_MARKET_VALUE = 583_700_000
DURATION = 7.47
SCORE = 2.986
# 94 lines. The position of a rating is its score.
RATING_LINES = {"AAA": 3, "AA": 6, "A": 31, "BBB": 31, "BB": 6, "B": 1, "unrated": 16}
# The curve of tables/eur_2020_12_31.yaml.
RATES = {1: -0.00623, 10: -0.00367, 20: -0.00093}
ULTIMATE_RATE = math.log(1.0375)
SPEED = 0.136588


def wilson(first: int, second: int) -> float:
    short, long = sorted((first, second))
    return math.exp(-ULTIMATE_RATE * (short + long)) * (
        SPEED * short - math.exp(-SPEED * long) * math.sinh(SPEED * short)
    )


def solved(rows: list[list[float]]) -> list[float]:
    """The solution of linear equations, each given as its coefficients and then its right-hand side."""
    for at in range(len(rows)):
        pivot = [cell / rows[at][at] for cell in rows[at]]
        rows = [[cell - row[at] * unit for cell, unit in zip(row, pivot, strict=True)] for row in rows]
        rows[at] = pivot
    return [row[-1] for row in rows]


@cache
def price(term: int) -> float:
    """A zero-coupon bond, by Smith-Wilson."""
    gaps = {known: (1 + rate) ** -known - math.exp(-ULTIMATE_RATE * known) for known, rate in RATES.items()}
    weights = solved([[*(wilson(known, other) for other in RATES), gap] for known, gap in gaps.items()])
    return math.exp(-ULTIMATE_RATE * term) + sum(
        weight * wilson(term, known) for weight, known in zip(weights, RATES, strict=True)
    )


@dataclass(frozen=True)
class Bond:
    term: int
    rating: str
    gain_rate: float

    @property
    def score(self) -> int:
        return list(RATING_LINES).index(self.rating)

    @property
    def coupon_rate(self) -> float:
        """The coupon at which the curve gives the market value."""
        return (1 / (1 - self.gain_rate) - price(self.term)) / sum(map(price, range(1, self.term + 1)))

    @property
    def duration(self) -> float:
        coupons = self.coupon_rate * sum(year * price(year) for year in range(1, self.term + 1))
        return (coupons + self.term * price(self.term)) * (1 - self.gain_rate)


def matched(bonds: list[Bond], weights: list[float]) -> list[float]:
    """The nearest weights, in proportion, that give the portfolio its duration, score and gain rate."""
    gain_rate = 1 - BOND_BOOK_VALUE / BOND_MARKET_VALUE
    gaps = [[bond.duration - DURATION, bond.score - SCORE, bond.gain_rate - gain_rate] for bond in bonds]
    pairs = list(zip(weights, gaps, strict=True))
    tilts = solved(
        [
            [sum(weight * gap[row] * [*gap, -1][column] for weight, gap in pairs) for column in range(4)]
            for row in range(3)
        ]
    )
    return [weight * (1 + sum(tilt * cell for tilt, cell in zip(tilts, gap, strict=True))) for weight, gap in pairs]


def bond_rows(draw: random.Random) -> list[Row]:
    bonds = []
    for rating, lines in RATING_LINES.items():
        for _ in range(lines):
            term = draw.randint(1, 15)
            bonds.append(Bond(term, rating, 1 - 1 / (1 + term * draw.uniform(0.008, 0.031))))
    bonds.sort(key=lambda bond: bond.term)
    # Every other line is small, so that a fund can take a little of each year.
    sizes = [draw.uniform(1.5, 3) if at % 2 else draw.uniform(6, 14) for at in range(len(bonds))]
    pairs = list(zip(bonds, sizes, strict=True))
    held = {rating: sum(size for bond, size in pairs if bond.rating == rating) for rating in RATING_LINES}
    weights = [size * RATING_LINES[bond.rating] / held[bond.rating] for bond, size in pairs]
    values = scaled(matched(bonds, weights), BOND_MARKET_VALUE)
    books = scaled([value * (1 - bond.gain_rate) for bond, value in zip(bonds, values, strict=True)], BOND_BOOK_VALUE)
    return [
        [f"B{number:02}", book, book, round(bond.coupon_rate, 8), bond.term, bond.rating, value]
        for number, (bond, book, value) in enumerate(zip(bonds, books, values, strict=True), 1)
    ]


def write_book(folder: Path) -> None:
    write(
        folder / "bonds.csv",
        "id opening_nominal opening_book_value coupon_rate term rating quoted_value",
        bond_rows(random.Random(2020)),
    )
    policies = [
        ("savings", "life_savings", 57, 12, 510, 0, 0, 0),
        ("old-savings", "life_savings", 68, 24, 35, 0.045, 0, 0),
        ("article-83", "article_83", 55, 7, 40, 0, 0.0025, 0.8),
        ("madelin", "madelin", 55, 7, 40, 0, 0.0025, 0),
    ]
    write(
        folder / "policies.csv",
        "id plan sex opening_age opening_seniority opening_reserve opening_units guaranteed_rate annuity_rate"
        " compulsory_share",
        [
            [name, plan, "female", age, seniority, reserve * MILLION, reserve * 300_000, *terms]
            for name, plan, age, seniority, reserve, *terms in policies
        ],
    )
    write(
        folder / "holdings.csv",
        "id class opening_market_value opening_book_value",
        [("equity", "equity", 86_600_000, 72_200_000), ("property", "property", 119_100_000, 108_300_000)],
    )
    write(
        folder / "funds.csv",
        "id is_ring_fenced opening_cash opening_capitalisation_reserve",
        [("general", "false", 36_100_000, 12_500_000)],
    )
    write(folder / "contracts.csv", "id opening_ppb opening_served_rate", [("general", 21_900_000, 0.015)])
    write(folder / "lapses.csv", "seniority rate", [(0, 0.03), (4, 0.06), (5, 0.04), (8, 0.1), (9, 0.05)])


if __name__ == "__main__":
    products = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "products"
    write_book(products / "per")
