"""The Python peers, which run.py starts one at a time.

`write-term FOLDER` and `write-savings FOLDER` write lifelib's own inputs in the layout that the other programs read.
`lifelib-term`, `lifelib-savings` and `numpy-term` take `FOLDER SECONDS`, and print a result with its median time.
"""

import csv
import json
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

SCENARIOS = 10_000
# lifelib has these inside its formulas.
TERM_ASSUMPTIONS = {
    "expense_acquisition": 300,
    "expense_maintenance": 60,
    "inflation": 0.01,
    "lapse_initial": 0.1,
    "lapse_step": 0.02,
    "lapse_floor": 0.02,
    "commission_rate": 1,
}
SAVINGS_ASSUMPTIONS = {
    "mu": 0.02,
    "sigma": 0.03,
    "commission_rate": 0.05,
    "expense_acquisition": 5000,
    "expense_maintenance": 500,
    "inflation": 0.01,
    "whole_life_end_age": 115,
    **dict.fromkeys(["mortality_factor", "lapse_initial", "lapse_step", "lapse_floor", "coi_factor", "fee_rate"], 0),
}


def main() -> None:
    match sys.argv[1:]:
        case ["write-term", folder]:
            write_term(term_model(), Path(folder))
        case ["write-savings", folder]:
            write_savings(savings_model(), Path(folder))
        case ["lifelib-term", _, budget]:
            time_lifelib(term_model(), 1, float(budget))
        case ["lifelib-savings", _, budget]:
            time_lifelib(savings_model(), SCENARIOS, float(budget))
        case ["numpy-term", folder, budget]:
            import numpy_term

            book = numpy_term.read(Path(folder))
            print_timed(lambda: numpy_term.net_present_value(book), lambda: None, float(budget))
        case _:
            sys.exit(__doc__)


def projection(model: str) -> Any:
    """Imported only here, so that numpy's peak memory is its own."""
    import lifelib
    import modelx

    return modelx.read_model(Path(lifelib.__file__).parent / "libraries" / model).Projection


def term_model() -> Any:
    return projection("basiclife/BasicTerm_ME")


def savings_model() -> Any:
    model = projection("savings/CashValue_ME_EX4")
    model.scen_size = SCENARIOS
    return model


def time_lifelib(model: Any, scenarios: int, budget: float) -> None:
    def forget() -> None:
        """modelx remembers every value. The draws are an input, so they are made before the clock starts."""
        model.clear_all()
        if scenarios > 1:
            model.std_norm_rand()

    print_timed(lambda: float(model.pv_net_cf().sum()) / scenarios, forget, budget)


def print_timed(compute: Callable[[], float], prepare: Callable[[], None], budget: float) -> None:
    seconds: list[float] = []
    while not seconds or sum(seconds) < budget:
        prepare()
        start = time.perf_counter()
        value = compute()
        seconds.append(time.perf_counter() - start)
    print(json.dumps({"results": {"pv_net_cf": value}, "seconds": statistics.median(seconds)}))


def write_term(model: Any, folder: Path) -> None:
    write_basis(model, TERM_ASSUMPTIONS, folder)
    write_rates(model.premium_table, ["age_at_entry", "policy_term"], folder / "premium_rates.csv")


def write_savings(model: Any, folder: Path) -> None:
    write_basis(model, SAVINGS_ASSUMPTIONS, folder)
    write_rates(model.surr_charge_table.unstack(), ["scale", "duration"], folder / "surrender_charges.csv")
    plans = [
        [
            name,
            plan.premium_type,
            plan.surr_charge_id if plan.has_surr_charge else "none",
            plan.load_prem_rate,
            int(plan.is_wl),
        ]
        for name, plan in model.product_spec_table.iterrows()
    ]
    write(folder / "products.csv", ["spec_id", "premium_type", "surrender_scale", "premium_load", "whole_life"], plans)
    months = model.max_proj_len()
    draws = [[number, *row] for number, row in enumerate(model.std_norm_rand()[:, :months].tolist(), 1)]
    write(folder / "normals.csv", ["scenario", *(f"t{month}" for month in range(months))], draws)


def write_basis(model: Any, assumptions: Mapping[str, float], folder: Path) -> None:
    model.model_point_table.rename_axis("point_id").to_csv(folder / "model_points.csv")
    write_rates(model.mort_table.stack(), ["age", "duration"], folder / "mortality.csv")
    write_rates(model.disc_rate_ann, ["year"], folder / "discount.csv")
    write(folder / "assumptions.csv", ["name", "value"], assumptions.items())


def write_rates(series: Any, keys: list[str], path: Path) -> None:
    series.rename_axis(keys).rename("rate").to_csv(path)


def write(path: Path, headings: list[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([headings, *rows])


if __name__ == "__main__":
    try:
        main()
    except ModuleNotFoundError as error:
        sys.exit(f"{error}: run `pip install -r benches/requirements.txt`")
