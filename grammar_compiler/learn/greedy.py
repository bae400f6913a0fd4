"""Taking candidates best first, when each one taken may lower the scores of the others."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Candidate = TypeVar("Candidate")


def best_first(
    candidates: Iterable[tuple[float, Candidate]], rescore: Callable[[Candidate], float | None]
) -> Iterator[Candidate]:
    """Only the candidate at the top is counted again. It is yielded if it is still the best, and dropped on None."""
    queue = [(-score, number, candidate) for number, (score, candidate) in enumerate(candidates)]
    heapq.heapify(queue)
    while queue:
        _, number, candidate = heapq.heappop(queue)
        score = rescore(candidate)
        if score is None:
            continue
        if queue and score < -queue[0][0] - 1e-3:
            heapq.heappush(queue, (-score, number, candidate))
        else:
            yield candidate
