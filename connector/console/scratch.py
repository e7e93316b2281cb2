"""Private folders for uploads and downloads."""

import shutil
import tempfile
import weakref
from pathlib import Path


class Scratch:
    """Removed by `remove`, or once nothing holds it, or when the process ends."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="pact-console-"))
        self.remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)
