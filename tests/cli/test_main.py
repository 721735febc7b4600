import subprocess
import sys

import pytest

from lowfloor.cli.main import COMMANDS


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_and_refuses_an_unknown_flag(lowfloor, name):
    assert f"lowfloor {name}" in lowfloor(name, "--help").out
    assert "--no-such-flag" in lowfloor(name, "--no-such-flag").refusal


def test_help_loads_no_heavy_package():
    program = (
        "import sys; from lowfloor.cli.main import main; main(['--help']);"
        "sys.exit(' '.join({'numpy', 'numba', 'amaranth'} & set(sys.modules)) or 0)"
    )
    outcome = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (outcome.returncode, outcome.stderr) == (0, "")
    assert all(name in outcome.stdout for name in COMMANDS)
