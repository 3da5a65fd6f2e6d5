"""Spreads the shards of each run over Dask's workers. Dask schedules them, and runs again those of a lost worker."""

from __future__ import annotations

import threading
from collections.abc import Callable

from distributed import Client

from . import _native

_SECONDS_BETWEEN_LOOKS = 0.005


def spread_over(
    client: Client, shards: int | None, stopped: threading.Event
) -> Callable[[bytes, bytes, int], list[bytes]]:
    # The files that were last sent stay on the workers for the next run of a study.
    kept: list[object] = []

    def run(order: bytes, files: bytes, most_shards: int) -> list[bytes]:
        count = min(shards or max(2 * sum(client.nthreads().values()), 1), most_shards)
        # As a task, and not scattered, the files can be had again if the worker that holds them is lost.
        sent = client.submit(bytes, files)
        kept[:] = [sent]
        futures = [client.submit(_fulfil, order, sent, number, count, pure=False) for number in range(1, count + 1)]
        # Dask's own `wait` would ask the default client, which this one may not be.
        while not all(future.done() for future in futures):
            if stopped.wait(_SECONDS_BETWEEN_LOOKS):
                client.cancel(futures)
                raise InterruptedError
        return list(client.gather(futures))

    return run


def _fulfil(order: bytes, files: bytes, number: int, count: int) -> bytes:
    return _native.Call(threads=1).fulfil(order, files, number, count)
