"""Runs the commands that the manual shows, and follows its links."""
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/**/*.md")])

# These install, build ravel, serve, measure or need a cluster or a board. Each has a test of its own, or is this test's
# caller.
TESTED_ELSEWHERE = re.compile(
    r"^(sudo |scripts/|bench/run|cmake|cpack|build-pso)|ravel (serve|hardware)|--slurm|harnesses")

# The files that the manual supposes its reader to have.
FIXTURES = """
mkdir build tests && ln -s "$RAVEL_PROGRAM" build/ravel && cp examples/aarch64/{MP,SB}.litmus tests
for log in old hardware monday tuesday; do ravel run tests > $log.log; done
echo 'MP Allow' > kinds.txt
aarch64-linux-gnu-gcc -O2 -g -DWEAK examples/c/ticket_lock.c -o lock
echo 'int r0, r1, head, slots[2]; struct { int owner; } lock; int main() {}' | aarch64-linux-gnu-gcc -g -xc -
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def commands_of(block):
    lines = [block] if block.startswith("#!") else block.replace("\\\n", "").splitlines()
    return [line for line in lines if line and not TESTED_ELSEWHERE.search(line)]


class Manual(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(tempfile.mkdtemp())
        cls.addClassCleanup(shutil.rmtree, cls.folder)
        (cls.folder / "examples").symlink_to(ROOT / "examples")
        (cls.folder / "lock.c").write_text(blocks(ROOT / "docs/check-your-lock.md", "c")[0])
        assert cls.shell("set -e" + FIXTURES).returncode == 0

    @classmethod
    def shell(cls, command):
        path = f"{cls.folder}/build:{os.environ['PATH']}"
        return subprocess.run(["bash", "-c", command], cwd=cls.folder, env={**os.environ, "PATH": path}, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True, timeout=120, check=False)

    def test_commands_are_answered(self):
        commands = [command for page in PAGES for block in blocks(page, "sh") for command in commands_of(block)]
        self.assertGreater(len(commands), 25)
        for command in commands:
            with self.subTest(command):
                # A trace is named after its contents, which depend on the compiler.
                result = self.shell(re.sub(r"(\S+)-[0-9a-f]{8}\.trace", r"$(ls \1-*.trace | head -1)", command))
                stated = re.search(r"# status (\d)", command)
                self.assertIn(result.returncode, [int(stated[1])] if stated else [0, 1], result.stderr)

    def test_sessions_print_what_is_shown(self):
        for page in PAGES:
            for session in blocks(page, "console"):
                for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.M):
                    with self.subTest(command):
                        typed = re.findall(r"^\(?ravel[)>] (.*)", shown, re.M)
                        result = self.shell(f"{command} --commands '{'; '.join(typed)}'" if typed else command)
                        self.assertIn(result.returncode, [0, 1], result.stderr)
                        for line in shown.splitlines():
                            # What a compiler makes is not fixed, and nor are the parts that a page leaves out.
                            if "examples/" in command and "..." not in line and not re.match(r"\(?ravel[)>] ", line):
                                self.assertIn(line.strip(), result.stdout + result.stderr)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
            for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose):
                with self.subTest(f"{page.name}: {target}#{anchor}"):
                    path = page.parent / target if target else page
                    self.assertTrue(path.exists())
                    if anchor:
                        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                        names = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
                        self.assertIn(anchor, names)
