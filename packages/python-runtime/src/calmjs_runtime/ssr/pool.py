"""A worker's renderers. It has one, and starts a spare only while a slow island holds that one."""

from __future__ import annotations

import os
import threading
import time
from collections import deque

from .renderer import Log, Message, Renderer

_MOST_RENDERERS = 4
_STALLED_SECONDS = 0.5
_SPARE_IDLE_SECONDS = 60


class Slot:
    """The place of a renderer, which is started when it is needed. `lock` guards it."""

    def __init__(self) -> None:
        self.owner = os.getpid()
        self.lock = threading.Lock()
        self.ended_pages: deque[int] = deque()
        """A finalizer adds to this, on any thread and without the lock."""
        self._renderer: Renderer | None = None
        self._busy_since: float | None = None
        self._last_used = 0.0

    @property
    def is_stalled(self) -> bool:
        since = self._busy_since
        return since is not None and time.monotonic() - since > _STALLED_SECONDS

    def render(self, bundle: str, request: str, seconds: float, log: Log) -> Message:
        """`request` is the job and the props, as two JSON values with a comma between them."""
        if self._renderer and (self._renderer.bundle != bundle or not self._renderer.is_running):
            self._stop()
        ended = [self.ended_pages.popleft() for _ in range(len(self.ended_pages))]
        self._renderer = self._renderer or Renderer(bundle, log)
        self._last_used = time.monotonic()
        self._busy_since = self._last_used
        try:
            return self._renderer.ask(f"[{ended},{request}]\n".encode(), seconds, log)
        finally:
            self._busy_since = None

    def stop_if_idle(self) -> None:
        is_idle = self._renderer and time.monotonic() - self._last_used > _SPARE_IDLE_SECONDS
        if is_idle and self.lock.acquire(blocking=False):
            try:
                self._stop()
            finally:
                self.lock.release()

    def _stop(self) -> None:
        if self._renderer:
            self._renderer.close()
        self._renderer = None


class Pool:
    def __init__(self) -> None:
        # Locks are made at first use: gunicorn's `--preload` forks, and applies gevent, later.
        self._slots_by_process: dict[int, list[Slot]] = {}

    def acquire(self, used_before: Slot | None) -> Slot:
        """Gives a slot whose lock the caller then holds. A page stays where its modules are."""
        if used_before and used_before.owner == os.getpid():
            used_before.lock.acquire()
            return used_before
        slots = self._slots()
        for spare in slots[1:]:
            spare.stop_if_idle()
        while True:
            slot = next((it for it in slots if not it.is_stalled), slots[0])
            if slot.lock.acquire(timeout=_STALLED_SECONDS / 4):
                return slot

    def _slots(self) -> list[Slot]:
        by_process = self._slots_by_process
        process = os.getpid()
        if process not in by_process:
            # Two threads may be here at once. The slots that a fork has copied are the parent's.
            by_process.setdefault(process, [Slot() for _ in range(_MOST_RENDERERS)])
            for ancestor in set(by_process) - {process}:
                by_process.pop(ancestor, None)
        return by_process[process]
