"""One cap on what all the runs of a process hold, in stored boxes and in the tables of sweeps."""

import threading

MOST_BYTES_IN_ALL = 600_000_000
ALWAYS_ALLOWED = 0.02  # of a holder's own limit, so that a newcomer is not shut out


class Allowance:
    """Counts the bytes of one holder, for as long as it lives."""

    _in_all = 0
    _lock = threading.RLock()

    def __init__(self, most_bytes: float) -> None:
        self.bytes, self._most_bytes = 0, most_bytes

    def add(self, count: int) -> None:
        with self._lock:
            self.bytes, Allowance._in_all = self.bytes + count, Allowance._in_all + count

    @property
    def is_spent(self) -> bool:
        return self.bytes > self._most_bytes * (ALWAYS_ALLOWED if self._in_all > MOST_BYTES_IN_ALL else 1)

    def __del__(self) -> None:
        self.add(-self.bytes)
