"""What was measured, and its Markdown."""

import math
import os
import platform
import re
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Measure:
    """Median times, or NaN where not measured. The computation leaves out starting up and reading inputs."""

    megabytes: float
    process_seconds: float = math.nan
    computation_seconds: float = math.nan
    results: dict[str, float] = field(default_factory=dict)


@dataclass
class Report:
    runs: list[list[str]] = field(default_factory=list)
    targets: list[list[str]] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)

    def add_run(self, benchmark: str, program: str, measure: Measure) -> None:
        times = [duration(measure.computation_seconds), duration(measure.process_seconds)]
        self.runs.append([benchmark, program, *times, f"{measure.megabytes:,.0f}"])

    def add_target(self, benchmark: str, figure: str, measured: str, target: str, is_met: bool) -> None:
        self.targets.append([benchmark, figure, measured, target, "met" if is_met else "**missed**"])

    def markdown(self) -> str:
        failed = [[name, "", "", "", "**failed**"] for name in self.failures]
        sections = [
            f"{processor()}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}.",
            table(["Benchmark", "Run", "Computation", "Whole process", "Peak MB"], self.runs),
            table(["Benchmark", "Figure", "Measured", "Target", "Verdict"], self.targets + failed),
            *(f"{name} failed:\n\n```text\n{reason}\n```" for name, reason in self.failures.items()),
        ]
        return "\n\n".join(sections)


def table(headings: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ["---"] * len(headings), *rows])


def duration(seconds: float) -> str:
    if math.isnan(seconds):
        return ""
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def processor() -> str:
    description = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", description.read_text()) if description.exists() else None
    return name[1] if name else platform.machine()
