"""`refugia serve` from the outside: starting, stopping, and being killed."""

import io
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest

from refugia.cli.main import main
from refugia.jobs.local import run_locally
from tests.support.jobs import slow_simulation, small_simulation
from tests.support.processes import eventually, family_of, is_alive
from tests.support.server import REFUGIA, Server, environment

ENDLESS = 10**9


def fields_of(server, job):
    download = server.client.get(f"/jobs/{job['id']}/fields.npz").raise_for_status()
    return np.load(io.BytesIO(download.content))["fields"]


def await_attempt(server, job, attempt=1, progress=0.0):
    def reached():
        now = server.job(job["id"])
        assert now["status"] in ("queued", "running"), now["error"]
        running = now["status"] == "running" and now["attempts"] == attempt
        return running and now["progress"] > progress and now

    return eventually(reached, f"attempt {attempt}")


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *REFUGIA[1:], "--help"], capture_output=True, text=True
    )
    assert done.returncode == 0 and "serve" in done.stdout and "thresholds" in done.stdout
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert not imported & {"numpy", "sympy", "pydantic", "sqlalchemy", "celery", "fastapi", "rich"}


def test_a_server_that_cannot_start_says_why_in_one_sentence(server, tmp_path):
    (tmp_path / "file").touch()
    with socket.create_server(("127.0.0.1", 0)) as closed:
        no_database = f"postgresql://me:secret@127.0.0.1:{closed.getsockname()[1]}/none"
    for options, settings, expected in [
        (["--port", server.port], {}, f"Port {server.port} is already in use"),
        (["--data-dir", server.data_dir], {}, "Another Refugia server"),
        (["--data-dir", tmp_path / "file" / "data"], {}, "cannot be written to"),
        (["--host", "0.0.0.0"], {}, "REFUGIA_ACCOUNTS=on"),
        ([], {"REFUGIA_MAX_CELLS": "many"}, "REFUGIA_MAX_CELLS"),
        ([], {"REFUGIA_DATABASE_URL": no_database}, "cannot be used"),
    ]:
        done = subprocess.run(
            [*REFUGIA, "serve", "--port", "0", "--workers", "0", *map(str, options)],
            env=environment(REFUGIA_DATA_DIR=tmp_path, **settings),
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.returncode != 0 and expected in done.stderr, done.stderr
        assert len(done.stderr.splitlines()) == 1 and "secret" not in done.stderr


def test_a_backup_of_a_live_server_is_restored_into_a_live_server(server, tmp_path):
    job = server.run(small_simulation())
    assert server.cli("backup", tmp_path / "backup").returncode == 0
    with Server(tmp_path / "other", workers=0) as other:
        assert other.cli("restore", tmp_path / "backup").returncode == 0
        assert other.job(job["id"]) == job
        np.testing.assert_array_equal(fields_of(other, job), fields_of(server, job))
        family = family_of(other.process.pid)
        watched = other.submit(small_simulation())
        with other.client.stream("GET", f"/jobs/{watched['id']}/events"):
            other.process.send_signal(signal.SIGINT)
            assert other.process.wait(60) == 0
        assert not any(map(is_alive, family)) and "Traceback" not in other.log()


def test_a_backup_of_a_mistyped_folder_is_refused(tmp_path, capsys, monkeypatch):
    monkeypatch.delenv("REFUGIA_DATABASE_URL", raising=False)
    with pytest.raises(SystemExit, match="2"):
        main(["backup", str(tmp_path / "backup"), "--data-dir", str(tmp_path / "typo")])
    assert "There is no database" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_a_short_job_passes_a_sweep_and_cancelling_frees_the_worker(server):
    sweep = server.submit({**slow_simulation(ENDLESS), "kind": "sweep", "seeds": [1, 2, 3]})

    def statuses():
        children = server.client.get(f"/jobs/{sweep['id']}/children").json()["items"]
        return [child["status"] for child in children]

    try:
        eventually(lambda: statuses() == ["running", "queued", "queued"], "the first child")
        server.run(small_simulation())
        assert statuses() == ["running", "queued", "queued"]
    finally:
        server.client.post(f"/jobs/{sweep['id']}/cancel").raise_for_status()
    assert statuses() == ["cancelled"] * 3
    server.run(small_simulation(kind="sweep", seeds=[1, 2]))


@pytest.mark.usefixtures("outside")
def test_jobs_outlive_every_way_of_ending_the_server(tmp_path):
    long_path = tmp_path / ("a long name, with ü?#% " * 5).strip() / ("x" * 150)
    settings = {"REFUGIA_CHECKPOINT_SECONDS": 0.1}
    with Server(tmp_path, REFUGIA_DATA_DIR=long_path, **settings) as server:
        assert server.url in server.log()
        job = server.submit(slow_simulation(ENDLESS))
        before = await_attempt(server, job, progress=1e-4)
        queued = server.submit(slow_simulation(ENDLESS))

        server.kill()
        server.start()
        after = await_attempt(server, job, 2, before["progress"])
        assert server.job(queued["id"])["status"] == "queued"
        assert server.health()["workers"] == 1

        # With the supervisor alone killed, its children notice and leave.
        family = family_of(server.process.pid)
        server.process.kill()
        server.process.wait()
        eventually(lambda: not any(map(is_alive, family)), "the orphans to end")
        server.start()
        await_attempt(server, job, 3, after["progress"])

        family = family_of(server.process.pid)
        assert server.stop() == 0
        assert len(family) >= 4 and not any(map(is_alive, family))
        assert "Traceback" not in server.log()


@pytest.mark.usefixtures("outside")
def test_a_job_that_kills_its_workers_fails_with_the_reason(tmp_path):
    with Server(tmp_path, REFUGIA_MAX_ATTEMPTS=2) as server:
        job = server.submit(slow_simulation(ENDLESS))
        for attempt in (1, 2):
            await_attempt(server, job, attempt)
            (worker,) = server.worker_processes("general")
            worker.kill()
        job = server.wait(job["id"])
        assert job["status"] == "failed"
        assert "2 times" in job["error"] and "signal 9" in job["error"]

        (broker,) = (p for p in family_of(server.process.pid) if "valkey" in p.name())
        broker.kill()
        job = server.run(small_simulation())
        np.testing.assert_array_equal(fields_of(server, job), run_locally(job["request"]).frames)
        eventually(lambda: server.health()["broker"], "the broker to be started again")
