"""The check of the layers can fail, and says where."""
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
HEADERS = ["include/ravel/a.hpp", "isa/a.hpp", "models/a.hpp", "src/search/a.hpp", "src/ui/a.hpp"]


def check(user, line, script="layers"):
    with tempfile.TemporaryDirectory() as root:
        for name, text in {**dict.fromkeys(HEADERS, ""), user: f"// A file.\n{line}\n"}.items():
            (Path(root) / name).parent.mkdir(parents=True, exist_ok=True)
            (Path(root) / name).write_text(text)
        shutil.copytree(SCRIPTS, Path(root) / "scripts")
        return subprocess.run([Path(root) / "scripts" / script], capture_output=True, text=True, check=False)


class Layers(unittest.TestCase):
    def test_a_layer_may_use_itself_and_earlier_ones(self):
        for name in ['"src/ui/a.hpp"', '"models/a.hpp"', '"ravel/a.hpp"', "<vector>"]:
            self.assertEqual(check("src/ui/b.cpp", f"#include {name}").returncode, 0, name)

    def test_each_fault_is_named(self):
        for user, name, message in [
            ("isa/b.cpp", '"models/a.hpp"', "isa/b.cpp:2: error: isa may not use models"),
            ("isa/b.cpp", "<src/ui/a.hpp>", "isa may not use src/ui"),
            ("include/ravel/b.hpp", '"isa/a.hpp"', "include may not use isa"),
            ("src/search/b.cpp", '"models/a.hpp"', "src/search may not use models"),
            ("isa/b.cpp", '"a.hpp"', "not a path from the root"),
            ("isa/b.cpp", '"isa/../models/a.hpp"', "not a path from the root"),
            ("src/new/b.cpp", "<vector>", "in no layer"),
        ]:
            with self.subTest(message):
                result = check(user, f"#include {name}")
                self.assertEqual(result.returncode, 1)
                self.assertIn(message, result.stderr)

    def test_lint_fails_on_such_a_fault(self):
        result = check("isa/b.cpp", '#include "models/a.hpp"', "lint")
        self.assertEqual(result.returncode, 1)
        self.assertTrue(result.stderr.endswith("isa/b.cpp:2: error: isa may not use models\n"), result.stderr)
