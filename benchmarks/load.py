"""Latency and errors of many clients that browse and submit while every core simulates.

    python -m benchmarks.load [--clients 50] [--seconds 30] [--think 1] [--postgresql]

It starts a server of its own on loopback, with accounts on. Each client is a member who acts,
waits `--think` seconds on average, and acts again. The exit code is 1 if any request failed.
"""

import argparse
import asyncio
import os
import random
import sys
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import ExitStack, closing
from pathlib import Path

import httpx
import numpy as np

from refugia.store.credentials import issue
from refugia.store.database import Database
from refugia.store.users import add_user
from tests.support.jobs import slow_simulation, small_simulation
from tests.support.outside import Postgres
from tests.support.processes import eventually
from tests.support.server import Server

CORES = os.cpu_count() or 1
SHARES = {
    "gallery page": 3,
    "thumbnail": 6,
    "job": 3,
    "result": 2,
    "frame": 3,
    "point analysis": 2,
    "submission": 1,
}
"""How often each action is taken."""


def request_for(action, job_ids, choices):
    """The method, path and body of an action."""
    job = f"/jobs/{choices.choice(job_ids)}"
    point = {"model": "bazykin-refuge", "parameters": {"m": choices.uniform(0, 0.4)}}
    return {
        "gallery page": ("GET", "/jobs?kind=simulation&parameter=m:0.1:0.3&limit=24", None),
        "thumbnail": ("GET", f"{job}/thumbnail.png", None),
        "job": ("GET", job, None),
        "result": ("GET", f"{job}/result", None),
        "frame": ("GET", f"{job}/frames/-1", None),
        "point analysis": ("POST", "/analysis", point),
        "submission": ("POST", "/jobs", small_simulation(choices.randrange(2**31))),
    }[action]


class Crowd:
    """The clients, and what they have measured."""

    def __init__(self, url, job_ids, options):
        self.url, self.job_ids, self.options = url, job_ids, options
        self.seconds = defaultdict(list)
        self.errors = Counter()
        self.submitted = []

    async def act(self, client, action, choices):
        method, path, body = request_for(action, self.job_ids, choices)
        began = time.perf_counter()
        try:
            answer = (await client.request(method, path, json=body)).raise_for_status()
        except httpx.HTTPError as error:
            self.errors[action] += 1
            print(f"{action}: {error!r}", file=sys.stderr)
        else:
            if action == "submission":
                self.submitted.append(answer.json()["id"])
        self.seconds[action].append(time.perf_counter() - began)

    async def browse(self, client, choices):
        end = time.monotonic() + self.options.seconds
        async with client:
            while True:
                await asyncio.sleep(choices.uniform(0, 2 * self.options.think))
                if time.monotonic() > end:
                    return
                await self.act(client, *choices.choices(list(SHARES), SHARES.values()), choices)

    async def run(self, tokens):
        options = {"base_url": f"{self.url}/api/v1", "timeout": 30, "trust_env": False}
        clients = [httpx.AsyncClient(headers=bearer(token), **options) for token in tokens]
        await asyncio.gather(*(self.browse(c, random.Random(n)) for n, c in enumerate(clients)))

    def print_table(self):
        print("| Request | Count | Errors | Median (ms) | 95% (ms) | Longest (ms) |")
        print("|---|---|---|---|---|---|")
        rows = [(action, self.seconds[action], self.errors[action]) for action in SHARES]
        everything = [seconds for _, each, _ in rows for seconds in each]
        for name, seconds, errors in [*rows, ("all", everything, self.errors.total())]:
            if seconds:
                spread = " | ".join(
                    f"{1000 * s:.0f}" for s in np.percentile(seconds, [50, 95, 100])
                )
                print(f"| {name} | {len(seconds)} | {errors} | {spread} |")


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def make_members(address, count):
    with closing(Database(address)) as database:
        users = [add_user(database, f"member {number}") for number in range(count)]
        return [issue(database, user.id, "token")[1] for user in users]


def measure(server, database_address, options):
    host, *guests = make_members(database_address, options.clients + 1)
    server.client.headers.update(bearer(host))
    grid = {"nx": 200, "ny": 200, "dx": 0.5}
    shown = [server.submit(small_simulation(seed, grid=grid))["id"] for seed in range(24)]
    assert {server.wait(job_id)["status"] for job_id in shown} == {"succeeded"}
    long_runs = [server.submit(slow_simulation(10**8, seed))["id"] for seed in range(CORES)]
    eventually(lambda: all(server.job(i)["progress"] > 0 for i in long_runs), "every core to work")

    crowd = Crowd(server.url, shown, options)
    asyncio.run(crowd.run(guests))
    busy = sum(server.job(job_id)["status"] == "running" for job_id in long_runs)
    endings = Counter(server.wait(job_id)["status"] for job_id in crowd.submitted)
    crowd.print_table()
    print(
        f"\n{options.clients} clients for {options.seconds:g} s on "
        f"{'PostgreSQL' if options.postgresql else 'SQLite'}, pausing {options.think:g} s on "
        f"average. {busy} long simulations ran throughout, on {CORES} cores. "
        f"{endings['succeeded']} of the {endings.total()} submitted jobs succeeded."
    )
    return not crowd.errors and endings["succeeded"] == endings.total() and busy == CORES


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--clients", type=int, default=50)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--think", type=float, default=1)
    parser.add_argument("--postgresql", action="store_true")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = stack.enter_context(Postgres()).create_database() if options.postgresql else ""
        settings = {"REFUGIA_ACCOUNTS": "on", "REFUGIA_DATABASE_URL": url}
        server = stack.enter_context(Server(folder, workers=CORES, **settings))
        return 0 if measure(server, url or server.data_dir / "refugia.db", options) else 1


if __name__ == "__main__":
    sys.exit(main())
