"""Cycle times are the same on every computer, so they are guarded here; speeds are not.

The first argument is the program's path.
"""

import csv
import json
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest
from statistics import geometric_mean

SWARF = sys.argv.pop(1)
ROOT = pathlib.Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared/bench"
SKIPPED = 77


def cycle_s(program, *options):
    done = subprocess.run([SWARF, "check", "--json", program, *options], capture_output=True,
                          check=True)
    return json.loads(done.stdout)["cycle_s"]


def table(path):
    with path.open() as rows:
        return list(csv.DictReader(rows, delimiter="\t"))


class Generated(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = pathlib.Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        subprocess.run([sys.executable, ROOT / "bench/make-workloads", cls.folder], check=True)

    def test_cycle_times_are_as_recorded(self):
        """A change that gains time updates the record, so that the gain cannot be lost unseen."""
        rows = table(ROOT / "bench/cycle-times.tsv")
        self.assertCountEqual([row["program"] for row in rows], os.listdir(self.folder))
        for row in rows:
            for column, options in (("cycle_s", []), ("inside_only_s", ["--inside-only"])):
                with self.subTest(program=row["program"], column=column):
                    share = cycle_s(self.folder / row["program"], *options) / float(row[column])
                    self.assertAlmostEqual(share, 1, delta=0.001)

    def test_the_machine_file_can_ask_for_inside_only(self):
        mill = ROOT / "programs/machines/mill.xml"
        inside = self.enterContext(tempfile.NamedTemporaryFile("w", suffix=".xml"))
        inside.write(mill.read_text().replace("<machine ", '<machine inside-only="true" '))
        inside.flush()
        with tempfile.TemporaryDirectory() as folder:
            words = [ROOT / "programs/mill-plate.nc", "--state", pathlib.Path(folder, "state")]
            asked = cycle_s(*words, "--machine", inside.name)
            self.assertEqual(asked, cycle_s(*words, "--machine", mill, "--inside-only"))
            self.assertGreater(asked, cycle_s(*words, "--machine", mill))

    def test_vector_instructions_do_not_change_a_byte(self):
        def dry_run(without):
            tunables = {"GLIBC_TUNABLES": f"glibc.cpu.hwcaps={without}"}
            return subprocess.run([SWARF, "dry-run", self.folder / "trochoid.nc"], check=True,
                                  capture_output=True, env=os.environ | tunables).stdout
        widest = dry_run("")
        self.assertGreater(len(widest), 10**6)
        for without in ("-AVX512F", "-AVX512F,-AVX2"):
            self.assertTrue(dry_run(without) == widest, without)


class AgainstLinuxCNC(unittest.TestCase):
    def test_the_mean_is_under_96_percent_and_the_worst_under_102(self):
        ratios = [cycle_s(SHARED / row["program"]) / float(row["cycle_s"])
                  for row in table(SHARED / "linuxcnc.tsv")]
        self.assertLessEqual(geometric_mean(ratios), 0.96)
        self.assertLessEqual(max(ratios), 1.02)


if "AgainstLinuxCNC" in sys.argv and not SHARED.is_dir():
    print(f"needs {SHARED}")
    sys.exit(SKIPPED)
unittest.main()
