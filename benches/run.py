"""Times Avenant beside lifelib, numpy and hand-written Rust, checks that their results agree, and prints Markdown.

    pip install -r benches/requirements.txt
    python benches/run.py

The exit status is 1 if a program fails or results differ. A missed target is only reported.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import BASELINES, ROOT, Bench, BenchmarkError
from report import Report
from suite import BENCHMARKS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--avenant", type=Path, metavar="PATH", help="the binary to time; by default, one is built")
    parser.add_argument(
        "--only",
        action="extend",
        nargs="+",
        choices=BENCHMARKS,
        metavar="NAME",
        help=f"run only these, among: {', '.join(BENCHMARKS)}",
    )
    parser.add_argument(
        "--budget", type=float, default=3, metavar="SECONDS", help="how long to repeat each measure for (default: 3)"
    )
    options = parser.parse_args()

    avenant = options.avenant.resolve() if options.avenant else build(ROOT, "avenant")
    baselines = build(BASELINES, "baselines")
    report = Report()
    for name in options.only or BENCHMARKS:
        print(f"Running {name}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            try:
                BENCHMARKS[name](Bench(name, avenant, baselines, Path(folder), options.budget, report))
            except (BenchmarkError, OSError) as error:
                report.failures[name] = str(error)
    print(report.markdown())
    return 1 if report.failures else 0


def build(package: Path, binary: str) -> Path:
    """Cargo runs in the package's own folder, where it finds that package's compiler flags."""
    print(f"Building {binary}", file=sys.stderr)
    if subprocess.run(["cargo", "build", "--release", "--target-dir", "target"], cwd=package, check=False).returncode:
        sys.exit(f"{binary} could not be built")
    return package / "target" / "release" / binary


if __name__ == "__main__":
    sys.exit(main())
