"""Ports, waiting, and signals for the processes that a test has started."""

import socket
import time
from contextlib import suppress

import psutil


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(condition, what="the condition", seconds=180):
    """The condition's first true value. The time allowed only keeps a failure from hanging."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(pause)
        pause = min(1.3 * pause, 0.25)
    return value


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def family_of(pid):
    """A process and all its descendants."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.NoSuchProcess:
        return []


def kill_family(popen):
    """SIGKILL a process and its descendants, frozen first so that none can tidy up."""
    if popen.poll() is not None:
        return
    psutil.Process(popen.pid).suspend()
    family = family_of(popen.pid)
    for act in (psutil.Process.suspend, psutil.Process.kill):
        for process in family:
            with suppress(psutil.NoSuchProcess):
                act(process)
    popen.wait()
    eventually(lambda: not any(map(is_alive, family)), "killed processes to end")
