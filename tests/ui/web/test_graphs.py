"""--graph, checked by Graphviz and by an XML parser."""
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from serving import EXAMPLES, RAVEL, example

NAME = r'<b>&lt;\N\'é'


class Graphs(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "t.litmus").write_text(example("aarch64/MP+dmb.sy+ctrl").replace("MP+dmb.sy+ctrl", NAME))

    def ravel(self, *arguments):
        return subprocess.run([RAVEL, *arguments], cwd=self.folder, capture_output=True, text=True)

    def texts(self, name):
        return {text.text for text in ElementTree.parse(self.folder / name).iter("{http://www.w3.org/2000/svg}text")}

    def test_both_formats_show_the_same_execution(self):
        self.assertEqual(self.ravel("--graph", "a.svg", "t.litmus").stdout, self.ravel("t.litmus").stdout)
        self.assertEqual(self.ravel("why", "--graph", "b.dot", "t.litmus").returncode, 0)
        subprocess.run(["dot", "-Tsvg", "-O", "b.dot"], cwd=self.folder, check=True)
        self.assertEqual(self.texts("a.svg"), self.texts("b.dot.svg"))
        self.assertLessEqual({f"{NAME}: allowed by flat", "dmb.sy", "rf", "ctrl", "fr"}, self.texts("a.svg"))

    def test_a_saved_trace_is_drawn(self):
        self.ravel("--random", "1000", "--traces", "found", "t.litmus")
        self.ravel("--replay", next((self.folder / "found").iterdir()), "--graph", "a.svg", "t.litmus")
        self.assertIn("d: R x=0", self.texts("a.svg"))

    def test_what_cannot_be_drawn_is_an_error(self):
        for arguments, cause in ((["a.png", "t.litmus"], ".svg or .dot"), (["a.svg", EXAMPLES], "one test"),
                                 (["nowhere/a.svg", "t.litmus"], "cannot write")):
            result = self.ravel("--graph", *arguments)
            self.assertEqual(result.returncode, 2)
            self.assertIn(cause, result.stderr)
