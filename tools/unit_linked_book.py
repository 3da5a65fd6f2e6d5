"""Writes the synthetic policies, tariff and lapses of products/unit-linked, from a fixed seed."""

import csv
import random
from collections.abc import Iterable, Sequence
from pathlib import Path

Row = Sequence[object]

FOLDER = Path(__file__).resolve().parent.parent / "products" / "unit-linked"
HEADINGS = (
    "id policy_count sex opening_age opening_seniority term opening_savings equity_share withdrawal_rate"
    " opening_floor floor_indexation ratchet_period opening_ratchet"
)


def write(name: str, headings: str, rows: Iterable[Row]) -> None:
    with (FOLDER / name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([headings.split(), *rows])


def policy(draw: random.Random, number: int) -> Row:
    """One policy in four is new. The savings of the others have drifted from their premium."""
    seniority = draw.choice([0, *draw.sample(range(1, 11), 3)])
    premium = int(round(draw.lognormvariate(10.8, 0.6), -2))
    savings = int(round(premium * draw.lognormvariate(0.02 * seniority, 0.12 * seniority**0.5), -2))
    floors: list[Row] = [
        ["", "", "", ""],
        [premium, "", "", ""],
        [round(premium * 1.02**seniority), 0.02, "", ""],
        [premium, "", 1, max(premium, savings)],
    ]
    floor = draw.choices(floors, weights=[1, 5, 2, 2])[0]
    insured = [draw.choice(["male", "female"]), draw.randint(45, 72)]
    account = [savings, draw.choice([0.5, 0.7, 1]), draw.choice(["", "", "", 0.04])]
    return [f"U{number:03}", draw.randint(20, 120), *insured, seniority, draw.choice([15, 20, 25]), *account, *floor]


def main() -> None:
    draw = random.Random(1318)
    write("policies.csv", HEADINGS, (policy(draw, number) for number in range(1, 31)))
    tariff = ((age, round(0.0005 + 0.014 * 1.085 ** (age - 65), 5)) for age in range(75))
    write("floor_tariff.csv", "age floor_tariff", tariff)
    write("lapses.csv", "policy_year lapse_rate", [(1, 0.02), (3, 0.035), (9, 0.1), (10, 0.055)])


if __name__ == "__main__":
    main()
