"""`refugia serve` and `refugia worker` as a user runs them."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from tests.support.processes import eventually, family_of, free_port, is_alive, kill_family

REFUGIA = [sys.executable, "-m", "refugia"]


def environment(**settings):
    """This process's environment, with none of the developer's own Refugia settings."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith("REFUGIA_") or "CACHE" in k}
    return {**kept, "REFUGIA_WARM_UP": "off", **{k: str(v) for k, v in settings.items()}}


class Command:
    """A `refugia` command that keeps running, in a folder that also holds its log."""

    def __init__(self, folder, *arguments, **settings):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.arguments = [str(argument) for argument in arguments]
        self.environment = environment(**settings)
        self.process = None

    def start(self):
        with (self.folder / "log.txt").open("ab") as log:
            self.process = subprocess.Popen(
                [*REFUGIA, *self.arguments],
                env=self.environment,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        return self

    def stop(self):
        """SIGTERM, and the exit code."""
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.kill()

    def kill(self):
        """SIGKILL, for the command and everything that it started."""
        kill_family(self.process)

    def log(self):
        return (self.folder / "log.txt").read_text()

    def worker_processes(self, lane=None):
        found = []
        for process in family_of(self.process.pid):
            with suppress(psutil.Error):
                words = process.cmdline()
                if "refugia_worker" in words and lane in (None, words[-1]) and is_alive(process):
                    found.append(process)
        return found

    def cli(self, *arguments, **options):
        """Run another command with the same settings."""
        return subprocess.run(
            [*REFUGIA, *map(str, arguments)],
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=180,
            **options,
        )

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.stop()


class Server(Command):
    """A server on a free loopback port. Keyword arguments in capitals are settings."""

    def __init__(self, folder, workers=1, **settings):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.data_dir = Path(settings.pop("REFUGIA_DATA_DIR", Path(folder) / "data"))
        arguments = ("serve", "--port", self.port, "--workers", workers)
        super().__init__(folder, *arguments, REFUGIA_DATA_DIR=self.data_dir, **settings)
        self.client = httpx.Client(base_url=f"{self.url}/api/v1", timeout=120, trust_env=False)

    def start(self):
        super().start()
        try:
            eventually(self.health, "the server to answer")
        except BaseException:
            self.kill()
            raise
        return self

    def health(self):
        assert self.process.poll() is None, f"The server ended:\n{self.log()}"
        try:
            return self.client.get("/health").json()
        except httpx.TransportError:
            return None

    def submit(self, request, **headers):
        response = self.client.post("/jobs", json=request, headers=headers)
        assert response.status_code == 202, response.text
        return response.json()

    def job(self, job_id):
        return self.client.get(f"/jobs/{job_id}").raise_for_status().json()

    def wait(self, job_id):
        """The job, once it has ended."""

        def ended():
            job = self.job(job_id)
            return job["status"] not in ("queued", "running") and job

        return eventually(ended, f"job {job_id} to end")

    def run(self, request):
        """The job, once it has succeeded."""
        job = self.wait(self.submit(request)["id"])
        assert job["status"] == "succeeded", f"{job['error']}\n{self.log()}"
        return job

    def __exit__(self, *error):
        self.client.close()
        self.stop()
