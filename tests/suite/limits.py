#!/usr/bin/env python3
"""Goes far past each documented limit, under a cap on time and memory: limits.py RAVEL

Each input must be refused, or its search cut, with a message that names the limit.
"""
import os
import re
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

CPU_SECONDS = 10
MEMORY_BYTES = 1 << 30
SMALL = "AArch64 T { 0:X1=x; } P0; STR W0,[X1]; exists (x=0)"


@dataclass
class Case:
    command: str
    files: dict[str, str | int]  # A number is the size of a file of zeros.
    message: str
    status: int = 2


def each(form: str, count: int, separator: str = "") -> str:
    return separator.join(form.replace("#", str(number)) for number in range(count))


def litmus(text: str, message: str, options: str = "", status: int = 2) -> Case:
    return Case(f"run {options} t.litmus", {"t.litmus": text}, message, status)


def litmus_cases() -> Iterator[Case]:
    yield Case("run t.litmus", {"t.litmus": 1 << 40}, "limit")
    yield Case("run /dev/zero", {}, "limit")
    yield litmus("AArch64 T {} " + "(*" * 400_000, "limit is 100")
    for opening in ("(", "~", "x=0 => "):
        yield litmus("AArch64 T {} P0; NOP; exists " + opening * 100_000 + "x=0", "limit is 100")
    yield litmus("AArch64 T {} " + each("P#", 100_000, "|") + ";", "limit is 64")
    yield litmus("AArch64 T {} P0;" + "NOP;" * 200_000, "limit is 1000")
    yield litmus("AArch64 T { long x[1000000000000]; } P0; NOP;", "limit is 1048576")
    yield litmus("AArch64 T {" + each("v#=0;", 90_000) + "} P0; NOP;", "limit is 1048576")
    yield litmus("AArch64 T { int x[200000]; } P0; NOP; locations [x;]", "limit is 4096")
    yield litmus("AArch64 T {} P0;" + each("MOV %r#,1;", 900), "too many symbolic registers")


def search_cases() -> Iterator[Case]:
    loop = "AArch64 T { 0:X1=x; 0:X2=%d; } P0; L: %s SUB X2,X2,#1; CBNZ X2,L; exists (x=0)"
    yield litmus(loop % (1 << 60, ""), "more instructions than the model holds", status=3)
    yield litmus(loop % (1000, "STR W2,[X1];"), "more instructions than the model holds", "--engine flat", status=3)
    yield litmus("X86 T {} P0;" + each("MOV [v#],$1;MFENCE;", 70) + "exists (v0=0)", "63", "--model x86-cc")
    yield litmus("PPC T { 0:r2=x; } P0;" + "stw r1,0(r2);" * 70 + "exists (x=0)", "63", "--model power")
    yield litmus("AArch64 T { 0:X1=x; } P0;" + "STR W0,[X1];" * 70 + "exists (x=0)", "15|63", "--model pop")
    yield litmus("AArch64 T {} " + each("P#", 16, "|") + "; exists (x=0)", "more than 7 threads", "--model flowing")


def index_cases() -> Iterator[Case]:
    yield Case("run @0", {f"@{n}": f"@{n + 1}\n" for n in range(200)}, "limit of 100")
    yield Case("run @0", {**{f"@{n}": f"@{n + 1}\n" * 2 for n in range(90)}, "@90": "t", "t": ""}, "limit of 1000000")
    yield Case("run @0", {"@0": "absent\n" * 100_000}, "limit of 1000 bad")


def cat_cases() -> Iterator[Case]:
    for text, message in (("acyclic " + "(" * 500_000, "nested more than"),
                          ("acyclic po" + ";rf;po" * 100_000, "nested more than|chains of up to"),
                          ("let rec f x = f x\nacyclic f po", "too deep"),
                          ("let f0 x = x\n" + "".join(f"let f{n + 1} x = f{n} (f{n} x)\n" for n in range(60))
                           + "acyclic f60 po", "steps")):
        yield Case("run --model m.cat t", {"m.cat": '"m"\n' + text, "t": SMALL}, message)
    yield Case("run --model 0.cat t", {**{f"{n}.cat": f'include "{n + 1}.cat"' for n in range(200)}, "t": SMALL},
               "nested 100 deep")


