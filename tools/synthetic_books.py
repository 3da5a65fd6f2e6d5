"""Writes the synthetic data of euro-savings, term-assurance and guaranteed-savings, from fixed seeds."""

import csv
import itertools
import math
import random
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

Row = Sequence[object]


def write(path: Path, headings: str, rows: Iterable[Row]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([headings.split(), *rows])


def scaled(weights: Sequence[float], total: int) -> list[int]:
    """Whole amounts in these proportions that add up exactly."""
    amounts = [round(total * weight / sum(weights)) for weight in weights]
    amounts[0] += total - sum(amounts)
    return amounts


def yield_at_issue(seniority: int) -> float:
    """A stylised history of the government yield. It is not the published TME."""
    history = [(0, 0.034), (2, 0.030), (4, 0.001), (9, 0.008), (13, 0.028), (18, 0.042), (25, 0.052), (32, 0.072)]
    for (start, early), (end, late) in itertools.pairwise(history):
        if seniority <= end:
            return round(early + (late - early) * (seniority - start) / (end - start), 4)
    return history[-1][1]


def savings_policies(draw: random.Random, count: int, reserves: int) -> list[Row]:
    rows: list[list[object]] = []
    weights = []
    for number in range(1, count + 1):
        seniority = min(int(draw.expovariate(1 / 12)), 34)
        age = min(max(round(draw.gauss(52, 13)) + seniority // 2, 22 + seniority), 90)
        market = yield_at_issue(seniority)
        if seniority >= 15:
            cap = math.floor(min(0.035, 0.6 * market) / 0.0025) * 0.0025
            rate, term = round(max(cap - draw.choice([0, 0.005, 0.01, 0.015]), 0), 4), 100
        elif seniority <= 1 and draw.random() < 0.4:
            rate, term = draw.choice([0.02, 0.025]), draw.choice([1, 2])
        else:
            rate, term = 0, 0
        channel, share, charge, expense = draw.choice(
            [("bank", 0.9, 0.007, 0.005), ("agent", 0.95, 0.008, 0.006), ("online", 1.0, 0.006, 0.004)]
        )
        sex = draw.choice(["male", "female"])
        rows.append([f"P{number:03}", sex, age, seniority, channel, rate, term, market, share, charge, expense])
        weights.append(draw.lognormvariate(0, 0.6) * (0.5 if seniority >= 15 else 1))
    return [[*row, reserve] for row, reserve in zip(rows, scaled(weights, reserves), strict=True)]


def bond_lines(draw: random.Random, count: int, book_value: int) -> list[Row]:
    rows: list[Row] = []
    for number, book in enumerate(scaled([draw.uniform(0.5, 1.5) for _ in range(count)], book_value), 1):
        coupon = round(min(max(draw.gauss(0.025, 0.011), 0.0025), 0.055) / 0.00125) * 0.00125
        nominal = int(round(book * draw.uniform(0.97, 1.03), -3))
        rows.append([f"B{number:02}", nominal, book, round(coupon, 5), 1 + (number - 1) % 15])
    return rows


def euro_savings(folder: Path) -> None:
    draw = random.Random(2025)
    write(
        folder / "policies.csv",
        "id sex opening_age opening_seniority channel guaranteed_rate guaranteed_rate_term "
        "government_yield_at_issue profit_share charge_rate expense_rate opening_reserve",
        savings_policies(draw, 200, 1_000_000_000),
    )
    # With 45 million of cash, book assets equal the reserves, the PPB and the capitalisation reserve.
    bonds = bond_lines(draw, 60, 880_000_000)
    ratings = ["government", "AA", "government", "A", "government", "BBB", "government"]
    rated = [[*bond, ratings[at % len(ratings)]] for at, bond in enumerate(bonds)]
    write(folder / "bonds.csv", "id opening_nominal opening_book_value coupon_rate term rating", rated)
    holdings = [["equities", "equity", 86_000_000, 68_000_000], ["buildings", "property", 74_000_000, 62_000_000]]
    write(folder / "holdings.csv", "id class opening_market_value opening_book_value", holdings)
    write(folder / "lapses.csv", "seniority rate", [[0, 0.02], [4, 0.035], [8, 0.08], [9, 0.05], [15, 0.04]])


def death_rate(age: int, duration: int) -> float:
    """Makeham's law, lightened in the first five policy years."""
    return round(min((0.0002 + 0.000015 * 1.1**age) * (0.6 + 0.08 * duration), 1), 7)


def monthly_basis(folder: Path, assumptions: dict[str, float]) -> None:
    rates = [[age, duration, death_rate(age, duration)] for age in range(18, 121) for duration in range(6)]
    write(folder / "mortality.csv", "age duration rate", rates)
    spots = [[year, round(0.032 - 0.012 * math.exp(-year / 8), 5)] for year in range(101)]
    write(folder / "discount.csv", "year rate", spots)
    common = {"lapse_initial": 0.08, "lapse_step": 0.01, "lapse_floor": 0.03, "inflation": 0.02}
    write(folder / "assumptions.csv", "name value", (common | assumptions).items())


def term_assurance(folder: Path) -> None:
    draw, terms = random.Random(7), [10, 15, 20]
    monthly_basis(folder, {"expense_acquisition": 250, "expense_maintenance": 40, "commission_rate": 0.6})
    premiums = [
        [age, term, round(1.6 * sum(death_rate(age + year, 5) for year in range(term)) / term / 12, 9)]
        for age in range(20, 60)
        for term in terms
    ]
    write(folder / "premium_rates.csv", "age_at_entry policy_term rate", premiums)
    points: list[Row] = []
    for number in range(1, 41):
        term, age, sex = draw.choice(terms), draw.randint(20, 59), draw.choice("MF")
        count, cover = draw.randint(1, 100), draw.randint(50, 600) * 1000
        points.append([number, age, sex, term, count, cover, draw.randint(-24, 12 * term)])
    headings = "point_id age_at_entry sex policy_term policy_count sum_assured duration_mth"
    write(folder / "model_points.csv", headings, points)


def guaranteed_savings(folder: Path) -> None:
    draw = random.Random(11)
    returns = {"mu": 0.03, "sigma": 0.06, "mortality_factor": 1, "coi_factor": 1.2, "fee_rate": 0.012}
    costs = {"commission_rate": 0.02, "expense_acquisition": 400, "expense_maintenance": 90}
    monthly_basis(folder, returns | costs | {"whole_life_end_age": 100})
    plans = [["S", "SINGLE", "short", 0.03, 0], ["L", "LEVEL", "none", 0.05, 0], ["W", "LEVEL", "short", 0.04, 1]]
    write(folder / "products.csv", "spec_id premium_type surrender_scale premium_load whole_life", plans)
    charges = [["short", year, max(5 - year, 0) / 100] for year in range(11)]
    write(folder / "surrender_charges.csv", "scale duration rate", charges)
    points: list[Row] = []
    for number in range(1, 13):
        plan, term, cover = "SLW"[number % 3], draw.choice([8, 10, 15]), draw.randint(20, 200) * 1000
        age = 100 - term if plan == "W" else draw.randint(30, 65)
        duration = draw.randint(-12 if plan == "S" else 1, 60)
        premium = cover if plan == "S" else round(cover / term / 12 * (6 if plan == "W" else 1))
        account = 0 if duration <= 0 else premium * (1 if plan == "S" else duration)
        points.append(
            [number, plan, age, draw.choice("MF"), term, draw.randint(5, 80), cover, duration, premium, account]
        )
    headings = (
        "point_id spec_id age_at_entry sex policy_term policy_count sum_assured duration_mth premium_pp av_pp_init"
    )
    write(folder / "model_points.csv", headings, points)
    months = 15 * 12 + 13
    normals = [[scenario, *(round(draw.gauss(0, 1), 3) for _ in range(months))] for scenario in range(1, 33)]
    write(folder / "normals.csv", "scenario " + " ".join(f"t{month}" for month in range(months)), normals)


if __name__ == "__main__":
    products = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "products"
    euro_savings(products / "euro-savings")
    term_assurance(products / "term-assurance")
    guaranteed_savings(products / "guaranteed-savings")
