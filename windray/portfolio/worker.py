"""A share of the cores, or one GPU, that runs tasks. It serves in-process or inside an actor."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeAlias

from windray.devices.device import Device
from windray.portfolio.coordinator import Seat
from windray.problem import Arena
from windray.search.runner import run_task
from windray.search.task import Outcome, Task
from windray.settings import AlgorithmSettings

Exchange: TypeAlias = Callable[[Seat, Outcome | None], Task | None]


class Worker:
    def __init__(
        self, name: str, device: Device, arenas: Sequence[Arena], settings: AlgorithmSettings
    ) -> None:
        self.seats = [Seat(name, thread) for thread in range(device.threads)]
        self._device = device
        self._arenas = arenas
        self._settings = settings
        self._stop = threading.Event()

    def run(self, task: Task) -> Outcome:
        return run_task(task, self._device, self._arenas[task.problem], self._settings, self._stop)

    def serve(self, exchange: Exchange) -> None:
        """Trades outcomes for tasks on every thread, until there are no more or one fails."""
        with ThreadPoolExecutor(len(self.seats)) as pool:
            threads = [pool.submit(self._work, seat, exchange) for seat in self.seats]
            wait(threads, return_when=FIRST_EXCEPTION)
            self.stop()
        for thread in threads:
            thread.result()

    def stop(self) -> None:
        """Ends each running task within one slice. Its outcome is still handed in."""
        self._stop.set()

    def _work(self, seat: Seat, exchange: Exchange) -> None:
        outcome = None
        while (task := exchange(seat, outcome)) and not self._stop.is_set():
            outcome = self.run(task)
