"""A Dask scheduler and its workers on loopback, each a process started as it would be on a host of its own."""

import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

from distributed import Client


@contextmanager
def dask_hosts(workers, folder, environment=None):
    """Gives a client of the scheduler, and the workers' processes."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack, (folder / "dask.log").open("a") as log:

        def start(*arguments):
            line = [sys.executable, "-m", "dask", *arguments, "--host=127.0.0.1", "--no-dashboard"]
            process = subprocess.Popen(line, cwd=folder, env=environment, stdout=log, stderr=log)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", f"--port={port}", "--dashboard-address=127.0.0.1:0")
        own = ("--nthreads=1", "--no-nanny", "--memory-limit=0", "--dashboard-address=127.0.0.1:0")
        processes = [start("worker", address, *own, f"--local-directory={folder}") for _ in range(workers)]
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=120)
            yield client, processes
