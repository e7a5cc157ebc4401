"""Spreads the independent parts of a run over cores and, through a ledger, over workers."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from hubarc.solvers.control import Control

Value = dict[str, Any]

_WAIT_SECONDS = 0.02


def share(
    keys: Sequence[str],
    compute: Callable[[int, Control], tuple[Value, bool]],
    control: Control,
    phase: str,
    *,
    assisting: bool = False,
    in_turn: bool = False,
) -> list[Value]:
    """Return each key's value, from the ledger or from `compute(position, control)`.

    `compute` returns a JSON value and whether it is final, that is, worth keeping for other runs.
    It gets a fair share of the time left, and is called even when none is left. A part that another
    worker holds is awaited until the time is up. When `assisting` that worker's run, such parts
    are passed over, and only the values at hand are returned. Parts that can each keep every
    thread busy are taken `in_turn`.
    """
    ledger = control.ledger
    values: dict[int, Value] = {}
    waiting = deque(range(len(keys)))
    lock = threading.Lock()
    failed = threading.Event()
    lanes = 1 if in_turn else max(1, min(control.threads, len(keys)))

    def obtain(position: int) -> Value | None:
        part = control.part(
            lanes / (len(waiting) + 1),
            threads=max(1, control.threads // lanes),
            stop=lambda: failed.is_set() or control.cancelled(),
        )
        if ledger is None:
            return compute(position, part)[0]
        if (known := ledger.get(keys[position])) is not None:
            return known
        if control.should_stop():
            return None if assisting else compute(position, part)[0]
        if not ledger.claim(keys[position]):
            return None
        kept = None
        try:
            value, is_final = compute(position, part)
            kept = value if is_final else None
            return value
        finally:
            ledger.release(keys[position], kept)

    def work() -> None:
        passed_over: set[int] = set()
        while not failed.is_set():
            with lock:
                if not waiting:
                    return
                position = waiting.popleft()
            if position in passed_over:
                time.sleep(_WAIT_SECONDS)
            try:
                value = obtain(position)
            except BaseException:
                failed.set()
                raise
            with lock:
                if value is not None:
                    values[position] = value
                    control.report(phase, done=len(values), total=len(keys))
                elif not assisting:
                    passed_over.add(position)
                    waiting.append(position)

    control.report(phase, done=0, total=len(keys))
    with ThreadPoolExecutor(lanes) as pool:
        others = [pool.submit(work) for _ in range(lanes - 1)]
        work()
        for other in others:
            other.result()
    return [values[position] for position in sorted(values)]
