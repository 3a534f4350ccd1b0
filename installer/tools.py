"""What the steps of the build share. Importing it puts the checkout on the path."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent
sys.path.append(str(CHECKOUT))


def output(*command: object, cwd: Path | None = None) -> str:
    """What the command printed. If it fails, so does the build."""
    words = [str(part) for part in command]
    done = subprocess.run(words, cwd=cwd, capture_output=True, text=True, errors="replace")
    if done.returncode:
        sys.exit(f"{words[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout.strip()
