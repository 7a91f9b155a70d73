import gc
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

WITHOUT_COMPILER = """
import sys
from refugia.kernels import compiler
from refugia.models import load_model
from tests.simulation.spectral.support import noisy, solve
compiler._compile = None
field = solve(load_model("bazykin-refuge"), noisy([0.1, 0.4], (8, 8)), 1.0)
sys.stdout.buffer.write(field.tobytes())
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


def test_a_second_process_compiles_nothing_and_gives_the_same_bits():
    field = solve(BAZYKIN, noisy([0.1, 0.4], (8, 8)), 1.0)
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_COMPILER],
        cwd=Path(__file__).parents[3],
        stdout=subprocess.PIPE,
        check=True,
    )
    assert done.stdout == field.tobytes()
