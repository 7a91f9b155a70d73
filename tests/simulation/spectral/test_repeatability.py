import gc
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from refugia.kernels import threads
from refugia.kernels.fft import fourier_library
from refugia.models import load_model
from refugia.simulation.spectral.mode_kernels import mode_library
from refugia.simulation.spectral.reaction_kernel import reaction_library
from tests.simulation.spectral.support import finish, noisy, solve, start

BAZYKIN = load_model("bazykin-refuge")
INITIAL = noisy([0.1166, 0.4343], (160, 200))

SCRIPT = """
import hashlib, sys
from refugia.models import parse_model
from refugia.kernels import compiler as native
from tests.simulation.spectral.support import noisy, solve
if sys.argv[1] == "cached":
    native._compile = None
field = solve(parse_model("du/dt = u*(1 - u) + lap(u)"), noisy([0.5], (8, 8)), 1.0)
print(hashlib.sha256(field.tobytes()).hexdigest())
"""


@pytest.mark.parametrize("tolerance", [1e-3, 5e-5], ids=["single", "double"])
def test_threads_change_no_bit(tolerance, monkeypatch):
    # Helpers must take part even if the machine is busy.
    monkeypatch.setattr(threads, "_LEAST_SHARE_OF_CORE", 0)
    fields = [
        solve(BAZYKIN, INITIAL, 80.0, dx=0.5, tolerance=tolerance, helpers=helpers)
        for helpers in (0, 1, 3)
    ]
    assert np.array_equal(fields[0], fields[1])
    assert np.array_equal(fields[0], fields[2])


def test_a_checkpoint_carries_on_to_the_same_bits():
    first, checkpoints = start(BAZYKIN, INITIAL, 160.0, dx=0.5), []
    while first.time < 160:
        first.advance(160.0)
        checkpoints.append(first.checkpoint())
    assert checkpoints[-1]["modes"].size < checkpoints[0]["modes"].size, "No mode was dropped."
    for checkpoint in checkpoints[2::15]:
        second = start(BAZYKIN, INITIAL, 160.0, dx=0.5)
        second.restore(checkpoint)
        assert np.array_equal(finish(second, 160.0), first.field())
        assert (second.steps, second.rejected_steps) == (first.steps, first.rejected_steps)


def forget_libraries():
    for cached in (threads.scheduler_library, fourier_library, mode_library, reaction_library):
        cached.cache_clear()
    gc.collect()


def test_a_run_keeps_its_code_when_the_caches_drop_it():
    initial = INITIAL[:, :24, :24]
    integrator = start(BAZYKIN, initial, 20.0, dx=0.5)
    forget_libraries()
    assert np.array_equal(finish(integrator, 20.0), solve(BAZYKIN, initial, 20.0, dx=0.5))


def test_threads_may_race_to_load_the_kernels():
    forget_libraries()
    with ThreadPoolExecutor(3) as pool:
        runs = [pool.submit(solve, BAZYKIN, INITIAL[:, :24, :48], 20.0, dx=0.5) for _ in range(3)]
    assert all(np.array_equal(run.result(), runs[0].result()) for run in runs)


def test_processes_share_the_cache_and_mend_it(tmp_path):
    def answers(*modes):
        processes = [
            subprocess.Popen(
                [sys.executable, "-c", SCRIPT, mode],
                cwd=Path(__file__).parents[3],
                env={**os.environ, "REFUGIA_CACHE_DIR": str(tmp_path)},
                stdout=subprocess.PIPE,
            )
            for mode in modes
        ]
        outputs = {process.communicate()[0] for process in processes}
        assert [process.returncode for process in processes] == [0] * len(modes)
        return outputs

    racing = answers("compile", "compile")
    assert len(racing) == 1
    smallest = min(tmp_path.rglob("spectral_*.bin"), key=lambda path: path.stat().st_size)
    smallest.write_bytes(smallest.read_bytes()[:-100])
    assert answers("compile") == racing
    assert answers("cached") == racing
