"""Builds the Debian package, and installs it under a root of its own.

The arguments are the paths of cpack and of its CPackConfig.cmake.
"""

import os
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile
import unittest

CPACK, CONFIG = sys.argv.pop(1), sys.argv.pop(1)
SKIPPED = 77


class Package(unittest.TestCase):
    folder: pathlib.Path
    package: pathlib.Path
    usr: pathlib.Path

    @classmethod
    def call(cls, *words):
        """Runs as a user would, far from the checkout."""
        path = f"{cls.folder}/root/usr/bin:/usr/bin:/usr/sbin:/sbin"
        done = subprocess.run(list(map(str, words)), cwd=cls.folder, capture_output=True, text=True,
                              env={"HOME": str(cls.folder), "PATH": path, "LC_ALL": "C.UTF-8"})
        assert done.returncode == 0, f"{words}\n{done.stdout}{done.stderr[-3000:]}"
        return done

    @classmethod
    def setUpClass(cls):
        cls.folder = pathlib.Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.call(CPACK, "--config", CONFIG, "-B", cls.folder)
        cls.package, = cls.folder.glob("*.deb")
        # With a copy of this system's list of packages, dpkg checks the dependencies.
        root = cls.folder / "root"
        for name in ("info", "updates"):
            (root / "var/lib/dpkg" / name).mkdir(parents=True)
        shutil.copy("/var/lib/dpkg/status", root / "var/lib/dpkg")
        (root / "var/lib/dpkg/info/format").write_text("1\n")
        cls.call("dpkg", f"--root={root}", f"--log={root}/log", "--force-not-root", "--no-triggers",
                 "--install", cls.package)
        cls.usr = root / "usr"

    def test_it_depends_on_the_packages_of_its_libraries(self):
        self.assertRegex(self.package.name, r"^swarf_[0-9.]+_\w+\.deb$")
        depends = re.findall(r"(?:^|, )([^ ,\n]+)",
                             self.call("dpkg-deb", "--field", self.package, "Depends").stdout)
        dynamic = self.call("readelf", "--dynamic", self.usr / "bin/swarf").stdout
        self.assertNotIn("PATH", dynamic)
        libraries = re.findall(r"NEEDED.*\[(.*)\]", dynamic)
        self.assertGreater(len(libraries), 3)
        patterns = [f"*/lib/*-linux-gnu*/{name}" for name in libraries]
        owners = self.call("dpkg-query", "--search", *patterns).stdout.splitlines()
        self.assertEqual({line.split(":")[0] for line in owners}, set(depends))

    def test_the_installed_program_runs_and_plots_the_installed_examples(self):
        self.assertEqual(self.call("which", "swarf").stdout, f"{self.usr}/bin/swarf\n")
        programs = self.usr / "share/swarf/programs"
        job = [programs / "laser-tag.nc", "--machine", programs / "machines/laser.xml"]
        self.assertIn("done in", self.call("swarf", "run", "--fast", *job).stderr)
        self.assertIn("Chart.js", self.call("swarf", "plot", *job).stdout)

    def commands(self):
        listed = re.findall(r"^  (\S+(?: [a-z]\S*)?)  +[A-Z]", self.call("swarf", "--help").stdout,
                            re.MULTILINE)
        self.assertIn("dry-run", listed)
        return {name: re.findall(r"^  (?:-\w,|   ) (--\S+)",
                                 self.call("swarf", *name.split(), "--help").stdout, re.MULTILINE)
                for name in listed}

    def test_the_manual_has_every_command_and_option(self):
        shown = self.call("man", "--warnings", "-l", self.usr / "share/man/man1/swarf.1.gz")
        self.assertEqual(shown.stderr, "")
        for name, options in self.commands().items():
            self.assertIn(f"\n   swarf {name}", shown.stdout)
            for option in set(options) - {"--help"}:
                self.assertRegex(shown.stdout, rf"\n +(-\w, )?{option}\b")

    def complete(self, line):
        script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
                  '_swarf swarf "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"')
        file = self.usr / "share/bash-completion/completions/swarf"
        return self.call("bash", "-c", script, "-", file, "swarf", *line.split(" ")).stdout.split()

    def test_bash_completes_every_command_and_option(self):
        for name, options in self.commands().items():
            self.assertIn(name.split()[-1], self.complete(name[:-1]))
            self.assertEqual(self.complete(f"{name} --"), options)
        self.assertEqual(self.complete("help dr"), ["dry-run"])
        self.assertEqual(self.complete("check a.nc --dialect ha"), ["haas", "haas-lathe"])
        self.assertEqual(self.complete("run ") + self.complete("run --trace -"), [])


search_path = os.defpath + ":/usr/sbin"
if missing := [tool for tool in ("dpkg-shlibdeps", "file", "man")
               if not shutil.which(tool, path=search_path)]:
    print(f"needs {', '.join(missing)}: the packages dpkg-dev, file and man-db")
    sys.exit(SKIPPED)
unittest.main()
