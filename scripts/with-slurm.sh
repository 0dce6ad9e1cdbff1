#!/usr/bin/env bash
# Runs a command beside a private one-node Slurm on 127.0.0.1, and stops that Slurm afterwards.
# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
#
#   scripts/with-slurm.sh cargo test -p siri-cli slurm -- --ignored
set -euo pipefail

state=$(mktemp -d)
daemons=()
stop() {
    timeout 10 scancel --user="$(id -un)" 2>/dev/null || true
    for ((last = ${#daemons[@]} - 1; last >= 0; last--)); do
        kill "${daemons[last]}" 2>/dev/null || true
        wait "${daemons[last]}" 2>/dev/null || true
    done
    rm -rf "$state"
}
export SLURM_CONF=$state/slurm.conf
trap stop EXIT

chmod 755 "$state"
mkdir "$state/controller" "$state/node"
(umask 077 && head -c 1024 /dev/urandom >"$state/munge.key")
port=$((20000 + RANDOM % 5000 * 2))
cat >"$SLURM_CONF" <<END
ClusterName=siri
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MaxArraySize=101
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
NodeName=local NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=local Default=YES State=UP
PartitionName=unlisted Nodes=local Hidden=YES State=UP
END

start() {
    "$@" >"$state/$1.log" 2>&1 &
    daemons+=($!)
}
await() {
    for _ in $(seq 150); do
        if "$@"; then return; fi
        sleep 0.2
    done
    tail -n 20 "$state"/*.log >&2
    echo "Slurm did not start" >&2
    exit 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

start munged --foreground --force --socket="$state/munge.socket" --key-file="$state/munge.key" \
    --pid-file="$state/munged.pid" --seed-file="$state/munge.seed"
await test -S "$state/munge.socket"
start slurmctld -D
start slurmd -D -N local
await node_is_idle

"$@"
