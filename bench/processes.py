"""Executables with their real libraries: against qemu-user, and against the imitated library."""
from pathlib import Path

from measure import medians, run
from sections import Settings, Table, duration

ROOT = Path(__file__).resolve().parent.parent
TARGETS = ("x86_64", "aarch64", "riscv64")
ROUNDS = 400_000


def compiled(settings: Settings, target: str, source: Path, *flags: str) -> str:
    program = str(settings.scratch / f"{source.stem}-{target}")
    compiler = f"{target}-linux-gnu-{'g++' if source.suffix == '.cpp' else 'gcc'}"
    run([compiler, "-O2", "-g", "-pthread", *flags, str(source), "-o", program])
    return program


def qemu(target: str, *words: str) -> list[str]:
    return [f"qemu-{target}", *([] if target == "x86_64" else ["-L", f"/usr/{target}-linux-gnu"]), *words]


def instructions_in_round(settings: Settings, target: str, program: str) -> float:
    """qemu logs each block that it runs, and is told to make each instruction one."""
    log = settings.scratch / "qemu.log"
    counts = []
    for rounds in ("100", "200"):
        run(qemu(target, "-singlestep", "-d", "exec,nochain", "-D", str(log), program, rounds))
        counts.append(log.read_text().count("\n"))
    return (counts[1] - counts[0]) / 100


def processes(settings: Settings) -> Table:
    table = Table("Processes", "CPU time on one core. The peer is qemu-user, or for an example the imitated library.",
                  ["Work", "Architecture", "Peer", "ravel", "Ratio", "Million instructions a second"])

    def add(work: str, target: str, peer: list[str], ours: list[str], instructions: float = 0) -> None:
        theirs, ravel = medians([peer, ours], settings.repeat)
        table.rows.append([work, target, duration(theirs.cpu), duration(ravel.cpu), f"{ravel.cpu / theirs.cpu:.1f}",
                           f"{instructions / ravel.cpu / 1e6:.0f}" if instructions else ""])

    for target in TARGETS:
        start = compiled(settings, target, ROOT / "bench/programs/start.cpp")
        add("Start and end, with iostreams", target, qemu(target, start), settings.ravel_run(Path(start), 1))
        compute = compiled(settings, target, ROOT / "bench/programs/compute.c", "-static")
        instructions = ROUNDS * instructions_in_round(settings, target, compute)
        for work, words in (("alone", [str(ROUNDS)]), ("beside a thread", [str(ROUNDS), "threaded"])):
            add(f"Private code, {work}", target, qemu(target, compute, *words),
                [settings.ravel, "run", "--jobs", "1", compute, "--", *words], instructions)
    for source in sorted((ROOT / "examples/c").glob("*.c")):
        example = Path(compiled(settings, "aarch64", source))
        add(f"`{source.name}`", "aarch64", settings.ravel_run(example, 1, "--library", "imitated"),
            settings.ravel_run(example, 1))
    return table
