"""Both ends of the child process that leads Ray, whatever it is asked to run."""

import contextlib
import os
import secrets
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path

from windray.cluster.messages import Failure
from windray.core.errors import brief
from windray.core.processes import kill_session, start_module

# Ray's socket paths, which lie under the temporary folder, must fit in 107 bytes.
_LONGEST_TEMPORARY_PATH = 20


def start_driver(
    module: str,
    joining: bool,
    cleanup: contextlib.ExitStack,
    once_ended: Callable[[], object] = lambda: None,
) -> tuple[Connection, Path]:
    """Returns the link to it, and its log. `cleanup` kills every process that it has started, and
    calls `once_ended` before it closes the link."""
    short = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_TEMPORARY_PATH
    folder = Path(tempfile.mkdtemp(prefix="windray-", dir=None if short else "/tmp"))
    cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
    # A token for this run alone, so that Ray writes none into the home folder.
    token = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
    link, far_end = Pipe()
    cleanup.callback(link.close)
    with far_end:
        driver = start_module(
            module,
            str(far_end.fileno()),
            str(folder),
            log=folder / "driver.log",
            pass_fds=[far_end.fileno()],
            environment={} if joining else {"RAY_worker_niceness": "0", **token},
            loopback=not joining,
        )
    cleanup.callback(once_ended)
    cleanup.callback(driver.communicate)
    cleanup.callback(kill_session, driver.pid)
    return link, folder / "driver.log"


def run_driver(serve: Callable[[Connection, str], str]) -> None:
    """In the child. `serve` takes the link and Ray's folder, and returns only with why it
    failed."""
    link, folder = Connection(int(sys.argv[1])), sys.argv[2]
    os.set_inheritable(link.fileno(), False)
    watchdog = threading.Thread(target=_exit_with_parent, args=(folder,))
    watchdog.start()
    try:
        reason = serve(link, folder)
    except Exception as error:
        reason = brief(error)
    with contextlib.suppress(OSError), link:
        link.send(Failure(reason))
    watchdog.join()  # the main process ends Ray, much faster than `ray.shutdown` would


def _exit_with_parent(folder: str) -> None:
    # Unbuffered, since the lock of `sys.stdin` would be held in every process that Ray forks.
    os.read(0, 1)
    kill_session(os.getpid())
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)
