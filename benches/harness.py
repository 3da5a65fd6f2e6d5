"""Runs each program in a process of its own, and holds its figures against their targets."""

import json
import math
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

from report import Measure, Report, duration

ROOT = Path(__file__).resolve().parent.parent
BASELINES = ROOT / "benches" / "baselines"
PEERS = (sys.executable, ROOT / "benches" / "peers.py")
MOST_REPEATS = 101
TOLERANCE = 1e-9

Argument = str | float | Path


class BenchmarkError(Exception):
    """A program failed, or its results are not those of the others."""


@dataclass(frozen=True)
class Process:
    output: str
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Bench:
    """One benchmark, with a temporary folder. Each measure is repeated for about `budget` seconds, or made once."""

    name: str
    avenant_binary: Path
    baselines_binary: Path
    folder: Path
    budget: float
    report: Report

    def command(self, label: str, *arguments: Argument) -> Measure:
        """Any command of Avenant, as a whole process."""
        return self.record(label, self.whole_process(*arguments)[0])

    def run(self, label: str, *arguments: Argument) -> Measure:
        """`avenant run` as a whole process, with its results."""
        return self.record(label, self.whole_run(*arguments))

    def avenant(self, label: str, *arguments: Argument) -> Measure:
        """The same, and then a process that repeats and times the computation."""
        measure = self.whole_run(*arguments)
        repeats = self.repeats(measure.process_seconds)
        profiled = self.execute(self.avenant_binary, "run", *arguments, "--json", "--profile", "--repeat", repeats)
        seconds = json.loads(profiled.output)["profile"]["seconds"]["run"]
        return self.record(label, replace(measure, computation_seconds=seconds))

    def rust(self, *arguments: Argument) -> Measure:
        once = self.execute(self.baselines_binary, 1, *arguments)
        repeated = self.execute(self.baselines_binary, self.repeats(once.seconds), *arguments)
        return self.record("hand-written Rust", replace(self_timed(repeated), process_seconds=once.seconds))

    def python(self, label: str, peer: str) -> Measure:
        """A peer of peers.py, which takes too long to start to be run twice."""
        return self.record(label, self_timed(self.execute(*PEERS, peer, self.folder, self.budget)))

    def agree(self, avenant: Measure, *others: Measure) -> None:
        """Stops the benchmark unless Avenant gives every result of the others."""
        for other in others:
            for name, theirs in other.results.items():
                ours = avenant.results.get(name, math.nan)
                if not math.isclose(ours, theirs, rel_tol=TOLERANCE):
                    raise BenchmarkError(f"{name} is {ours} in Avenant, and {theirs} in another program")
        gap = max(abs(avenant.results[name] / theirs - 1) for other in others for name, theirs in other.results.items())
        self.report.add_target(self.name, "relative gap in results", f"{gap:.0e}", f"at most {TOLERANCE:.0e}", True)

    def at_least(self, figure: str, ratio: float, least: float) -> None:
        self.report.add_target(self.name, figure, f"{ratio:,.2f} x", f"at least {least} x", ratio >= least)

    def at_most(self, figure: str, ratio: float, most: float) -> None:
        self.report.add_target(self.name, figure, f"{ratio:,.2f} x", f"at most {most} x", ratio <= most)

    def under_seconds(self, measure: Measure, most: float) -> None:
        seconds = measure.process_seconds
        self.report.add_target(self.name, "whole process", duration(seconds), f"under {duration(most)}", seconds < most)

    def under_megabytes(self, measure: Measure, most: float) -> None:
        peak = measure.megabytes
        self.report.add_target(self.name, "peak memory", f"{peak:,.0f} MB", f"under {most:,} MB", peak < most)

    def record(self, label: str, measure: Measure) -> Measure:
        self.report.add_run(self.name, label, measure)
        return measure

    def repeats(self, seconds: float) -> int:
        return max(1, min(int(self.budget / seconds), MOST_REPEATS))

    def whole_run(self, *arguments: Argument) -> Measure:
        measure, output = self.whole_process("run", *arguments, "--json")
        return replace(
            measure, results={name: result["value"] for name, result in json.loads(output)["results"].items()}
        )

    def whole_process(self, *arguments: Argument) -> tuple[Measure, str]:
        runs = [self.execute(self.avenant_binary, *arguments)]
        runs += [self.execute(self.avenant_binary, *arguments) for _ in range(1, self.repeats(runs[0].seconds))]
        seconds = statistics.median(run.seconds for run in runs)
        return Measure(max(run.megabytes for run in runs), process_seconds=seconds), runs[0].output

    def execute(self, *arguments: Argument) -> Process:
        """A child's peak memory is never below that of this script, which therefore holds no data."""
        command = [str(argument) for argument in arguments]
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            with subprocess.Popen(command, cwd=self.folder, stdout=output, stderr=errors) as process:
                _, status, usage = os.wait4(process.pid, 0)
                seconds = time.perf_counter() - start
                process.returncode = os.waitstatus_to_exitcode(status)
            output.seek(0)
            errors.seek(0)
            if process.returncode:
                message = errors.read()[-2000:].strip()
                raise BenchmarkError(f"$ {shlex.join(command)}\n{message}\nexit status {process.returncode}")
            peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            return Process(output.read(), seconds, peak_bytes / 1e6)


def self_timed(process: Process) -> Measure:
    printed = json.loads(process.output)
    return Measure(process.megabytes, computation_seconds=printed["seconds"], results=printed["results"])
