import fcntl
import os
import pty
import signal
import struct
import subprocess
import sys
import termios
from contextlib import suppress

import psutil
import pytest

from gatepipe.cli.launch import signal_run
from gatepipe.cli.main import main
from tests.hpc.slurm_cluster import wait_until

ENDLESS = "gibbs: {burn_in: 1000000000}"


@pytest.fixture
def terminal():
    screen, line = pty.openpty()
    fcntl.ioctl(line, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    os.set_blocking(screen, False)
    shown = bytearray()

    def read():
        with suppress(BlockingIOError):
            while True:
                shown.extend(os.read(screen, 65536))
        return shown.decode(errors="replace")

    yield line, read
    os.close(screen)
    os.close(line)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("interrupted")
    (folder / "config.yaml").write_text(ENDLESS)
    return folder


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@pytest.mark.parametrize(
    ("send", "number"),
    [
        pytest.param(os.killpg, signal.SIGINT, id="Ctrl-C, which a terminal sends to the whole group"),
        pytest.param(os.kill, signal.SIGTERM, id="kill, which reaches only the command"),
    ],
)
def test_a_run_shows_progress_and_leaves_no_process_when_stopped(send, number, project, terminal):
    line, read = terminal
    log = project / "results" / "example" / "logs"
    logs_before = {path: path.stat().st_mtime_ns for path in log.glob("gibbs_chain*")}
    command = subprocess.Popen(
        [sys.executable, "-m", "gatepipe", "run", "--cores", "1", "--", "--until", "gibbs_chain"],
        cwd=project,
        stdout=line,
        stderr=line,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),  # as under `&` in a script
    )

    def a_chain_runs():
        assert command.poll() is None, read()
        logs = {path: path.stat().st_mtime_ns for path in log.glob("gibbs_chain*")}
        return "fitting the model" in read() and logs != logs_before

    try:
        wait_until(a_chain_runs, "a chain to start")
        family = psutil.Process(command.pid).children(recursive=True)
        send(command.pid, number)
        assert command.wait(120) == 128 + number
        assert len(family) >= 2
        wait_until(lambda: not alive(family), "the jobs to end", 10)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(command.pid, signal.SIGKILL)
        command.wait()

    assert "Stopped" in read()
    assert "Traceback" not in read()


def test_an_orphan_of_the_run_is_ended_and_no_other_process():
    def orphan(environment, **options):
        script = "sleep 100 >/dev/null & echo $!"
        started = subprocess.check_output(["sh", "-c", script], env=os.environ | environment, **options)
        return psutil.Process(int(started))

    mark = {"GATEPIPE_RUN": "ours"}
    ours = orphan(mark)
    others = [orphan({}), orphan({"GATEPIPE_RUN": "another"}), orphan(mark, start_new_session=True)]
    try:
        signal_run("ours", signal.SIGKILL)
        wait_until(lambda: not alive([ours]), "the orphan to end", 10)
        assert alive(others) == others
    finally:
        for process in alive([ours, *others]):
            process.kill()


@pytest.mark.parametrize(("words", "cause"), [(["no.csv"], "no such file"), (["--", "--bogus"], "--bogus")])
def test_a_refused_run_leaves_no_process_and_no_file(words, cause, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    before = psutil.Process().children()
    assert main(["run", *words]) == 1
    (message,) = capfd.readouterr().err.splitlines()
    assert cause in message
    assert set(psutil.Process().children()) <= set(before)
    assert list(tmp_path.iterdir()) == []
