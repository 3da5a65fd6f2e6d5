"""A program written against this release. It prints its figures as JSON."""

import json
from pathlib import Path

import pandas

import avenant

HERE = Path(__file__).parent

contract = avenant.load(HERE / "endowment", scenarios=4)
riders = pandas.DataFrame({"id": ["R1", "R2"], "policy": ["A1", "A2"], "cost": [30.0, 8.0]})
run = contract.run(data={"rider": riders}, parameters={"lapse": 0.04}, by_row=True, outputs=["policy.life"])
impact = contract.compare(["higher_costs", "lapse=5%"])
tree = contract.explain("policy.claims", row="A2", step=2, depth=1)
study = avenant.study(HERE / "own-fund", HERE / "study.rhai")
try:
    contract.run(parameters={"laspe": 0.04})
except avenant.AvenantError as fault:
    refusal = str(fault).splitlines()[0]

tables = {
    "results": run.results,
    "by_date": run.by_date,
    "by_date_central": run.by_date_central,
    "by_scenario": run.by_scenario,
    "by_row": run.by_row["policy"],
    "by_row_and_date": run.by_row_and_date["policy"],
    "base": impact.base,
    "changes": impact.changes,
    "tree": tree.to_frame(),
    "study": study.results,
}
figures = {
    "profit": run["profit"],
    "claims": tree.value,
    "parts": len(tree.parts),
    "seed": run.manifest["seed"],
    "refusal": refusal,
    "rows": {name: len(table) for name, table in tables.items()},
    "columns": {name: dict.fromkeys(map(str, table.columns), True) for name, table in tables.items()},
}
print(json.dumps(figures, indent=2))
