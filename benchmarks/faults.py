"""Runs many jobs while every part of the service is killed or paused at random.

    python -m benchmarks.faults [--jobs 500] [--seed 1] [--database postgresql|sqlite]

It prints the counts, and fails unless every accepted job ended once with the right field.
"""

import argparse
import io
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import httpx
import numpy as np
import psutil

from refugia.jobs.local import run_locally
from refugia.store.database import Database, DatabaseUnavailable
from refugia.store.migrations import migrate
from refugia.store.workers import member_queues
from tests.support.jobs import slow_simulation, small_simulation
from tests.support.outside import Broker, Postgres
from tests.support.processes import eventually
from tests.support.server import Command, Server

LEASE_SECONDS = 2
DIFFERENT_REQUESTS = 50
JOBS_BETWEEN_FAULTS = 20
# The database itself notes each ending, so the count does not rest on the code under test.
ENDED = "NEW.status IN ('succeeded', 'failed', 'cancelled')"
AUDIT = {
    "sqlite": [
        "CREATE TABLE endings (job_id TEXT)",
        f"CREATE TRIGGER audit AFTER UPDATE OF status ON jobs WHEN {ENDED}"
        " BEGIN INSERT INTO endings VALUES (NEW.id); END",
    ],
    "postgresql": [
        "CREATE TABLE endings (job_id TEXT)",
        "CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql"
        " AS 'BEGIN INSERT INTO endings VALUES (NEW.id); RETURN NEW; END'",
        f"CREATE TRIGGER audit AFTER UPDATE OF status ON jobs FOR EACH ROW WHEN ({ENDED})"
        " EXECUTE FUNCTION audit()",
    ],
}


def request_number(number):
    """One in five is long enough to be hit by a fault, and to write checkpoints."""
    seed = number % DIFFERENT_REQUESTS
    return slow_simulation(200_000, seed) if seed % 5 == 0 else small_simulation(seed)


