"""Writes the synthetic savers, premiums and transfer rates of products/eurocroissance, from a fixed seed."""

import csv
import random
from collections.abc import Iterable, Sequence
from pathlib import Path

Row = Sequence[object]

FOLDER = Path(__file__).resolve().parent.parent / "products" / "eurocroissance"
OPENING_YEAR = 2026
LONGEST_TERM = 26


def write(name: str, headings: str, rows: Iterable[Row]) -> None:
    with (FOLDER / name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([headings.split(), *rows])


def book(draw: random.Random, count: int) -> tuple[list[Row], list[Row]]:
    """Savers join over the first three years. One in three pays a second premium, at a lower charge."""
    policies: list[Row] = []
    tranches: list[Row] = []
    for number in range(1, count + 1):
        name = f"S{number:03}"
        delay = 0 if number == 1 else draw.choice([0, 0, 0, 1, 2])
        term = LONGEST_TERM if number == 1 else draw.randint(8, LONGEST_TERM - delay)
        age_at_term = draw.choice([64, 65, 65, 67])
        entry_year = OPENING_YEAR + delay
        sex = draw.choice(["male", "female"])
        guaranteed_share = draw.choice([0.8, 0.9, 1, 1])
        plan = draw.choice(["no_conversion", "no_conversion", "scheduled_conversion"])
        savers = draw.randint(10, 90)
        policies.append(
            [name, sex, f"{entry_year}-01-01", age_at_term - term, age_at_term, savers, guaranteed_share, plan]
        )
        premium = round(draw.lognormvariate(9.5, 0.6), -2)
        tranches.append([f"{name}-1", name, f"{entry_year}-01-01", int(premium), 0.03])
        if draw.random() < 1 / 3:
            date = f"{entry_year + draw.randint(1, 5)}-{draw.randint(1, 12):02}-01"
            tranches.append([f"{name}-2", name, date, int(premium / 2), 0.02])
    return policies, tranches


def main() -> None:
    policies, tranches = book(random.Random(134), 100)
    headings = "id sex entry_date entry_age age_at_term opening_savers guaranteed_share conversion_plan"
    write("policies.csv", headings, policies)
    write("tranches.csv", "id policy premium_date premium premium_charge_rate", tranches)
    write("transfers.csv", "policy_year transfer_rate", [(1, 0.005), (3, 0.012), (11, 0.018), (21, 0.022)])


if __name__ == "__main__":
    main()
