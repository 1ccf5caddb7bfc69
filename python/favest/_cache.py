"""A cache of prepared analyses, with a bound on its memory."""

import hashlib
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from ._values import Array

T = TypeVar("T")

# This is enough for two analyses of a 0.25 degree grid on two threads.
DEFAULT_MEGABYTES = 256
# Each entry may own threads, so their number is bounded as well as their size.
MAX_ENTRIES = 16


def digest(array: Array) -> Hashable:
    """A key that stands for a contiguous array's shape and values."""
    return array.shape, hashlib.sha256(array.reshape(-1).data).digest()


def _bound() -> float:
    text = os.environ.get("FAVEST_CACHE_MB", str(DEFAULT_MEGABYTES))
    if not text.isdecimal():
        raise ValueError(f"FAVEST_CACHE_MB is {text!r}, but must be a whole number of megabytes")
    return 1e6 * int(text)


class Cache(Generic[T]):
    """Drops the least recently used entries, but keeps the newest unless the bound is zero."""

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()
        self._inherited: list[object] = []
        self._lock = threading.Lock()
        # Threads that want the same entry take turns, so that it is made once.
        self._makers: dict[Hashable, threading.RLock] = {}
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._start_afresh)

    def _start_afresh(self) -> None:
        # A thread of the parent may have held a lock in an entry, so none is used or freed here.
        self._inherited.append(self._entries)
        self._entries, self._lock, self._makers = OrderedDict(), threading.Lock(), {}

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, key: Hashable, make: Callable[[], tuple[T, int]]) -> T:
        """The entry for `key`. If there is none, `make` gives it and its size in bytes."""
        with self._lock:
            maker = self._makers.setdefault(key, threading.RLock())
        try:
            with maker:
                with self._lock:
                    entry = self._entries.get(key)
                entry = entry or make()
                self._keep(key, entry)
                return entry[0]
        finally:
            with self._lock:
                self._makers.pop(key, None)

    def _keep(self, key: Hashable, entry: tuple[T, int]) -> None:
        bound = _bound()
        with self._lock:
            entries = self._entries
            entries[key] = entry
            entries.move_to_end(key)
            while len(entries) > (1 if bound else 0) and (
                len(entries) > MAX_ENTRIES or sum(size for _, size in entries.values()) >= bound
            ):
                entries.popitem(last=False)
