"""Times what the service adds to the solver, from the request to the finished job.

python -m benchmarks.overhead
"""

import statistics
import tempfile
import time

from tests.reference import FIELD_NAMES, load_field
from tests.support.processes import eventually
from tests.support.server import Server

REPEATS = 5


def timed(server, request):
    """Seconds as the client sees them, and the solver's own."""
    started = time.perf_counter()
    job = server.submit(request)
    with server.client.stream("GET", f"/jobs/{job['id']}/events") as events:
        events.read()
    taken = time.perf_counter() - started
    result = server.client.get(f"/jobs/{job['id']}/result").raise_for_status().json()
    return taken, result["solver"]["seconds"]


def main():
    print("| Reference run | First, s | Later, s | Solver, s | Added, median | Added, most |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, Server(folder, 2, REFUGIA_WARM_UP="on") as server:
        eventually(lambda: server.health()["workers"] == 2, "the workers")
        time.sleep(10)  # As long as a person takes to open the page, while the workers warm up.
        for name in FIELD_NAMES:
            request, initial, _ = load_field(name)
            start = {"type": "array", "values": initial.tolist()}
            request |= {"kind": "simulation", "initial": start}
            (first, _), *later = (timed(server, request) for _ in range(REPEATS + 1))
            whole, solver = map(statistics.median, zip(*later, strict=True))
            added = [taken - own for taken, own in later]
            cells = (first, whole, solver, statistics.median(added), max(added))
            print(f"| {name} | {' | '.join(f'{cell:.2f}' for cell in cells)} |")


if __name__ == "__main__":
    main()
