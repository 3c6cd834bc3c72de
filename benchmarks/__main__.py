"""Run every speed benchmark, or those named, each in a process of its own."""

import subprocess
import sys

from benchmarks.harness import describe_machine

BENCHMARKS = ("stemm", "sizing", "load", "demand", "reading", "service", "uploads", "ranking")


def main() -> None:
    print(describe_machine(), flush=True)
    failed = []
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"\n== {name}", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
