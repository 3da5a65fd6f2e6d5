"""The benchmarks and their targets."""

import itertools
import shutil
import statistics
from collections.abc import Callable
from pathlib import Path

from harness import PEERS, ROOT, Argument, Bench, BenchmarkError
from report import Measure

EURO_SAVINGS = ROOT / "products" / "euro-savings"
MORTALITY = ROOT / "tables" / "th_tf_00_02.csv"
EURO_RESULTS = ("--only", "best_estimate", "--only", "pvfp", "--only", "pvfp_central")
SCALED = "scaled_to_reserves"
# The most that ten times the work may cost, for the time to count as in line with it.
IN_LINE = 12
PAIRS = 7


def term(bench: Bench) -> None:
    """lifelib's 10,000 points, over 277 months."""
    bench.execute(*PEERS, "write-term", bench.folder)
    avenant = bench.avenant("Avenant", "term-assurance", "--data", bench.folder, "--only", "pv_net_cf")
    rust = bench.rust("term", bench.folder)
    numpy = bench.python("numpy", "numpy-term")
    lifelib = bench.python("lifelib BasicTerm_ME", "lifelib-term")
    bench.agree(avenant, rust, numpy, lifelib)
    bench.at_least("speed over lifelib", lifelib.computation_seconds / avenant.computation_seconds, 50)
    bench.at_least("speed over numpy", numpy.computation_seconds / avenant.computation_seconds, 15)
    close_to_rust(bench, avenant, rust)


def savings(bench: Bench) -> None:
    """lifelib's 9 points, on 10,000 of its scenarios, over 121 months."""
    bench.execute(*PEERS, "write-savings", bench.folder)
    avenant = bench.avenant("Avenant", "guaranteed-savings", "--data", bench.folder, "--only", "pv_net_cf")
    rust = bench.rust("savings", bench.folder)
    lifelib = bench.python("lifelib CashValue_ME_EX4", "lifelib-savings")
    bench.agree(avenant, rust, lifelib)
    bench.at_least("speed over lifelib", lifelib.computation_seconds / avenant.computation_seconds, 100)
    close_to_rust(bench, avenant, rust)


def euro(bench: Bench) -> None:
    """200 points, 2,000 scenarios and 40 years: three results beside Rust, and then the product as it is shipped."""
    avenant = bench.avenant("Avenant, three results", "euro-savings", *EURO_RESULTS)
    rust = bench.rust("euro", EURO_SAVINGS, MORTALITY, 2000, 40)
    bench.agree(avenant, rust)
    close_to_rust(bench, avenant, rust)
    whole = bench.command("Avenant, every result", "run", "euro-savings")
    bench.under_seconds(whole, 2)
    bench.under_megabytes(whole, 200)


def euro_large(bench: Bench) -> None:
    """5,000 points, 2,000 scenarios and 50 years, then a tenth of the points, a tenth of the scenarios, one thread."""
    (bench.folder / "fund.yaml").write_text(f"extends: euro-savings\namendments: [{SCALED}]\nhorizon: 50 years\n")

    def run(points: int, scenarios: int, threads: int) -> Measure:
        policies = repeat_rows(EURO_SAVINGS / "policies.csv", bench.folder / f"{points}" / "policies.csv", points)
        options: list[Argument] = ["--data", f"policy={policies}", "--scenarios", scenarios, "--threads", threads]
        return bench.run(f"{points:,} points, {scenarios:,} scenarios, {threads} thread(s)", "fund.yaml", *options)

    whole = run(5000, 2000, 2)
    for name in ["bonds.csv", "holdings.csv", "lapses.csv"]:
        shutil.copy(EURO_SAVINGS / name, bench.folder / "5000")
    bench.agree(whole, bench.rust("euro", bench.folder / "5000", MORTALITY, 2000, 50, SCALED))
    bench.under_megabytes(whole, 1000)
    bench.at_most("time of 10 x the points", whole.process_seconds / run(500, 2000, 2).process_seconds, IN_LINE)
    bench.at_most("time of 10 x the scenarios", whole.process_seconds / run(5000, 200, 2).process_seconds, IN_LINE)
    one_thread = run(5000, 2000, 1)
    if one_thread.results != whole.results:
        raise BenchmarkError("the results depend on the number of threads")
    # The speed of a shared machine drifts, so each run on one thread is paired with the next on two.
    policies = bench.folder / "5000" / "policies.csv"
    command: list[Argument] = [bench.avenant_binary, "run", "fund.yaml", "--data", f"policy={policies}"]
    pairs = [[bench.execute(*command, "--threads", threads).seconds for threads in (1, 2)] for _ in range(PAIRS)]
    bench.at_least("speed of 2 threads over 1", statistics.median(one / two for one, two in pairs), 1.8)


