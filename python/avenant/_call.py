"""Makes one call of the native module, which Ctrl-C can stop, and raises its faults and warnings."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from . import _native
from ._faults import AvenantError, AvenantWarning, Fault
from ._options import Options, request, whole

Fields = dict[str, Any]
Work = Callable[[_native.Call, Fields], Fields]


def execute(product: str, options: Options, work: Work) -> Fields:
    try:
        answer = _interruptible(work, request(product, options), options)
    except _native.Failure as failure:
        text, faults = failure.args
        raise AvenantError(text, [Fault(**fault) for fault in faults]) from None
    for fault in answer["warnings"]:
        warnings.warn(AvenantWarning(fault["text"].removeprefix("warning: "), [Fault(**fault)]), stacklevel=4)
    return answer


def _interruptible(work: Work, requested: Fields, options: Options) -> Fields:
    """Python hears Ctrl-C on its main thread only, so that thread must not be the one that computes."""
    stopped = threading.Event()
    cluster = None
    if options.get("client") is not None:
        from ._dask import spread_over

        cluster = spread_over(options["client"], whole("shards", options.get("shards")), stopped)
    call = _native.Call(whole("threads", options.get("threads")) or 0, cluster)
    with ThreadPoolExecutor(1) as executor:
        try:
            answer = executor.submit(work, call, requested)
            while not answer.done():
                wait([answer], timeout=0.1)
            return answer.result()
        finally:
            stopped.set()
            call.stop()
