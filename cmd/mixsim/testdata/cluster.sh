#!/bin/bash
# Runs a command on a private Slurm cluster of two nodes:
#   unshare -n bash cluster.sh EMPTY_DIR COMMAND...
# In its own network namespace the cluster has only loopback. The nodes claim
# 100 GB each, whatever the machine has.
set -eu
dir=$1
shift
chmod 755 "$dir"
ip link set lo up
ip addr add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, Slurm resolves no address
mkdir "$dir/state" "$dir/n1" "$dir/n2"
export SLURM_CONF=$dir/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$dir/munge.sock
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
MaxArraySize=4
MailProg=/bin/true
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/%n
SlurmctldPidFile=$dir/ctld.pid
SlurmdPidFile=$dir/%n.pid
NodeName=n[1-2] NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 Port=[17001-17002] CPUs=2 RealMemory=100000
PartitionName=p Nodes=ALL Default=YES
PartitionName=other Nodes=ALL
END
mungekey -c -k "$dir/munge.key"
munged -F -S "$dir/munge.sock" --key-file="$dir/munge.key" --pid-file="$dir/munge.pid" --seed-file="$dir/munge.seed" >>"$dir/log" 2>&1 &
munge=$!
daemons=()
trap 'set +e; scancel --me; kill "${daemons[@]}"; wait "${daemons[@]}"; kill $munge; wait' EXIT
for _ in {1..100}; do [ -S "$dir/munge.sock" ] || sleep 0.1; done
slurmctld -D >>"$dir/log" 2>&1 &
daemons+=($!)
for node in n1 n2; do
  slurmd -D -N $node >>"$dir/log" 2>&1 &
  daemons+=($!)
done
for _ in {1..120}; do
  if [ "$(sinfo -h -t idle -p p -o %D 2>/dev/null)" = 2 ]; then
    "$@"
    exit
  fi
  sleep 0.5
done
cat "$dir/log"
exit 1
