"""The files in a job's folder. No part of their paths comes from a request."""

import os
from pathlib import Path

UPLOAD, CHECKPOINT, LOG = "upload", "checkpoint", "log"
RESULT, HISTORY, REPORT = "result.json", "history.json", "report.html"


def sync(path: Path) -> None:
    """Make a file, or the names in a folder, outlast a power cut."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