def term_large(bench: Bench) -> None:
    """1,000,000 points, totals only."""
    bench.execute(*PEERS, "write-term", bench.folder)
    points = bench.folder / "model_points.csv"
    repeat_rows(points, points, 1_000_000)
    avenant = bench.run("Avenant", "term-assurance", "--data", bench.folder)
    bench.agree(avenant, bench.rust("term", bench.folder))
    bench.under_megabytes(avenant, 300)


def check(bench: Bench) -> None:
    bench.under_seconds(bench.command("check euro-savings", "check", "euro-savings"), 0.05)


def check_chain(bench: Bench) -> None:
    links = "".join(f"  x{link} = x{link + 1} + 1\n" for link in range(10_000))
    rule = f"rule chain {{\n{links}  x10000 = step_number\n  result end = mean(final(x0))\n}}\n"
    (bench.folder / "chain.avn").write_text(rule)
    (bench.folder / "product.yaml").write_text("rules: [chain]\nvaluation_date: 2025-12-31\nhorizon: 2 years\n")
    bench.under_seconds(bench.command("check of 10,000 chained definitions", "check", bench.folder), 1)


def compare(bench: Bench) -> None:
    change = ["--with", "partial_guarantee", "--change", "a132_11_amended", "--report", "impact.html"]
    bench.under_seconds(bench.command("compare euro-savings, with a report", "compare", "euro-savings", *change), 5)


def eurocroissance(bench: Bench) -> None:
    bench.under_seconds(bench.command("100 points, 1,000 scenarios, 624 steps", "run", "eurocroissance"), 3)


def solvency(bench: Bench) -> None:
    bench.under_seconds(bench.command("solvency euro-savings", "solvency", "euro-savings"), 30)


def borrower(bench: Bench) -> None:
    def run(count: int) -> Measure:
        loans = repeat_rows(ROOT / "products" / "borrower" / "loans.csv", bench.folder / "loans.csv", count)
        return bench.command(f"{count:,} loans", "run", "borrower", "--data", f"loan={loans}")

    usual = run(100_000)
    bench.under_seconds(usual, 15)
    bench.under_megabytes(usual, 500)
    bench.at_most("time of 10 x the loans", usual.process_seconds / run(10_000).process_seconds, IN_LINE)


def ring_fencing(bench: Bench) -> None:
    study = ROOT / "products" / "per" / "ring-fencing.rhai"
    bench.under_seconds(bench.command("the study, with a report", "study", study, "--report", "per.html"), 60)


def reading(bench: Bench) -> None:
    """Both files are long enough for reading to outweigh starting up."""

    def read(count: int) -> Measure:
        policies = repeat_rows(EURO_SAVINGS / "policies.csv", bench.folder / "policies.csv", count)
        options = ["--with", SCALED, "--data", f"policy={policies}"]
        return bench.command(f"check of {count:,} policies", "check", "euro-savings", *options)

    short, long = read(50_000), read(500_000)
    bench.at_most("time of 10 x the rows", long.process_seconds / short.process_seconds, IN_LINE)
    bench.at_most("memory of 10 x the rows", long.megabytes / short.megabytes, 10)


def close_to_rust(bench: Bench, avenant: Measure, rust: Measure) -> None:
    bench.at_most("time over hand-written Rust", avenant.computation_seconds / rust.computation_seconds, 3)


def repeat_rows(source: Path, target: Path, count: int) -> Path:
    """Writes the rows of a file over and over, each under an id of its own if the file has ids."""
    headings, *rows = source.read_text().splitlines()
    has_ids = headings.startswith(("id,", "point_id,"))
    target.parent.mkdir(exist_ok=True)
    with target.open("w") as file:
        print(headings, file=file)
        for number, row in zip(range(1, count + 1), itertools.cycle(rows)):
            print(f"{number},{row.partition(',')[2]}" if has_ids else row, file=file)
    return target


BENCHMARKS: dict[str, Callable[[Bench], None]] = {
    "term": term,
    "savings": savings,
    "euro": euro,
    "euro-large": euro_large,
    "term-large": term_large,
    "check": check,
    "check-chain": check_chain,
    "compare": compare,
    "eurocroissance": eurocroissance,
    "solvency": solvency,
    "borrower": borrower,
    "ring-fencing": ring_fencing,
    "reading": reading,
}
