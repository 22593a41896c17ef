"""A real SLURM of one node, on loopback, for the length of a `with` block."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

# The SLURM plugin strips SLURM_CONF from a job's environment, so only the default place will do.
CONFIG = Path("/etc/slurm/slurm.conf")
# Where a machine may have a configuration: its own, an older release's, or one cached from a controller.
OTHER_CONFIGS = (Path("/etc/slurm-llnl/slurm.conf"), Path("/run/slurm/conf/slurm.conf"))
TOOLS = ("munged", "mungekey", "slurmctld", "slurmd", "sbatch", "sinfo")

TEMPLATE = """\
ClusterName=gatepipe-test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
MpiDefault=none
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MinJobAge=86400
KillWait=2
Prolog={folder}/prolog
NodeName={host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=32000
PartitionName=main Nodes=ALL Default=YES State=UP
"""


class Unavailable(Exception):
    """This machine cannot, or must not, run the test cluster."""


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.env = {name: value for name, value in os.environ.items() if name != "SLURM_CONF"}
        self.daemons = []

    def call(self, *command):
        done = subprocess.run(command, env=self.env, capture_output=True, text=True, timeout=60)
        return done.stdout

    def jobs(self, states="all"):
        return self.call("squeue", "--noheader", f"--states={states}", "--format=%i").split()

    def drain(self):
        """Cancel every job and wait until none has a process left."""
        self.call("scancel", "--partition=main")
        wait_until(lambda: not self.jobs("pending,running,completing"), "the queue to empty")

    @contextmanager
    def paused(self):
        """Accept jobs, but start none."""
        self.call("scontrol", "update", "PartitionName=main", "State=DOWN")
        try:
            yield
        finally:
            self.call("scontrol", "update", "PartitionName=main", "State=UP")

    @contextmanager
    def failing_to_start_a_job(self):
        """The next job's prolog fails, so that SLURM holds the job and drains the node."""
        (self.folder / "fault").touch()
        try:
            yield
        finally:
            (self.folder / "fault").unlink(missing_ok=True)
            self.call("scontrol", "update", "NodeName=ALL", "State=RESUME")

    def listening(self):
        """The addresses on which the daemons accept connections."""
        return {
            connection.laddr.ip
            for daemon in self.daemons
            for connection in psutil.Process(daemon.pid).net_connections("inet")
            if connection.status == psutil.CONN_LISTEN
        }


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Gave up waiting for {what}.")
        time.sleep(0.1)
    return value


@contextmanager
def single_node_slurm(config=CONFIG):
    for path in (config, *OTHER_CONFIGS):
        if os.path.lexists(path):
            raise Unavailable(f"this machine has a SLURM configuration of its own, {path}")
    if missing := [tool for tool in TOOLS if not shutil.which(tool)]:
        raise Unavailable(f"SLURM and munge are not installed (no {missing[0]})")
    if os.geteuid() != 0:
        raise Unavailable("only root can start SLURM")

    with ExitStack() as cleanup:
        # Not pytest's folder, whose path may be too long for a socket.
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        cluster = Cluster(folder)
        (folder / "prolog").write_text(f"#!/bin/sh\n! rm {folder}/fault 2>/dev/null\n")
        (folder / "prolog").chmod(0o755)
        with config.open("x") as file:
            cleanup.callback(config.unlink)
            file.write(_configuration(folder))

        def start(*command):
            log = cleanup.enter_context((folder / f"{command[0]}.log").open("w"))
            daemon = subprocess.Popen(command, env=cluster.env, stdout=log, stderr=log)
            cleanup.callback(_stop, daemon)
            cluster.daemons.append(daemon)

        subprocess.run(["mungekey", f"--keyfile={folder}/munge.key"], check=True)
        files = (f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed"))
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, "munged")
        start("slurmctld", "-D")
        start("slurmd", "-D")
        try:
            wait_until(lambda: cluster.call("sinfo", "-h", "-o", "%T").strip() == "idle", "the node", 60)
        except TimeoutError as error:
            error.add_note("\n".join(log.read_text() for log in folder.glob("*.log")))
            raise
        cleanup.callback(cluster.drain)
        yield cluster


def _configuration(folder):
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        return TEMPLATE.format(
            host=socket.gethostname().partition(".")[0],
            user=getpass.getuser(),
            folder=folder,
            controller_port=first.getsockname()[1],
            node_port=second.getsockname()[1],
        )


def _stop(daemon):
    daemon.terminate()
    with suppress(subprocess.TimeoutExpired):
        daemon.wait(20)
    daemon.kill()
    daemon.wait()
