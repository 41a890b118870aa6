"""How bench.py times its contenders and checks their answers."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

# Runs one round, checks its answers, and returns nanoseconds a query.
Contender = Callable[[], float]


def check(right: object, who: str) -> None:
    if not right:
        sys.exit(f"wrong answers: {who}")


def race(contenders: dict[str, Contender], rounds: int) -> dict[str, float]:
    """The lower quartile of interleaved rounds in shuffled order, after one to warm up."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    random = np.random.default_rng(1)
    for _ in range(1 + rounds):
        for name in random.permutation(list(contenders)):
            times[name].append(contenders[name]())
    return {name: float(np.quantile(each[1:], 0.25)) for name, each in times.items()}


def whole_call(who: str, call: Callable[[], Any], right: Any, calls: int = 1) -> Contender:
    def run() -> float:
        start = time.perf_counter_ns()
        for _ in range(calls):
            answer = call()
        elapsed = time.perf_counter_ns() - start
        check(np.array_equal(answer, right), who)
        return elapsed / calls

    return run
