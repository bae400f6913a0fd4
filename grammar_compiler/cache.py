"""The cache of compiled stages and models. It is only ever a short cut: a damaged or unwritable one costs time."""

from __future__ import annotations

import contextlib
import functools
import os
import zlib

from grammar_compiler.errors import Error
from grammar_compiler.files import write_bytes


def folder() -> str:
    shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.environ.get("GRAMMAR_COMPILER_CACHE") or os.path.join(shared, "grammar-compiler")


@functools.cache
def _edition() -> str:
    """A hash of the code that decides what a grammar compiles to, so that an upgrade starts afresh."""
    package, digest = os.path.dirname(__file__), 0
    for part in ("compiler", "grammar", "runtime"):
        for name in sorted(os.listdir(os.path.join(package, part))):
            if name.endswith((".py", ".lark")):
                with open(os.path.join(package, part, name), "rb") as stream:
                    digest = zlib.crc32(stream.read(), digest)
    return f"{digest:08x}"


def _seal(key: str, content: bytes) -> bytes:
    return b"%08x" % zlib.crc32(content, zlib.crc32(key.encode()))


def fetch(kind: str, key: str) -> bytes | None:
    try:
        with open(os.path.join(folder(), _edition(), kind, key), "rb") as stream:
            seal, content = stream.read(8), stream.read()
    except OSError:
        return None
    return content if seal == _seal(key, content) else None


def store(kind: str, key: str, content: bytes) -> None:
    with contextlib.suppress(Error):
        write_bytes(os.path.join(folder(), _edition(), kind, key), _seal(key, content) + content)
