"""Writes the synthetic data of three-funds, from a fixed seed."""

import random
import sys
from dataclasses import dataclass
from pathlib import Path

from synthetic_books import Row, scaled, write

MILLION = 1_000_000


@dataclass(frozen=True)
class Contract:
    name: str
    reserves: int
    guaranteed_rate: float
    mean_age: int
    mean_seniority: int
    has_annual_guarantee: bool = False
    annuity_rate: float | None = None
    premium_share: float = 0


@dataclass(frozen=True)
class Fund:
    name: str
    contracts: list[Contract]
    served_rate: float
    coupon_rate: float
    longest_term: int
    gain_rate: float


FUNDS = [
    Fund(
        "new",
        [
            Contract("new-fixed", 570 * MILLION, 0.001, 55, 5, premium_share=0.03),
            Contract("new-annual", 430 * MILLION, 0, 52, 3, has_annual_guarantee=True, premium_share=0.03),
        ],
        served_rate=0.016,
        coupon_rate=0.018,
        longest_term=10,
        gain_rate=0.08,
    ),
    Fund(
        "old",
        [Contract("old-high", 189 * MILLION, 0.035, 76, 30), Contract("old-low", 111 * MILLION, 0.01, 70, 20)],
        served_rate=0.03,
        coupon_rate=0.04,
        longest_term=20,
        gain_rate=0.35,
    ),
    Fund(
        "retirement",
        [Contract("retirement", 400 * MILLION, 0, 52, 12, annuity_rate=0.015)],
        served_rate=0.02,
        coupon_rate=0.025,
        longest_term=16,
        gain_rate=0.15,
    ),
]
POINTS_PER_CONTRACT = 6
BONDS_PER_FUND = 8


def policies(draw: random.Random, contract: Contract) -> list[Row]:
    weights = [draw.lognormvariate(0, 0.4) for _ in range(POINTS_PER_CONTRACT)]
    return [
        [
            f"{contract.name}-{number}",
            contract.name,
            "male" if number % 2 else "female",
            contract.mean_age + draw.randint(-10, 10),
            contract.mean_seniority + draw.randint(-3, 3),
            reserve,
            round(reserve * contract.premium_share),
            contract.guaranteed_rate,
            str(contract.annuity_rate is not None).lower(),
            contract.annuity_rate or 0,
        ]
        for number, reserve in enumerate(scaled(weights, contract.reserves), 1)
    ]


def bonds(draw: random.Random, fund: Fund, book_value: int) -> list[Row]:
    weights = [draw.uniform(0.7, 1.3) for _ in range(BONDS_PER_FUND)]
    return [
        [
            f"{fund.name}-{number}",
            fund.name,
            book,
            book,
            round(fund.coupon_rate + draw.uniform(-0.004, 0.004), 4),
            round(number * fund.longest_term / BONDS_PER_FUND),
        ]
        for number, book in enumerate(scaled(weights, book_value), 1)
    ]


def write_book(folder: Path) -> None:
    draw = random.Random(3)
    rows: dict[str, list[Row]] = {name: [] for name in ("funds", "contracts", "policies", "bonds", "holdings")}
    for fund in FUNDS:
        for contract in fund.contracts:
            annual = str(contract.has_annual_guarantee).lower()
            rows["contracts"].append([contract.name, fund.name, contract.reserves // 50, fund.served_rate, annual])
            rows["policies"] += policies(draw, contract)
        reserves = sum(contract.reserves for contract in fund.contracts)
        capitalisation_reserve = reserves // 100
        assets = reserves + reserves // 50 + capitalisation_reserve
        bond_book, equity, buildings, cash = scaled([83, 8, 5, 4], assets)
        rows["funds"].append([fund.name, cash, capitalisation_reserve])
        rows["bonds"] += bonds(draw, fund, bond_book)
        for kind, book in (("equity", equity), ("property", buildings)):
            rows["holdings"].append([f"{fund.name}-{kind}", fund.name, kind, round(book * (1 + fund.gain_rate)), book])

    headings = {
        "funds": "id opening_cash opening_capitalisation_reserve",
        "contracts": "id fund opening_ppb opening_served_rate has_annual_guarantee",
        "policies": "id contract sex opening_age opening_seniority opening_reserve periodic_premium guaranteed_rate"
        " converts_to_annuity annuity_rate",
        "bonds": "id fund opening_nominal opening_book_value coupon_rate term",
        "holdings": "id fund class opening_market_value opening_book_value",
    }
    for name, lines in rows.items():
        write(folder / f"{name}.csv", headings[name], lines)
    write(folder / "lapses.csv", "seniority rate", [(0, 0.02), (4, 0.03), (8, 0.07), (10, 0.045)])


if __name__ == "__main__":
    products = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "products"
    write_book(products / "three-funds")
