"""Times the gallery's pages over HTTP, with 100,000 results, on SQLite and on PostgreSQL.

python -m benchmarks.gallery [--results 100000]
"""

import argparse
import random
import statistics
import tempfile
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from sqlalchemy import insert, literal, select

from refugia.models import catalog, load_model
from refugia.store import credentials, users
from refugia.store.database import Database
from refugia.store.jobs import text_columns
from refugia.store.tables import job_parameters, jobs
from tests.support.outside import Postgres
from tests.support.server import Server

MODELS = ("bazykin-refuge", "ratio-dependent-refuge", "group-defense-refuge")
MEMBERS = ("m0", "m1", "m2")
PATTERNS = ("uniform", "spots", "spots-stripes", "stripes", "labyrinth", "holes")
WORDS = [f"{stem}{n}" for stem in ("refuge", "prey", "front", "patch", "lake") for n in range(200)]
FIRST_DAY = datetime(2020, 1, 1, tzinfo=UTC)
REPEATS = 5
PAGES = {
    "Newest": "",
    "Model, kind and pattern": "model=bazykin-refuge&kind=simulation&pattern=spots",
    "Author and tag": "author=m1&tag=lake7",
    "One week": "after=2020-03-01&before=2020-03-08",
    "Common word": "q=refuge",
    "Two rare words": "q=prey177+front133",
    "Word that is nowhere": "q=walrus",
    "Pattern that is nowhere": "pattern=waves",
    "Wide range of m": "parameter=m:0.1:0.9",
    "Narrow range of m": "parameter=m:0.5:0.501",
    "Two ranges": "parameter=m:0.1:0.3&parameter=d2:0.5:0.7",
    "Two wide ranges": "parameter=m:0:1&parameter=d2:0:1",
    "Two ranges that never meet": "parameter=alpha:0:1&parameter=r:0:1",
    "Sorted by title": "sort=title",
    "Sorted by stars": "sort=stars",
    "Range, sorted by stars": "parameter=m:0.1:0.9&sort=stars",
    "Everything at once": "q=prey&model=bazykin-refuge&pattern=spots&author=m1"
    "&after=2020-02-01&parameter=m:0.1:0.9&sort=title",
    "Bin": "bin=true",
}


def invented_job(number, model_id, owner_id, draw):
    title, notes = (" ".join(draw.choices(WORDS, k=k)) for k in (4, draw.choice((0, 0, 25))))
    created = FIRST_DAY + timedelta(minutes=20 * number)
    names = ("simulation", model_id, catalog()[model_id].name)
    return {
        "number": number,
        "id": f"{draw.getrandbits(96):024x}",
        "listed": True,
        "preview": False,
        "private": draw.random() < 0.1,
        "deleted_at": created if draw.random() < 0.001 else None,
        "owner_id": owner_id,
        "kind": "simulation",
        "status": "succeeded",
        "model_id": model_id,
        "model_name": names[2],
        "pattern_kind": draw.choice(PATTERNS),
        "stars": draw.choice((0,) * 20 + (1, 2, 3)),
        "priority": 1,
        **dict.fromkeys(("created_at", "started_at", "finished_at"), created),
        **text_columns(title, notes, draw.choices(WORDS[-200:-150], k=2), *names),
    }


def fill(database, count):
    """The rows that the gallery searches. Frames and results lie in tables that it never reads."""
    draw = random.Random(1)
    with database.read() as connection:
        owners = connection.exec_driver_sql("SELECT id FROM users").scalars().all()
    for start in range(1, count + 1, 2000):
        numbers = range(start, min(start + 2000, count + 1))
        rows = [invented_job(n, draw.choice(MODELS), draw.choice(owners), draw) for n in numbers]
        with database.write() as connection:
            connection.execute(insert(jobs), rows)
    for model_id in MODELS:
        for name in load_model(model_id).parameter_names:
            # Values spread evenly from 0 to 1, differently for each parameter.
            value = jobs.c.number * draw.randrange(10**5, 10**6) % 100_003 / 100_003.0
            values = select(jobs.c.number, literal(name), value).where(jobs.c.model_id == model_id)
            with database.write() as connection:
                connection.execute(insert(job_parameters).from_select(job_parameters.c, values))
    if database.file is None:
        with database.read() as connection:  # As autovacuum does within a minute.
            connection.exec_driver_sql("VACUUM ANALYZE")


def milliseconds(client, query):
    times = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        client.get(f"/jobs?{query}").raise_for_status()
        times.append(1000 * (time.perf_counter() - started))
    return statistics.median(times)


def measure(url, folder, count):
    server = Server(folder, workers=0, REFUGIA_DATABASE_URL=url, REFUGIA_ACCOUNTS="on")
    with closing(Database(url)) as database, server:
        members = [users.add_user(database, name, False, None) for name in MEMBERS]
        _, token = credentials.issue(database, members[0].id, "token", "benchmark")
        server.client.headers["Authorization"] = f"Bearer {token}"
        fill(database, count)
        middle = server.client.get("/jobs?before=2022-01-01").json()["next"]
        pages = {**PAGES, "Page from the middle": f"cursor={middle}"}
        return {name: milliseconds(server.client, query) for name, query in pages.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--results", type=int, default=100_000)
    count = parser.parse_args().results
    with tempfile.TemporaryDirectory() as folder:
        on_sqlite = measure(f"sqlite:///{folder}/gallery.db", Path(folder), count)
        with Postgres() as postgres:
            on_postgresql = measure(postgres.create_database(), Path(folder), count)
    print(f"| Page of 50 from {count:,}, median of {REPEATS} | SQLite, ms | PostgreSQL, ms |")
    print("|---|---|---|")
    for name, taken in on_sqlite.items():
        print(f"| {name} | {taken:.0f} | {on_postgresql[name]:.0f} |")


if __name__ == "__main__":
    main()
