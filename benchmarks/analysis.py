"""Times point analysis and maps of models that are already compiled.

Run it on an idle machine: `.venv/bin/python benchmarks/analysis.py`. With `--cpu` it counts
processor time in place of the clock, for use beside other work.
"""

import argparse
import statistics
import time
from functools import partial

from refugia.analysis import analyze, compute_map
from refugia.models import load_model, parse_model

# The first pair of each paper moves the equilibrium along one axis, and the second along both.
PAPERS = {
    "bazykin-refuge": [("m", "d2"), ("m", "alpha")],
    "ratio-dependent-refuge": [("M", "d12"), ("M", "b")],
    "group-defense-refuge": [("m", "d1"), ("m", "c")],
}
IVLEV = """
du/dt = u*(1 - u) - v*(1 - exp(-a*u)) + 0.02*lap(u)
dv/dt = v*(1 - exp(-a*u)) - m*v - 0.6*v^2 + lap(v)
a = 5
m = 0.2
"""


def food_chain(size):
    lines = ["du0/dt = u0*(1 - u0) - a*u0*u1/(0.3 + u0) + 0.05*lap(u0)"]
    for i in range(1, size):
        gain = "u0*u1/(0.3 + u0)" if i == 1 else f"u{i - 1}*u{i}"
        loss = f" - 0.1*u{i}*u{i + 1}" if i < size - 1 else ""
        lines.append(f"du{i}/dt = {gain} - m*u{i} - 0.5*u{i}^2{loss} + {10 * i}*lap(u{i})")
    return parse_model("\n".join([*lines, "a = 1", "m = 0.02"]))


def mapper(model, names, n):
    return partial(compute_map, model, *({"name": name, "n": n} for name in names))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cpu", action="store_true")
    clock = time.process_time if parser.parse_args().cpu else time.perf_counter

    def report(label, work, repeats, target=""):
        work()
        seconds = []
        for _ in range(repeats):
            start = clock()
            work()
            seconds.append(clock() - start)
        median = statistics.median(seconds)
        print(
            f"| {label} | {1e3 * median:,.1f} | {1e3 * min(seconds):,.1f} | {target} |", flush=True
        )
        return median

    print("| Case | Median, ms | Best, ms | Target (goal), ms |\n|---|---|---|---|")
    for name in PAPERS:
        report(f"Point analysis, {name}", partial(analyze, load_model(name)), 50, "20 (5)")
    others = {"Ivlev (search)": parse_model(IVLEV)}
    others |= {f"{size}-species food chain": food_chain(size) for size in (3, 6)}
    for name, model in others.items():
        report(f"Point analysis, {name}", partial(analyze, model), 5)
    for name, pairs in PAPERS.items():
        for names in pairs:
            label = f"{name}, {' and '.join(names)}"
            work = mapper(load_model(name), names, 400)
            small = report(f"Map 400 x 400, {label}", work, 7, "1,000 (100)")
        work = mapper(load_model(name), names, 1265)
        report(f"Map 1265 x 1265, {label}", work, 3, f"{1e4 * small:,.0f}: ten times the last")
    for (name, model), n in zip(others.items(), (400, 100, 50), strict=True):
        report(f"Map {n} x {n}, {name}", mapper(model, ("a", "m"), n), 1)


if __name__ == "__main__":
    main()
