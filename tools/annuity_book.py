"""Writes the synthetic annuities of products/life-annuity, from a fixed seed."""

import csv
import random
from pathlib import Path

Row = dict[str, object]

FILE = Path(__file__).resolve().parent.parent / "products" / "life-annuity" / "policies.csv"
HEADINGS = (
    "id policy_count opening_seniority purchase_price agreed_annuity annuitant_sex annuitant_opening_age spouse_sex"
    " spouse_opening_age reversion_share guaranteed_period step_scheme step_period instalments_per_year is_in_advance"
)


def annuity(draw: random.Random, number: int) -> Row:
    """One annuity in four is bought on the valuation date. The cells of an option that is not taken stay blank."""
    seniority = draw.choice([0, *draw.sample(range(1, 21), 3)])
    age = draw.randint(62, 68) + seniority
    sex, other_sex = draw.sample(["male", "female"], 2)
    row: Row = {
        "id": f"A{number:03}",
        "policy_count": draw.randint(5, 60),
        "opening_seniority": seniority,
        "annuitant_sex": sex,
        "annuitant_opening_age": age,
        "instalments_per_year": draw.choice([12, 12, 4, 4, 1]),
        "is_in_advance": "true" if draw.random() < 0.2 else "false",
    }
    capital = draw.lognormvariate(11.3, 0.5)
    if seniority == 0:
        row["purchase_price"] = int(round(capital, -2))
    else:
        row["agreed_annuity"] = int(round(capital / 24, -1))
    if draw.random() < 0.45:
        row["spouse_sex"] = other_sex
        row["spouse_opening_age"] = age + draw.randint(-4, 4) + (-3 if sex == "male" else 2)
        row["reversion_share"] = draw.choice([0.5, 0.6, 0.6, 1])
    if draw.random() < 0.3:
        row["guaranteed_period"] = draw.choice([5, 10, 15])
    if draw.random() < 0.25:
        row["step_scheme"] = draw.choice(["one_rise", "two_rises", "one_fall", "two_falls"])
        row["step_period"] = draw.choice([5, 10])
    return row


def main() -> None:
    draw = random.Random(505)
    with FILE.open("w", newline="") as file:
        writer = csv.DictWriter(file, HEADINGS.split(), lineterminator="\n")
        writer.writeheader()
        writer.writerows(annuity(draw, number) for number in range(1, 41))


if __name__ == "__main__":
    main()
