//! `render.sbatch` keeps to what Slurm granted. `tests/slurm` runs it on a real Slurm.
#![cfg(unix)]

use crate::project::finish;
use std::process::Command;

#[test]
fn threads_and_memory_follow_the_grant() {
    for (grant, arguments, expected) in [
        ("CPUS_PER_TASK=8 CPUS_ON_NODE=8 MEM_PER_NODE=4000", "a", "--threads 8 --memory 3200M a"),
        ("CPUS_PER_TASK=3 CPUS_ON_NODE=4 MEM_PER_CPU=1000", "a", "--threads 3 --memory 3200M a"),
        ("CPUS_ON_NODE=64 MEM_PER_CPU=100", "a", "--threads 64 --memory 5120M a"),
        ("CPUS_ON_NODE=64 MEM_PER_NODE=0", "a", "--threads 64 a"),
        ("CPUS_ON_NODE=4 MEM_PER_CPU=100", "a --threads=2 --memory 1G", "a --threads=2 --memory 1G"),
    ] {
        let mut script = Command::new("bash");
        script.env_clear().env("LANDLOOM", "/bin/echo").env("SLURM_ARRAY_TASK_ID", "1");
        for (name, value) in grant.split(' ').filter_map(|variable| variable.split_once('=')) {
            script.env(format!("SLURM_{name}"), value);
        }
        let printed = finish(script.args(["cluster/render.sbatch", "4"]).args(arguments.split(' '))).stdout;
        assert_eq!(printed.trim_end(), format!("render --shard 1/4 {expected}"), "{grant}");
    }
}
