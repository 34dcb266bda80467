"""Run a script in a peer package's own environment, which is made on first use."""

import json
import subprocess
import sys
from pathlib import Path


class PeerUnavailableError(RuntimeError):
    """pip cannot install the package."""


def run_peer(requirement: str, script: str, *arguments: object) -> object:
    """What the ``script`` of this folder prints last, as JSON."""
    environment = Path(sys.prefix, f"{requirement.partition('=')[0]}-peer")
    python, ready = environment / "bin" / "python", environment / "ready"
    if not ready.exists():
        try:
            for command in (
                [sys.executable, "-m", "venv", environment],
                [python, "-m", "pip", "install", requirement],
            ):
                subprocess.run(command, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise PeerUnavailableError(f"skipped: pip cannot install {requirement}") from error
        ready.touch()
    command = [python, "-I", Path(__file__).with_name(script), *map(str, arguments)]
    return json.loads(
        subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()[-1]
    )
