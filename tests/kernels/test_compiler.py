"""The cache of compiled code on disk."""

import os
import subprocess
import sys

SCRIPT = """
import sys
import numpy as np
from refugia.kernels import compiler
from refugia.kernels.tracing import INDEX, Kernel
if sys.argv[1] == "cached":
    compiler._compile = None
kernel = Kernel("triple")
numbers = kernel.array(INDEX)
numbers[0] = numbers[0] * 3
values = np.array([14], dtype=np.int64)
compiler.Library([kernel]).bind("triple", values).run()
print(values[0])
"""


def test_processes_share_the_cache_and_mend_it(tmp_path):
    def run_at_once(*modes):
        environment = {**os.environ, "REFUGIA_CACHE_DIR": str(tmp_path)}
        processes = [
            subprocess.Popen(
                [sys.executable, "-c", SCRIPT, mode], env=environment, stdout=subprocess.PIPE
            )
            for mode in modes
        ]
        outputs = [(process.communicate()[0], process.returncode) for process in processes]
        assert outputs == [(b"42\n", 0)] * len(modes)

    run_at_once("compile", "compile")
    (stored,) = tmp_path.rglob("*.bin")
    stored.write_bytes(stored.read_bytes()[:-100])
    run_at_once("compile")
    run_at_once("cached")
