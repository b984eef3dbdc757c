"""Runs cases through a real one-node Slurm, and compares them with a local run.

    apt-get install slurmctld slurmd slurm-client munge
    python3 bootstrap.py setup slurm
    sudo .venv/bin/python -m tests.workflow.prove_slurm

The cluster listens on loopback only, keeps everything in a temporary folder, and is stopped
at the end. It does not touch a Slurm that the machine may already have.
"""

import ipaddress
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

from tests.workflow.folders import BLOCKS, REPO, Folder, wait_until

THESIS_CASES = ("FM/weekday", "KL/weekday", "SH/weekday")
GOOD_CASES = (*THESIS_CASES, "Høje Taastrup/night")
COMPARED = ("stays.csv", "summary.json", "feasibility.json", "decisions.yaml", "plan.txt")

CONFIG = """\
ClusterName=proof
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
SlurmUser=root
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=proof Nodes=localhost Default=YES MaxTime=60 State=UP
"""


def main():
    missing = [name for name in ("munged", "slurmctld", "slurmd", "srun") if not shutil.which(name)]
    if missing or os.geteuid():
        sys.exit(f"This needs root and Slurm's daemons.\n\n{__doc__}")
    if socket.gethostname() != "localhost":
        # Slurm listens on the address of the host's name, so take a private name.
        again = 'hostname localhost && exec "$0" -m tests.workflow.prove_slurm'
        os.execvp("unshare", ["unshare", "--uts", "sh", "-c", again, sys.executable])
    with tempfile.TemporaryDirectory(prefix="slurm-") as name:
        home = Path(name)
        home.chmod(0o755)  # munged insists
        local, remote = planning_folder(home / "local"), planning_folder(home / "remote")
        remote.add_case("Høje Taastrup/a;b")
        with cluster(home):
            local.expect(1, "run")  # here, as Snakemake's Slurm plugin calls scontrol on any start
            # This cluster keeps no accounts, so `sacct` knows nothing.
            polling = [
                "--slurm-status-command=squeue",
                "--slurm-init-seconds-before-status-checks=5",
            ]
            done = remote.call("run", "--slurm", "--", *polling)
            print(done.stdout)
            jobs = ask("squeue", "--states=all", "--noheader", "--format=%T %C cpu %m %l %k")
        print(jobs)
        try:
            compare(local, remote, done.returncode, jobs.splitlines())
        except (AssertionError, OSError):
            for log in remote.path.glob(".snakemake/slurm_logs/**/*.log"):
                print(f"== {log}\n{log.read_text()}")
            raise
    print(f"Proven: {len(GOOD_CASES)} cases, one Slurm job each, equal the local run.")


def planning_folder(path):
    folder = Folder(path)
    for case in THESIS_CASES:
        depot = case.partition("/")[0]
        for name in (
            f"inputs/{depot}/depot.yaml",
            f"inputs/{case}.csv",
            f"config/overrides/{case}.yaml",
        ):
            folder.write(name, (REPO / name).read_bytes())
    folder.add_case("Høje Taastrup/night")
    folder.add_case("Høje Taastrup/broken", BLOCKS.replace("P2", "P9"))
    return folder


def compare(local, remote, exit_code, jobs):
    assert exit_code == 1
    assert sorted(job.split()[0] for job in jobs) == ["COMPLETED"] * len(GOOD_CASES) + ["FAILED"]
    for case in GOOD_CASES:
        for name in COMPARED:
            assert remote.text(f"{case}/{name}") == local.text(f"{case}/{name}"), (case, name)
    assert remote.text("Høje Taastrup/broken/error.txt") == local.text(
        "Høje Taastrup/broken/error.txt"
    )
    assert "On a cluster" in remote.text("Høje Taastrup/a;b/error.txt")
    assert remote.statuses() == local.statuses() | {"Høje Taastrup/a;b": "failed"}


@contextmanager
def cluster(home):
    key = home / "munge.key"
    key.touch(0o600)
    key.write_bytes(os.urandom(128))
    for name in ("state", "spool"):
        (home / name).mkdir()
    (home / "slurm.conf").write_text(CONFIG.format(home=home, ports=free_ports(2)))
    point_commands_at(home)
    files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
    munge_files = [f"--{option}={home}/munge.{suffix}" for option, suffix in files.items()]
    with ExitStack() as daemons:
        daemons.enter_context(daemon(home, "munged", "--foreground", *munge_files))
        wait_until((home / "munge.socket").exists)
        slurm = [
            daemons.enter_context(daemon(home, name, "-D")) for name in ("slurmctld", "slurmd")
        ]
        daemons.callback(ask, "scancel", "--partition=proof")
        wait_until(lambda: is_ready(home, slurm))
        for process in slurm:
            addresses = {link.laddr.ip for link in psutil.Process(process.pid).net_connections()}
            assert addresses, process.args
            assert all(ipaddress.ip_address(ip).is_loopback for ip in addresses), addresses
        print(f"{ask('sinfo', '--version')} is up, on loopback only.")
        yield


def point_commands_at(home):
    """Snakemake drops SLURM_CONF before it calls srun, which would then look for a cluster."""
    config = os.environ["SLURM_CONF"] = str(home / "slurm.conf")
    wrapper = home / "bin" / "srun"
    wrapper.parent.mkdir()
    command = shlex.join(["env", f"SLURM_CONF={config}", shutil.which("srun")])
    wrapper.write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    wrapper.chmod(0o755)
    os.environ["PATH"] = os.pathsep.join([str(wrapper.parent), os.environ["PATH"]])


def is_ready(home, processes):
    for process in processes:
        if process.poll() is not None:
            sys.exit((home / f"{process.args[0]}.log").read_text())
    return ask("sinfo", "--noheader", "--format=%T") == "idle"


@contextmanager
def daemon(home, *command):
    with (home / f"{command[0]}.log").open("w") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, cwd=home)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()


def free_ports(count):
    with ExitStack() as stack:
        servers = [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)
        ]
        return [server.getsockname()[1] for server in servers]


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


if __name__ == "__main__":
    main()
