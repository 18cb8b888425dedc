"""Run the workflow through a one-node Slurm cluster and locally, and compare the outcomes.

    sudo .venv/bin/python -m tests.on_slurm [paper=shootout] [scale=smoke] ...

The arguments are the workflow's settings. The cluster lives in namespaces of its own, whose only
network is loopback, and ends with this script. docs/cluster.md lists what to install.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

from factorbreaks.montecarlo.outcomes import read_outcomes
from pipeline.applications import read_analysis
from tests.checkout import Checkout

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "unshare", "ip")
ISOLATED = ["unshare", "--net", "--uts", "--pid", "--mount-proc", "--fork", "--kill-child"]
SLURM_CONF = """
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=all Nodes=localhost Default=YES MaxTime=INFINITE
"""
# Without an accounting database there is no account, and squeue alone knows a job's state.
WITHOUT_ACCOUNTING = ["--slurm-no-account", "--slurm-status-command", "squeue"]
IMPATIENT = ["--slurm-init-seconds-before-status-checks", "2", "--retries", "0"]


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def start_cluster(home, stack):
    socket.sethostname("localhost")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # The resolver answers no IPv4 query while 127.0.0.1 is the only address.
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)
    home.chmod(0o755)
    (home / "munge.key").touch(0o600)
    (home / "munge.key").write_bytes(os.urandom(128))
    (home / "slurm.conf").write_text(SLURM_CONF.format(home=home))
    # Seen in this namespace alone. SLURM_CONF would not reach the jobs' own calls to srun.
    subprocess.run(["mount", "--bind", home, "/etc/slurm"], check=True)
    os.environ.pop("SLURM_CONF", None)
    log = stack.enter_context((home / "daemons.log").open("w"))

    def start(command, ready):
        daemon = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
        stack.callback(daemon.terminate)
        deadline = time.monotonic() + 60
        while not ready():
            if daemon.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"{command[0]} did not start:\n{Path(log.name).read_text()}")
            time.sleep(0.5)

    files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
    munge = home / "munge.socket"
    start(["munged", "--foreground", f"--socket={munge}", *files], munge.exists)
    start(["slurmctld", "-D"], lambda: "UP" in output_of("scontrol", "ping"))
    start(["slurmd", "-D"], lambda: output_of("sinfo", "-h", "-o", "%T").strip() == "idle")


def stored(checkout):
    """Every stored outcome and analysis by file name, without timings."""
    results, found = checkout.root / "results", {}
    for path in results.glob("*/outcomes/*/*.parquet"):
        table = read_outcomes([path]).drop_columns("seconds")
        found[path.relative_to(results)] = repr(table.to_pylist())
    for path in results.glob("*/applications/*/*.zip"):
        found[path.relative_to(results)] = {
            name: item.to_json() if hasattr(item, "to_json") else repr(item)
            for name, item in read_analysis(path).items.items()
        }
    return found


def compare(settings):
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        start_cluster(home, stack)
        cluster, local = (Checkout(home / name, toy=False) for name in ("cluster", "local"))
        print("Running through", output_of("sinfo", "--version").strip(), flush=True)
        profile = ["--profile", "profiles/slurm", *WITHOUT_ACCOUNTING, *IMPATIENT]
        # The plugin lets the shell expand a $ in the path.
        cluster.root = cluster.root.rename(cluster.root.with_name("checkout"))
        try:
            cluster.run("snakemake", *profile, "--config", *settings)
        except AssertionError as failure:
            logs = [log.read_text() for log in cluster.root.glob(".snakemake/slurm_logs/**/*.log")]
            sys.exit("\n".join([str(failure), *logs[:1], "FAILED on the cluster."]))
        columns = "JobID:4,State:10,NumCPUs:5,MinMemory:11,TimeLimit:11,TimeUsed:6,Comment:80"
        print(jobs := output_of("squeue", "--states=all", "--sort=i", f"--Format={columns}"))
        print("Running locally", flush=True)
        local.snakemake("--config", *settings)
        ours, theirs = stored(local), stored(cluster)
    if not ours or "COMPLETED" not in jobs:
        sys.exit("FAILED: nothing ran.")
    if differing := [str(n) for n in ours.keys() | theirs.keys() if ours.get(n) != theirs.get(n)]:
        sys.exit("\n".join(["FAILED. These differ:", *sorted(differing)]))
    print(f"All {len(ours)} stored results of {jobs.count('COMPLETED')} jobs equal the local ones.")


def main(arguments):
    absent = [program for program in PROGRAMS if not shutil.which(program)]
    if absent or not find_spec("snakemake_executor_plugin_slurm"):
        sys.exit(
            f"error: {', '.join(absent) or 'the Slurm plugin'} not found; see docs/cluster.md."
        )
    if os.geteuid():
        sys.exit("error: the cluster's namespaces and daemons need root. Run this with sudo.")
    if os.getpid() != 1 or [name for _, name in socket.if_nameindex()] != ["lo"]:
        os.execvp(ISOLATED[0], [*ISOLATED, sys.executable, "-m", "tests.on_slurm", *arguments])
    settings = {"scale": "smoke"} | dict(argument.partition("=")[::2] for argument in arguments)
    if "data" in settings:
        settings["data"] = Path(settings["data"]).expanduser().resolve()
    compare([f"{name}={value}" for name, value in settings.items()])


if __name__ == "__main__":
    main(sys.argv[1:])
