"""Run notebooks through papermill, each in a kernel of its own."""

import os
import tempfile
import time
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import papermill
from joblib import cpu_count
from tqdm import tqdm
from traitlets.config import Config

from mortlib.compendium import contents, freshness


@dataclass(frozen=True)
class Run:
    notebook: str
    started: float
    seconds: float
    failure: str
    notes: str  # failed checks that do not fail the run
    reads: list[str]


def run_all(notebooks: Sequence[Path], output: Path, jobs: int | None, outdated: Collection[str] = ()) -> list[Run]:
    """Run `notebooks`, `jobs` at a time, into `output`, with progress shown. One failure does not stop the rest.

    A failed check is a failure, except in a copy of a lesson and in the notebooks whose names are `outdated`.
    """
    runs = []
    with tqdm(total=len(notebooks), unit="notebook", leave=False, disable=None) as bar:
        for run in _finished(notebooks, output.resolve(), jobs or min(cpu_count(), 4), outdated):
            runs.append(run)
            count = f"[{len(runs):2}/{len(notebooks)}]"
            bar.write(f"{count} {run.notebook:36}{run.seconds:4.0f} s  {'FAILED' if run.failure else 'ok'}")
            if run.notes:
                bar.write(f"  {run.notes}")
            bar.update()
    return runs


def _finished(notebooks: Sequence[Path], output: Path, jobs: int, outdated: Collection[str]) -> Iterator[Run]:
    # The largest files tend to run longest, so starting with them keeps every core busy to the end.
    ordered = sorted(notebooks, key=lambda notebook: -notebook.stat().st_size)
    pool = ProcessPoolExecutor(jobs, mp_context=get_context("spawn"))
    try:
        for last in (False, True):
            group = [notebook for notebook in ordered if contents.is_last(notebook) == last]
            started = [pool.submit(_run, path.resolve(), output, contents.name_of(path) in outdated) for path in group]
            yield from (done.result() for done in as_completed(started))
    finally:
        pool.shutdown(cancel_futures=True)


def _run(notebook: Path, output: Path, outdated: bool) -> Run:
    """Run one notebook. This is a worker process, so its environment and directory are ours to set."""
    os.environ["MORTLIB_OUTPUT"] = str(output)
    standing = contents.COPY if contents.is_copy(notebook) else contents.OUTDATED if outdated else ""
    os.environ[contents.STANDING] = standing
    extensions = ["compendium.freshness", *(["notebook.checks"] if standing else [])]
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # this environment's python3 kernel, before one of the user's own
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(threads, "1")  # the notebooks already run side by side
    output.mkdir(parents=True, exist_ok=True)
    started, notes = time.time(), ""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "reads")
        log.touch()
        os.environ[freshness.READS] = str(log)
        # Private sockets, where the system has them: kernels that start together can race for a TCP port.
        transport = {"transport": "ipc", "ip": f"{scratch}/k"} if os.name == "posix" else {}
        try:
            done = papermill.execute_notebook(
                notebook,
                output / notebook.name,
                kernel_name="python3",
                cwd=notebook.parent,
                progress_bar=False,
                request_save_on_cell_execute=False,
                # A kernel logs its own orderly shutdown as an error.
                extra_arguments=["--log-level=CRITICAL", *(f"--ext=mortlib.{name}" for name in extensions)],
                config=Config({"KernelManager": transport}),
            )
            notes = "\n  ".join(
                f"In [{cell.execution_count}]: {text}"
                for cell in done.cells
                for text in contents.failed_checks(cell.get("outputs", []))
            )
            failure, notes = ("", notes) if standing else (notes, "")
        except papermill.PapermillExecutionError as error:
            first_line = error.source.strip().partition("\n")[0]
            failure = f"In [{error.exec_count}], the cell that begins `{first_line}`\n  {error.ename}: {error.evalue}"
        except Exception as error:  # a kernel that died, or a file that is not a notebook
            failure = f"{type(error).__name__}: {error}"
        return Run(notebook.name, started, time.time() - started, failure, notes, log.read_text("utf-8").splitlines())
