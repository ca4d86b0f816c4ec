"""Debian's bCNC streams a job to `swarf serve`. The first argument is the program's path."""

import math
import os
import pathlib
import subprocess
import sys
import tempfile
import time
import unittest

UNPACKED = pathlib.Path(__file__).resolve().parents[2] / ".cache/packages/bcnc"
BCNC = (UNPACKED if UNPACKED.is_dir() else pathlib.Path("/")) / "usr/share/bcnc/bCNC"
DEBIAN_PYTHON = "/usr/bin/python3"
SKIPPED = 77

if not BCNC.is_dir():
    print("needs the package bcnc")
    sys.exit(SKIPPED)
if not os.path.samefile(sys.executable, DEBIAN_PYTHON):
    os.execv(DEBIAN_PYTHON, [DEBIAN_PYTHON, *sys.argv])
SWARF = sys.argv.pop(1)
sys.dont_write_bytecode = True
sys.path += [str(BCNC / folder) for folder in ("", "lib", "controllers")]


def until(is_met):
    while not is_met():
        time.sleep(0.02)


def spiral(count):
    """Chords of about 0.1 mm."""
    for i in range(1, count + 1):
        radius, angle = 10 + i / 400, i / 150
        yield f"G1 X{radius * math.cos(angle):.3f} Y{radius * math.sin(angle):.3f} Z{-i / 2000:.4f}"


class Bcnc(unittest.TestCase):
    def connect(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        os.environ["HOME"] = folder  # For its settings.
        import Utils
        Utils.iniSystem = str(BCNC.with_suffix(".ini"))  # It looks only where it is installed.
        Utils.loadConfiguration()
        from CNC import CNC
        from Sender import Sender

        server = self.enterContext(subprocess.Popen([SWARF, "serve", "--pty", f"{folder}/tty"],
                                                    stderr=subprocess.PIPE, text=True))
        self.addCleanup(server.kill)
        assert server.stderr
        self.assertIn("serving", server.stderr.readline())
        sender = Sender()
        sender.open(f"{folder}/tty", 115200)
        self.addCleanup(setattr, sender, "thread", None)
        return sender, CNC.vars

    def test_a_dense_program_with_a_hold_ends_on_its_last_point(self):
        sender, shown = self.connect()
        until(lambda: shown["state"] == "Idle")
        lines = ["G21 G90 G0 X10", "M3 S8000 F6000", *spiral(4000), "G0 X1.234 Y-5.678 Z9", "M5"]
        sender.running = True
        # The end is kept back, so that the hold comes before it however slow this computer is.
        for line in lines[:-100]:
            sender.queue.put(line + "\n")
        until(lambda: shown["mz"] < -0.2)
        sender.feedHold()
        for line in lines[-100:]:
            sender.queue.put(line + "\n")
        until(lambda: shown["state"] == "Hold:0")
        held_at = shown["mz"]
        time.sleep(0.5)
        self.assertEqual((shown["state"], shown["mz"]), ("Hold:0", held_at))
        sender.resume()
        until(lambda: sender.queue.empty() and shown["state"] == "Idle" and shown["mz"] == 9)
        self.assertEqual([shown[name] for name in ("mx", "my", "mz")], [1.234, -5.678, 9])
        log = list(sender.log.queue)
        self.assertEqual([text for kind, text in log if kind == sender.MSG_ERROR], [])
        self.assertGreaterEqual(sum(kind == sender.MSG_OK for kind, _ in log), len(lines))


unittest.main()
