"""Run notebooks through papermill, each in a kernel of its own."""

import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import papermill
from tqdm import tqdm
from traitlets.config import Config

from mortlib.compendium import contents


@dataclass(frozen=True)
class Run:
    notebook: str
    seconds: float
    failure: str = ""


def run_all(notebooks: Sequence[Path], output: Path, jobs: int) -> list[Run]:
    """Run `notebooks`, `jobs` at a time, into `output`, with progress shown. One failure does not stop the rest."""
    runs = []
    with tqdm(total=len(notebooks), unit="notebook", leave=False, disable=None) as bar:
        for run in _finished(notebooks, output, jobs):
            runs.append(run)
            count = f"[{len(runs):2}/{len(notebooks)}]"
            bar.write(f"{count} {run.notebook:36}{run.seconds:4.0f} s  {'FAILED' if run.failure else 'ok'}")
            bar.update()
    return runs


def _finished(notebooks: Sequence[Path], output: Path, jobs: int) -> Iterator[Run]:
    last = [notebook for notebook in notebooks if contents.name_of(notebook) == contents.SCORECARD]
    pool = ProcessPoolExecutor(jobs, mp_context=get_context("spawn"))
    try:
        for group in ([notebook for notebook in notebooks if notebook not in last], last):
            for done in as_completed([pool.submit(_run, notebook.resolve(), output.resolve()) for notebook in group]):
                yield done.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _run(notebook: Path, output: Path) -> Run:
    """Run one notebook. This is a worker process, so its environment and directory are ours to set."""
    os.environ["MORTLIB_OUTPUT"] = str(output)
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # this environment's python3 kernel, before one of the user's own
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(threads, "1")  # the notebooks already run side by side
    output.mkdir(parents=True, exist_ok=True)
    start, failure = time.perf_counter(), ""
    with tempfile.TemporaryDirectory() as sockets:
        # Private sockets, where the system has them: kernels that start together can race for a TCP port.
        transport = {"transport": "ipc", "ip": f"{sockets}/k"} if os.name == "posix" else {}
        try:
            papermill.execute_notebook(
                notebook,
                output / notebook.name,
                kernel_name="python3",
                cwd=notebook.parent,
                progress_bar=False,
                request_save_on_cell_execute=False,
                extra_arguments=["--log-level=CRITICAL"],  # a kernel logs its own orderly shutdown as an error
                config=Config({"KernelManager": transport}),
            )
        except papermill.PapermillExecutionError as error:
            first_line = error.source.strip().partition("\n")[0]
            failure = f"In [{error.exec_count}], the cell that begins `{first_line}`\n  {error.ename}: {error.evalue}"
        except Exception as error:  # a kernel that died, or a file that is not a notebook
            failure = f"{type(error).__name__}: {error}"
    return Run(notebook.name, time.perf_counter() - start, failure)
