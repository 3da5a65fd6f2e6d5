"""Times one run on local Dask clusters of one and two workers, beside a single thread. It needs the Python package."""

import time
from typing import Any

from distributed import Client

import avenant

SCENARIOS = 50_000


def seconds(**options: Any) -> float:
    avenant.run("euro-savings", scenarios=100, **options)
    start = time.perf_counter()
    avenant.run("euro-savings", scenarios=SCENARIOS, **options)
    return time.perf_counter() - start


def main() -> None:
    print(f"one thread, no cluster: {seconds(threads=1):.1f} s")
    for workers in (1, 2):
        with Client(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
            print(f"{workers} worker(s): {seconds(client=client):.1f} s")


if __name__ == "__main__":
    main()
