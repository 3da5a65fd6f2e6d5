import json
import subprocess
import sys
from pathlib import Path

import pytest

RELEASES = sorted((Path(__file__).parents[2] / "tests/releases").glob("*/program.py"))


def assert_holds(released, today):
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(value, today[key])
    elif isinstance(released, list):
        for before, now in zip(released, today, strict=True):
            assert_holds(before, now)
    elif isinstance(released, float):
        assert today == pytest.approx(released, rel=1e-9)
    else:
        assert today == released


@pytest.mark.parametrize("program", RELEASES, ids=lambda program: program.parent.name)
def test_a_released_program_prints_what_it_did(program):
    printed = subprocess.run([sys.executable, program], capture_output=True, text=True, check=True).stdout
    assert_holds(json.loads(program.with_suffix(".json").read_text()), json.loads(printed))
