"""A time limit that does not depend on how busy the machine is."""

import threading
from pathlib import Path


def limit_only_a_hung_run(monkeypatch, log):
    """From now on, a run's time is up as soon as the probe with this `log` hangs, and never before."""
    hung = Path(f"{log}.hung")

    class Limit(threading.Timer):
        def run(self):
            while not self.finished.wait(0.02):
                if hung.exists():
                    hung.unlink()
                    return self.function()

    monkeypatch.setattr(threading, "Timer", Limit)
