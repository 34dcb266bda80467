#!/usr/bin/env bash
# Start a real one-node SLURM, run the smoke estimation of rt2017 through the profile on two MPI ranks, and
# check that its draws equal those of a local run without MPI. Then build two exhibits in a group job.
# Everything lives in a scratch folder, and a system's own SLURM and munge configuration is left alone. The
# daemons listen on loopback only, in a network namespace where the system allows one, and are always stopped.
#
# Needs root, the project's environment with the extras mpi and slurm, the data of rt2017 (mirrored or
# downloadable), and Debian's packages slurmctld, slurmd, slurm-client, munge and iproute2.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export PATH="$root/.venv/bin:$PATH:/usr/sbin"
draws=results/smoke/rt2017/posterior.nc

fail() {
    echo "error: $*" >&2
    exit 1
}

workflow() {
    snakemake --snakefile "$root/Snakefile" --directory "$scratch/work" "$@" --config papers=rt2017
}

stop_daemons() {
    [[ -n ${SLURM_CONF:-} ]] && timeout 10 scancel --user root 2>/dev/null || true
    for ((last = ${#daemons[@]} - 1; last >= 0; last--)); do
        kill "${daemons[last]}" 2>/dev/null || true
        wait "${daemons[last]}" 2>/dev/null || true
    done
}

wait_for() {
    for _ in {1..60}; do
        "${@:2}" &>/dev/null && return
        sleep 1
    done
    fail "$1 did not start; see the logs in $scratch"
}

node_is_idle() {
    [[ $(sinfo --noheader --format %t) == idle ]]
}

start_cluster() {
    local node
    node=$(hostname -s)
    mkdir "$scratch"/{munge,state,spool}
    head -c 128 /dev/urandom >"$scratch/munge/key"
    chmod 600 "$scratch/munge/key"
    munged --foreground --key-file "$scratch/munge/key" --socket "$scratch/munge/socket" \
        --pid-file "$scratch/munge/pid" --seed-file "$scratch/munge/seed" &>"$scratch/munged.log" &
    daemons+=($!)
    wait_for munged munge --no-input --socket "$scratch/munge/socket"

    export SLURM_CONF="$scratch/slurm.conf"
    cat >"$SLURM_CONF" <<CONF
ClusterName=smoke
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$scratch/munge/socket
SlurmUser=root
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=$scratch/jobs.txt
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=smoke Nodes=$node Default=YES State=UP
CONF
    slurmctld -D &>"$scratch/slurmctld.log" &
    daemons+=($!)
    slurmd -D &>"$scratch/slurmd.log" &
    daemons+=($!)
    wait_for SLURM node_is_idle
    if ss --no-header --listening --tcp --numeric '( sport = :16817 or sport = :16818 )' |
        awk '$4 !~ /^127\./ { exposed = 1 } END { exit !exposed }'; then
        fail "SLURM listens beyond loopback"
    fi
}

run_on_cluster() {
    daemons=()
    trap stop_daemons EXIT
    start_cluster
    printf 'scale: smoke\nrt2017_estimation: {ranks: 2}\n' >"$scratch/two-ranks.yaml"
    # This cluster keeps no accounts, so jobs are followed with squeue.
    workflow "$draws" results/smoke/rt2017/table2.csv figures/smoke/rt2017/figure8.pdf \
        --profile "$root/workflow/profiles/slurm" --configfile "$scratch/two-ranks.yaml" --retries 0 \
        --slurm-no-account --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5
    squeue --states all --noheader --Format NumTasks,State | grep -q '^2 *COMPLETED' ||
        fail "no job of two tasks completed"
}

if [[ ${1:-} == --inside ]]; then
    scratch=$2
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo # SLURM resolves names only if there is an address besides 127.0.0.1
    run_on_cluster
    exit
fi

((EUID == 0)) || fail "starting SLURM needs root"
for program in snakemake srun munged slurmctld slurmd sbatch ss ip unshare; do
    command -v "$program" >/dev/null || fail "$program is not installed; see the top of this script"
done
getent ahostsv4 "$(hostname -s)" | awk '$1 !~ /^127\./ { other = 1 } END { exit other || !NR }' ||
    fail "SLURM binds to the address of $(hostname -s), which must be a loopback address in /etc/hosts"

scratch=$(mktemp -d)
chmod 711 "$scratch"
echo "Working in $scratch, which is removed on success." >&2
workflow "$draws" --cores 1 --configfile "$root/config/smoke.yaml"
mv "$scratch/work/$draws" "$scratch/local.nc"
rm -r "$scratch/work/results" # with the checkpoint, or the ranks would have nothing to do

# srun listens on every interface. In a network namespace, loopback is the only one.
if unshare --net true 2>/dev/null; then
    unshare --net "$BASH" "${BASH_SOURCE[0]}" --inside "$scratch"
else
    echo "No network namespace here: the daemons stay on loopback, but srun may not." >&2
    (run_on_cluster)
fi

python - "$scratch/local.nc" "$scratch/work/$draws" <<'PYTHON'
import sys

from macrorisk.estimation.posterior import Posterior

local, cluster = map(Posterior.load, sys.argv[1:])
if cluster.details["resumed"] or cluster.details["processes"] != 2:
    sys.exit("error: the cluster's run did not evaluate its likelihoods on two ranks")
if local.draws.tolist() != cluster.draws.tolist():
    sys.exit("error: two ranks under SLURM gave other draws than one local process")
PYTHON
rm -r "$scratch"
echo "Passed: two MPI ranks under SLURM gave the draws of a local run."
