#!/usr/bin/env bash
# Run an experiment through a real one-node SLURM cluster, and compare its costs with a local run.
#
#     sudo scripts/check_slurm.sh [experiment]      # default: quick
#
# Needs Debian's slurm-wlm, munge and iproute2, and .venv (or PYTHON=...). The cluster lives in a
# temporary folder and in a network namespace that has only loopback. It is stopped on exit.
set -euo pipefail

experiment=${1:-quick}
root=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-$root/.venv/bin/python}

if [[ -z ${AMBS_IN_NAMESPACE:-} ]]; then
    [[ $(id -u) == 0 ]] || { echo "error: slurmd must be started by root" >&2; exit 1; }
    AMBS_IN_NAMESPACE=1 exec unshare --net --mount bash "$0" "$@"
fi
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, SLURM's getaddrinfo sees no IPv4 at all

work=$(mktemp -d)
daemons=()
stop() {
    local status=$?
    ((${#daemons[@]} == 0)) || { scancel --user=root; kill "${daemons[@]}"; wait; } || true
    if ((status == 0)); then rm -r "$work"; else echo "The logs are in $work" >&2; fi
}
trap stop EXIT

node=$(hostname -s)
chmod 755 "$work"
mkdir "$work"/{etc,state,spool,local,cluster}
# Snakemake's jobs do not see SLURM_CONF, so the config takes the usual place, in this namespace only.
mount --bind "$work/etc" /etc/slurm
cat > "$work/etc/slurm.conf" <<CONF
ClusterName=ambs
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$(awk '/MemTotal/ {print int($2 / 1100)}' /proc/meminfo)
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

await() {
    for _ in {1..60}; do "$@" && return; sleep 0.5; done
    echo "error: gave up waiting for: $*" >&2
    return 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }

mungekey --create --keyfile="$work/munge.key"
munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" &> "$work/munged.log" &
daemons+=($!)
await test -S "$work/munge.socket"
slurmctld -D &> "$work/slurmctld.log" &
daemons+=($!)
slurmd -D -N "$node" &> "$work/slurmd.log" &
daemons+=($!)
await node_is_idle
ss --listening --tcp --numeric

pipeline() {
    cp -r "$root/configs" "$work/$1"
    "$python" -m snakemake "$experiment" --snakefile "$root/Snakefile" --directory "$work/$1" "${@:2}"
}
pipeline local --cores "$(nproc)"
# This cluster keeps no accounts, so it has no sacct to ask.
pipeline cluster --profile "$root/profiles/slurm" --slurm-no-account \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 2
echo "SLURM completed $(squeue --noheader --states=completed | wc -l) jobs."

runs=results/$experiment/runs.csv
[[ $experiment != paper ]] || runs=results/runs.csv
PYTHONPATH=$root "$python" -m ambs.experiments compare "$work/local/$runs" "$work/cluster/$runs"
