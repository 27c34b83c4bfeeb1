#!/usr/bin/env bash
# Renders one shard for each task of a Slurm job array.
#
#   sbatch --array=0-15 render.sbatch 16 world.ron --tile-size 2049 --overlap 1 --out out --cache-dir cache
#
# The first argument is the number of shards, and the rest go to `landloom render`. The number is
# given outright so that one task can be resubmitted alone: the same line with `--array=5`.
# `--out` and `--cache-dir` must be on a file system that all nodes share. LANDLOOM names the
# program if it is not on the PATH.
#
#SBATCH --job-name=landloom
#SBATCH --output=landloom-%A_%a.log
#SBATCH --requeue
set -euo pipefail

shards=${1:?give the number of shards, then the arguments of landloom render}
shift
task=${SLURM_ARRAY_TASK_ID:?submit this with sbatch --array}

# Keep to what Slurm granted, leaving a fifth of the memory for the program itself.
# SLURM_CPUS_ON_NODE is the whole grant, as under --exclusive. SLURM_CPUS_PER_TASK is set only by --cpus-per-task.
cpus=${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:-1}}
# --mem sets the first and --mem-per-cpu the second. With neither, landloom finds its cgroup's limit.
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cpus))}
limits=()
if [[ " $* " != *" --threads"* ]]; then
    limits+=(--threads "${SLURM_CPUS_PER_TASK:-$cpus}")
fi
if [[ " $* " != *" --memory"* && "$megabytes" -gt 0 ]]; then
    limits+=(--memory "$((megabytes * 4 / 5))M")
fi

exec "${LANDLOOM:-landloom}" render --shard "$task/$shards" ${limits[@]+"${limits[@]}"} "$@"
