"""Starts `ravel serve` on a free loopback port. The tests talk to nothing else."""
import os
import re
import subprocess
from pathlib import Path

RAVEL = os.environ["RAVEL_PROGRAM"]
EXAMPLES = Path(__file__).resolve().parents[3] / "examples"


class Server:
    def __init__(self, *arguments):
        self.process = subprocess.Popen([RAVEL, "serve", "--port", "0", *arguments], stdout=subprocess.PIPE, text=True)
        found = re.search(r"http://127\.0\.0\.1:(\d+)/", self.process.stdout.readline())
        self.url, self.port = found[0], int(found[1])

    def stop(self):
        self.process.terminate()
        self.process.stdout.close()
        return self.process.wait(timeout=30)


def example(name):
    return (EXAMPLES / f"{name}.litmus").read_text()


def endless_test():
    """Its search takes far longer than any test waits."""
    threads = range(8)
    rows = [" | ".join(f"P{t}" for t in threads), " | ".join(f"MOV W0,#{t + 1}" for t in threads)]
    for n in range(1, 5):
        rows += [" | ".join(f"STR W0,[X{10 + (t + n) % 2}]" for t in threads),
                 " | ".join(f"LDR W{n},[X{11 - (t + n) % 2}]" for t in threads)]
    initial = " ".join(f"{t}:X10=x; {t}:X11=y;" for t in threads)
    condition = " /\\ ".join(f"{t}:X{n}=0" for t in threads for n in range(1, 5))
    return f"AArch64 endless\n{{ {initial} }}\n" + "".join(f"{row} ;\n" for row in rows) + f"exists ({condition})\n"
