"""A share of the cores, or one GPU, that runs tasks. It serves in-process or inside an actor."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeAlias

from windray.core.problem import SearchSpace
from windray.core.settings import AlgorithmSettings
from windray.devices.device import Device
from windray.portfolio.coordinator import WorkerThread
from windray.search.runner import run_task
from windray.search.task import Outcome, Pause, Task

Exchange: TypeAlias = Callable[[WorkerThread, Outcome | None], Task | Pause | None]

_CHECK_SECONDS = 0.25


class Worker:
    def __init__(
        self, name: str, device: Device, spaces: Sequence[SearchSpace], settings: AlgorithmSettings
    ) -> None:
        self.threads = [WorkerThread(name, number) for number in range(device.threads)]
        self._device = device
        self._spaces = spaces
        self._settings = settings
        self._stop = threading.Event()
        self._resume = threading.Event()

    def run(self, task: Task) -> Outcome:
        return run_task(task, self._device, self._spaces[task.problem], self._settings, self._stop)

    def serve(self, exchange: Exchange) -> None:
        """Trades outcomes for tasks on every thread, until there are no more or one fails."""
        pool = ThreadPoolExecutor(len(self.threads))
        working = {pool.submit(self._work, thread, exchange) for thread in self.threads}
        try:
            while working:
                ended, working = wait(working, _CHECK_SECONDS, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
                self._device.check_progress()
        finally:
            self.stop()
            pool.shutdown(wait=False)  # a thread that hangs on a GPU would never end

    def stop(self) -> None:
        """Ends each running task within one slice. Its outcome is still handed in."""
        self._stop.set()
        self.end_pauses()

    def end_pauses(self) -> None:
        """For when no further task will come."""
        self._resume.set()

    def _work(self, thread: WorkerThread, exchange: Exchange) -> None:
        outcome = None
        while (task := exchange(thread, outcome)) and not self._stop.is_set():
            if isinstance(task, Pause):
                outcome = None
                self._resume.wait(task.seconds)
            else:
                outcome = self.run(task)
