"""Building automata in parallel, and keeping each under a hash of what it was built from."""

from __future__ import annotations

import contextlib
import gc
import hashlib
import json
import signal
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from grammar_compiler import cache
from grammar_compiler.grammar.limits import TooLarge

Progress = Callable[[int, int], None]
_WORTH_A_POOL = 6


class Job(NamedTuple):
    """`build(argument)` gives a JSON value. The argument's `repr` must say all that it holds."""

    build: Callable[[Any], Any]
    argument: Any


def _run(job: Job) -> bytes:
    # pyfoma makes millions of small objects, and looking for cycles among them would take half the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return json.dumps(job.build(job.argument), separators=(",", ":")).encode()
    except TooLarge:
        return b"null"
    finally:
        if collecting:
            gc.enable()


@contextlib.contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes started within do not hear Ctrl-C, so that the parent alone answers it."""
    block = getattr(signal, "pthread_sigmask", None)
    before = block and block(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        if block:
            block(signal.SIG_SETMASK, before)


class Builder:
    def __init__(self, use_cache: bool, workers: int | None, progress: Progress | None) -> None:
        self.use_cache, self.workers, self.progress = use_cache, workers, progress
        self.built = self.reused = 0

    def results(self, jobs: Sequence[Job]) -> list[Any]:
        """Each job's result, or None where an automaton outgrew its budget."""
        keys = [hashlib.sha256(f"{job.build.__name__}{job.argument!r}".encode()).hexdigest() for job in jobs]
        found = {key: cache.fetch("stages", key) if self.use_cache else None for key in keys}
        missing = {key: job for key, job in zip(keys, jobs, strict=True) if found[key] is None}
        self.reused += len(jobs) - len(missing)
        total = self.built + len(missing)
        for key, result in zip(missing, self._run_all(list(missing.values())), strict=True):
            found[key] = result
            self.built += 1
            if self.use_cache:
                cache.store("stages", key, result)
            if self.progress:
                self.progress(self.built, total)
        return [json.loads(found[key] or b"") for key in keys]

    def _run_all(self, jobs: list[Job]) -> Iterator[bytes]:
        if len(jobs) < _WORTH_A_POOL or self.workers == 1:
            yield from map(_run, jobs)
            return
        import multiprocessing

        import loky

        workers = self.workers or min(loky.cpu_count(), len(jobs) // 3)
        if workers == 1 or multiprocessing.current_process().daemon:  # a daemon may not have children
            yield from map(_run, jobs)
            return
        # loky needs no `__main__` guard in the caller. The pool is not kept, since a later fork would hang on it.
        with _deaf_children():
            pool = loky.ProcessPoolExecutor(
                workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
            )
            futures = [pool.submit(_run, job) for job in jobs]
        try:
            yield from (future.result() for future in futures)
        finally:
            for future in futures:
                future.cancel()
            pool.shutdown()
