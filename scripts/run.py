"""Solve one instance, by default with AMBS: ``python scripts/run.py --help``."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from ambs.cli import main

if __name__ == "__main__":
    main("config")
