import subprocess
import sys

import pytest

from mortlib import cli
from tools import ROOT

ARGUMENTS = ["t", "d", "true", "65", "90", "110", "2010", "2010", "complete"]


@pytest.mark.parametrize("content", [b"", b"\x00\xff\x17 no table", b"Sex;M\n\nDx;2010\n0;-1\n"])
def test_a_bad_file_is_one_message_and_no_traceback(tmp_path, content):
    (tmp_path / "in.csv").write_bytes(content)
    command = [sys.executable, "-m", "mortlib", "deras", *ARGUMENTS, "in.csv", "out.csv"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    (message,) = run.stderr.splitlines()
    assert run.returncode == 1 and message.startswith("mortlib: ") and "in.csv" in message
    assert not (tmp_path / "out.csv").exists()


def test_the_console_also_answers_to_the_name_deras(tmp_path, monkeypatch):
    source = ROOT / "data/examples/2001_2011_Simulated_males.csv"
    monkeypatch.setattr(sys, "argv", ["deras", *ARGUMENTS, str(source), str(tmp_path / "out.csv")])
    assert cli.deras() == 0
    assert "SUCCESS" in (tmp_path / "out.csv").read_text()