class Trial:
    def __init__(self, stack, folder, sort, seed):
        self.random = random.Random(seed)
        self.counts = Counter()
        self.postgres = None
        if sort == "postgresql":
            self.postgres = stack.enter_context(Postgres(durable=True))
        url = self.postgres.create_database() if self.postgres else f"sqlite:///{folder}/faults.db"
        self.database = stack.enter_context(closing(Database(url)))
        migrate(self.database)
        with self.database.write() as connection:
            for statement in AUDIT[sort]:
                connection.exec_driver_sql(statement)
        self.broker = stack.enter_context(Broker())
        settings = {
            "REFUGIA_DATABASE_URL": url,
            "REFUGIA_BROKER_URL": self.broker.url,
            "REFUGIA_LEASE_SECONDS": LEASE_SECONDS,
            "REFUGIA_CHECKPOINT_SECONDS": 0.05,
        }
        self.host = stack.enter_context(
            Command(folder / "host", "worker", "--workers", 1, **settings)
        )
        self.web = stack.enter_context(Server(folder / "web", workers=0, **settings))

    def query(self, statement):
        with self.database.read() as connection:
            return connection.exec_driver_sql(statement).all()

    def busy_worker(self):
        """A worker in the middle of a job if one soon is, and else any."""
        holders = "SELECT pid FROM workers JOIN jobs ON jobs.worker = name WHERE phase = 'leased'"
        for _ in range(100):
            workers = eventually(self.host.worker_processes, "a worker")
            pids = {pid for (pid,) in self.query(holders)}
            if busy := [worker for worker in workers if worker.pid in pids]:
                return self.random.choice(busy)
            time.sleep(0.05)
        return self.random.choice(workers)

    def kill_worker(self):
        with suppress(psutil.NoSuchProcess):
            self.busy_worker().kill()

    def pause_worker(self):
        with suppress(psutil.NoSuchProcess):
            worker = self.busy_worker()
            worker.suspend()
            try:
                time.sleep(LEASE_SECONDS + 2)
            finally:
                worker.resume()

    def restart(self, part):
        self.busy_worker()
        part.kill()
        time.sleep(self.random.uniform(0, 1))
        part.start()

    def faults(self):
        """Every sort of fault in a random order, again and again."""
        sorts = {
            "workers killed": self.kill_worker,
            "workers paused past their lease": self.pause_worker,
            "worker hosts killed": lambda: self.restart(self.host),
            "brokers killed": lambda: self.restart(self.broker),
            "web servers killed": lambda: self.restart(self.web),
        }
        if self.postgres:
            sorts["databases killed"] = lambda: self.restart(self.postgres)
        while True:
            yield from self.random.sample(list(sorts.items()), len(sorts))

    def post(self, number):
        """Post until the answer is heard, as a careful client does."""

        def accepted():
            key = {"Idempotency-Key": f"job-{number}"}
            try:
                response = self.web.client.post("/jobs", json=request_number(number), headers=key)
            except httpx.TransportError:
                response = None
            if response is not None and response.status_code not in (429, 503):
                assert response.status_code == 202, response.text
                return response.json()["id"]
            self.counts["posts repeated"] += 1
            return None

        return eventually(accepted, "a job to be accepted")

    def unfinished(self):
        try:
            return sum(queue.queued + queue.running for queue in member_queues(self.database))
        except DatabaseUnavailable:
            return None

    def run(self, jobs, between):
        """Each fault strikes while one batch is being posted and the one before still runs."""
        ids, faults = [], self.faults()
        with ThreadPoolExecutor(1) as client:
            for start in range(0, jobs, between):
                batch = client.map(self.post, range(start, min(start + between, jobs)))
                name, strike = next(faults)
                strike()
                self.counts[name] += 1
                ids += batch
                eventually(lambda: self.unfinished() in range(between + 1), "the queue to move")
        eventually(lambda: self.unfinished() == 0, "the last jobs")
        return ids

    def check(self, ids):
        endings = Counter(job_id for (job_id,) in self.query("SELECT job_id FROM endings"))
        counts, expected = self.counts, {}
        counts["jobs accepted"] = len(ids)
        counts["jobs stored"] = len(self.query("SELECT id FROM jobs"))
        for number, job_id in enumerate(ids):
            job = self.web.job(job_id)
            counts["jobs that needed another attempt"] += job["attempts"] > 1
            counts["jobs ended exactly once"] += endings[job_id] == 1
            if job["status"] != "succeeded":
                print(f"Job {number} is {job['status']}: {job['error']}", file=sys.stderr)
                continue
            seed = number % DIFFERENT_REQUESTS
            if seed not in expected:
                expected[seed] = np.array(run_locally(request_number(number)).frames)
            download = self.web.client.get(f"/jobs/{job_id}/fields.npz").raise_for_status()
            fields = np.load(io.BytesIO(download.content))["fields"]
            counts["jobs with every frame right, bit for bit"] += np.array_equal(
                fields, expected[seed]
            )


def run_trial(jobs, seed, sort="postgresql", between=JOBS_BETWEEN_FAULTS):
    """The counts, and whether they are all that they should be."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        trial = Trial(stack, folder, sort, seed)
        trial.check(trial.run(jobs, between))
        trial.counts["tracebacks in the logs"] = (trial.web.log() + trial.host.log()).count(
            "Traceback"
        )
        if trial.counts["tracebacks in the logs"]:
            print(trial.web.log(), trial.host.log(), file=sys.stderr)
    promised = ("stored", "ended exactly once", "with every frame right, bit for bit")
    return trial.counts, all(trial.counts[f"jobs {what}"] == jobs for what in promised)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--jobs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--database", choices=list(AUDIT), default="postgresql")
    options, started = parser.parse_args(), time.monotonic()
    counts, passed = run_trial(options.jobs, options.seed, options.database)
    print(f"| {options.database}, seed {options.seed} | Count |\n|---|---|")
    for name, count in counts.items():
        print(f"| {name.capitalize()} | {count} |")
    print(f"\n{'Passed' if passed else 'FAILED'} in {time.monotonic() - started:.0f} s.")
    sys.exit(not passed)


if __name__ == "__main__":
    main()
