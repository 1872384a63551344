"""A child process's input and output, with a deadline."""

from __future__ import annotations

import os
import selectors
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

_READ_BYTES = 1 << 16


class Pipes:
    """Starts a program. Its standard error is joined to its output.

    Reading and writing raise `TimeoutError` at the deadline, which is a value of
    `time.monotonic()`, and `EOFError` when the program has ended.
    """

    def __init__(self, command: Sequence[str], environment: Mapping[str, str]) -> None:
        self._owner = os.getpid()
        child_input, self._input = os.pipe()
        self._output, child_output = os.pipe()
        try:
            self.process = subprocess.Popen(
                command,
                stdin=child_input,
                stdout=child_output,
                stderr=subprocess.STDOUT,
                env=environment,
            )
        except BaseException:
            os.close(self._input)
            os.close(self._output)
            raise
        finally:
            os.close(child_input)
            os.close(child_output)
        self._prepare()

    def _prepare(self) -> None:
        os.set_blocking(self._input, False)
        # gevent replaces this selector, so that other requests go on while one waits.
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._output, selectors.EVENT_READ)

    def read(self, deadline: float) -> bytes:
        _wait(self._selector, deadline)
        return self._read_some()

    def _read_some(self) -> bytes:
        if piece := os.read(self._output, _READ_BYTES):
            return piece
        raise EOFError

    def write(self, content: bytes, deadline: float) -> None:
        rest = memoryview(content)
        while rest:
            try:
                rest = rest[os.write(self._input, rest) :]
            except BlockingIOError:
                with selectors.DefaultSelector() as selector:
                    selector.register(self._input, selectors.EVENT_WRITE)
                    _wait(selector, deadline)
            except OSError:
                raise EOFError from None

    def close(self) -> None:
        """Ends the program. After a `fork` it only lets go, since the program is the parent's."""
        if os.getpid() == self._owner:
            with suppress(ProcessLookupError):
                self.process.kill()
            self.process.wait()
        else:
            # Otherwise Popen warns that the program still runs.
            self.process.returncode = 0
        os.close(self._input)
        os.close(self._output)


def _wait(selector: selectors.BaseSelector, deadline: float) -> None:
    left = deadline - time.monotonic()
    if left <= 0 or not selector.select(left):
        raise TimeoutError


class _BlockingPipes(Pipes):
    """Windows cannot wait for a pipe, so a timer ends the program at the deadline."""

    def _prepare(self) -> None:
        pass

    def read(self, deadline: float) -> bytes:
        with self._until(deadline):
            return self._read_some()

    def write(self, content: bytes, deadline: float) -> None:
        with self._until(deadline):
            super().write(content, deadline)

    @contextmanager
    def _until(self, deadline: float) -> Iterator[None]:
        timer = threading.Timer(deadline - time.monotonic(), self.process.kill)
        timer.start()
        try:
            yield
        except EOFError:
            if time.monotonic() >= deadline:
                raise TimeoutError from None
            raise
        finally:
            timer.cancel()


open_pipes = _BlockingPipes if os.name == "nt" else Pipes
