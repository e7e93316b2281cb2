"""Work that may outlast a page load, such as a sync. Its page waits for it."""

import logging
import secrets
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from connector.errors import ConnectorError, UsageError
from mapping.errors import InputError

_log = logging.getLogger("connector.console")
_KEPT = 20
_AT_ONCE = 4


@dataclass(frozen=True, slots=True)
class Result:
    template: str
    value: Any
    warnings: Sequence[str] = ()


@dataclass(eq=False)
class Task:
    title: str
    back: str
    """The page that started it."""
    key: str | None
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    finished: threading.Event = field(default_factory=threading.Event)
    result: Result | None = None
    error: str | None = None


class Tasks:
    """Threads end with the process. Jobs store whole steps, so the next run finishes one."""

    def __init__(self) -> None:
        self._tasks: dict[str, Task] = {}
        self._lock = threading.Lock()

    def start(self, title: str, back: str, work: Callable[[], Result], key: str | None) -> Task:
        """While a task with that key runs, it is returned instead: a double click runs once."""
        with self._lock:
            running = self.running()
            if twin := next((task for task in running if key and task.key == key), None):
                return twin
            if len(running) >= _AT_ONCE:
                raise UsageError(f"{_AT_ONCE} jobs are running. Try again when one has finished.")
            for old in list(self._tasks.values())[: 1 - _KEPT]:
                if old not in running:
                    del self._tasks[old.id]
            task = Task(title, back, key)
            self._tasks[task.id] = task
        threading.Thread(target=_run, args=(task, work), name="console", daemon=True).start()
        return task

    def get(self, task_id: str) -> Task | None:
        return self._tasks.get(task_id)

    def running(self) -> list[Task]:
        return [task for task in list(self._tasks.values()) if not task.finished.is_set()]


def _run(task: Task, work: Callable[[], Result]) -> None:
    try:
        task.result = work()
    except (ConnectorError, InputError, OSError) as error:
        task.error = str(error)
    except Exception as error:
        _log.exception("%s failed unexpectedly.", task.title)
        task.error = f"Unexpected {type(error).__name__}. The console's terminal has the details."
    finally:
        task.finished.set()
