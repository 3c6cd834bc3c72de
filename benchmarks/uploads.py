"""The service's peak memory under the uploads that cost most, with a cap on its memory. Linux only."""

import io
import resource
import tempfile
import time
import zipfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx2
import psutil

from benchmarks.service import running_service
from serving.http.config import DEFAULT_UPLOAD_MEMORY_BYTES


def zipped_rows(rows: int) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("synthetic.csv", "community,lights\n" + "a,1\n" * rows)
    return buffer.getvalue()


def memory_bytes(pid: int, figure: str) -> int:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(figure))


def measure(pid: int, client: httpx2.Client) -> None:
    def upload(content: bytes) -> int:
        return client.post("/v1/surveys", files={"file": ("synthetic", content)}).status_code

    upload(zipped_rows(10))
    idle_bytes = memory_bytes(pid, "VmRSS")
    cap_bytes = memory_bytes(pid, "VmData") + DEFAULT_UPLOAD_MEMORY_BYTES
    resource.prlimit(pid, resource.RLIMIT_DATA, (cap_bytes, cap_bytes))
    print(
        f"Idle: {idle_bytes / 1e6:,.0f} MB. It may allocate {DEFAULT_UPLOAD_MEMORY_BYTES / 1e6:,.0f} MB more."
    )
    wide = b"lights,remark\n" + (b"1," + b"x" * 997 + b"\n") * 190_000
    for label, files in {
        "8 zips of 5 million rows": [zipped_rows(5_000_000)] * 8,
        "6 files of 190 MB": [wide] * 6,
        "2 zips of 1.5 million rows and 4 files of 190 MB": [zipped_rows(1_500_000)] * 2 + [wide] * 4,
    }.items():
        Path(f"/proc/{pid}/clear_refs").write_text("5")  # Starts the peak afresh.
        started_s = time.perf_counter()
        with ThreadPoolExecutor(len(files)) as pool:
            statuses = dict(Counter(pool.map(upload, files)))
        seconds, peak_mb = time.perf_counter() - started_s, (memory_bytes(pid, "VmHWM") - idle_bytes) / 1e6
        print(f"{label} at once: statuses {statuses} in {seconds:.1f} s, peak {peak_mb:,.0f} MB above idle")


def main() -> None:
    with tempfile.TemporaryDirectory() as workspace, running_service(Path(workspace)) as client:
        (server,) = psutil.Process().children()
        measure(server.pid, client)


if __name__ == "__main__":
    main()
