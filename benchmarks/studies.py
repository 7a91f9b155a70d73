"""Times each built-in study on a new server with two workers, from the click to the verdicts.

python -m benchmarks.studies
"""

import tempfile
import time

from refugia.kinds.study.catalog import builtin_studies
from tests.support.processes import eventually
from tests.support.server import Server

TARGET_SECONDS = 60


def row(server, study_id):
    started = time.perf_counter()
    job = server.client.post(f"/studies/{study_id}/runs").raise_for_status().json()
    path = f"/jobs/{job['id']}"
    with server.client.stream("GET", f"{path}/events") as events:
        events.read()
    result = server.client.get(f"{path}/result").raise_for_status().json()
    finished = time.perf_counter()
    report = server.client.get(f"{path}/report.html").raise_for_status()
    return (
        study_id,
        len(result["jobs"]),
        result["summary"],
        f"{finished - started:.1f}",
        "yes" if finished - started <= TARGET_SECONDS else "no",
        f"{time.perf_counter() - finished:.1f}",
        f"{len(report.content) / 1e6:.1f}",
    )


def main():
    print(
        f"| Study | Jobs | Claims | Run, s | Within {TARGET_SECONDS} s | Report, s | Report, MB |"
    )
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, Server(folder, 2) as server:
        eventually(lambda: server.health()["workers"] == 2, "the workers")
        for study_id in builtin_studies():
            print(f"| {' | '.join(map(str, row(server, study_id)))} |", flush=True)


if __name__ == "__main__":
    main()
