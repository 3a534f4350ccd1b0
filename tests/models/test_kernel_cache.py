"""Compiled kernels on disk must follow the source."""

import shutil
import subprocess
import sys
from pathlib import Path

import aphidsim

KERNEL = """
from aphidsim.models.jit import kernel
{}

@kernel()
def {}():
    return {}
"""


def test_a_kernel_follows_a_change_to_one_that_it_calls_in_another_file(tmp_path):
    shutil.copytree(
        Path(aphidsim.__file__).parent, tmp_path / "aphidsim", ignore=lambda *_: ["__pycache__"]
    )
    models = tmp_path / "aphidsim" / "models"
    calling = "from aphidsim.models.inner import inner"
    (models / "outer.py").write_text(KERNEL.format(calling, "outer", "inner()"))
    for value in ("1", "22"):
        (models / "inner.py").write_text(KERNEL.format("", "inner", value))
        script = "from aphidsim.models.outer import outer; print(outer())"
        printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
        assert printed.strip() == value