def wsl_cases() -> Iterator[Case]:
    doubling = "proc p0() { x := 1; }" + "".join(f"proc p{n + 1}() {{ p{n}(); p{n}(); }}" for n in range(60))
    for text, message in (("thread { x := " + "9" * 100_000 + "; }", r"2\^60"),
                          ("thread { x := 1; }" * 50_000, "64"),
                          (doubling + "thread { p60(); }", "1000|too long"),
                          ("thread {" + each("local r# := x;", 200) + each("x := r#;", 200) + "}", "63"),
                          ("thread { x := " + each("x * #", 300, " + ") + "; }", "64"),
                          ("shared a[1000000000000] = 0; thread { x := 1; }", "2048"),
                          ("thread { x := " + "(" * 500_000, "nested more than 100"),
                          ("thread {" + "if x = 0 {" * 90_000, "nested more than 100")):
        yield Case("run t.wsl", {"t.wsl": "shared x = 0;\n" + text}, message)


def elf_cases() -> Iterator[Case]:
    endless_threads = ("#include <pthread.h>\nvoid* f(void* p) { return p; }\n"
                       "int main() { for (pthread_t t;;) pthread_create(&t, 0, f, 0); }")
    thread_local = "__thread char a[1 << 30]; int main() { return a[0]; }"
    for run in ("run", "run --library imitated"):
        yield Case(f"{run} a.out", {"a.c": "char a[1 << 30]; int main() { return a[0]; }"}, "above 0x40000000")
        yield Case(f"{run} a.out", {"a.c": endless_threads}, "64")
        yield Case(f"{run} a.out", {"a.c": "int main() { volatile char a[1 << 30]; return a[0] = 0; }"},
                   "outside|stack", 1)
    yield Case("run --library imitated a.out", {"a.c": thread_local}, "limit is 65536")
    yield Case("run --library imitated a.out",
               {"a.c": "void* malloc(unsigned long); int main() { return !malloc(1 << 30); }"}, "heap")
    yield Case("run --library imitated --stack 1T a.out", {"a.c": "int main() {}"}, "4M|4 MiB|4194304")
    yield Case("run --max-memory 128M a.out", {"a.c": thread_local}, "memory limit", 3)
    yield Case("run a.out", {"a.c": "void* malloc(unsigned long); int main() { while (malloc(1 << 28)); }"}, "1 GiB")
    yield Case("run --stack 1T a.out", {"a.c": "int main() {}"}, "134217728 bytes at most")


def log_cases() -> Iterator[Case]:
    yield Case("merge log", {"log": 1 << 40}, "limit of 1073741824")
    yield Case("merge log", {"log": "Test T Allowed\nStates 99999999999999\n" * 30_000}, "only 0 of these states")
    block = "Test T Allowed\nStates 1\nx=#;\nOk\nFlag f#\n"
    yield Case("merge log", {"log": each(block, 30_000)}, "States 30000", 0)
    yield Case("merge log log", {"log": block + "Condition exists " + "(" * 1_000_000}, "Condition", 0)


def option_cases() -> Iterator[Case]:
    for command in ("run --jobs", "run --unroll", "run --output o --slurm", "hardware --runs"):
        yield Case(f"{command} 99999999999 t", {"t": SMALL}, "a whole number from")
    yield Case("run --replay trace t", {"t": SMALL, "trace": 1 << 40}, "limit of 67108864")
    yield Case("run --shard 1/99999999999 t", {"t": SMALL}, "up to 100000")


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))


def holds(ravel: Path, case: Case) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        for name, contents in case.files.items():
            Path(folder, name).write_text(contents if isinstance(contents, str) else "")
            if isinstance(contents, int):
                os.truncate(Path(folder, name), contents)
        if "a.c" in case.files:
            subprocess.run(["cc", "-g", "-pthread", "a.c"], cwd=folder, check=True)
        run = subprocess.run([ravel, *case.command.split()], cwd=folder, preexec_fn=cap, capture_output=True,
                             text=True, errors="replace")
    if run.returncode == case.status and re.search(case.message, run.stdout + run.stderr):
        return True
    print(f"ravel {case.command} on {str(case.files)[:100]}:\n  expected status {case.status} and '{case.message}', "
          f"got {run.returncode} and {run.stderr[:300]!r}")
    return False


def main() -> int:
    groups: Iterable[Iterator[Case]] = (litmus_cases(), search_cases(), index_cases(), cat_cases(), wsl_cases(),
                                        elf_cases(), log_cases(), option_cases())
    results = [holds(Path(sys.argv[1]).resolve(), case) for group in groups for case in group]
    print(f"{sum(results)} of {len(results)} limits hold")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
