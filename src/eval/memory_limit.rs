//! How much memory this process may use.
//!
//! Control groups are read here because `sysinfo` gives no limit at all when one group on the way to the root lacks
//! the memory controller, and never reads `memory.high`.

use std::fs;
use std::path::{Path, PathBuf};

/// The least of the machine's memory, the limits of its control groups, and `ulimit -v`.
pub fn of_process() -> u64 {
    let machine = sysinfo::System::new().ok().map(|mut system| {
        system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
        system.total_memory()
    });
    let read = |path| String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned();
    let cgroup = cgroup_limit(&read("/proc/self/cgroup"), &read("/proc/self/mountinfo"));
    [machine, cgroup, address_space()].into_iter().flatten().filter(|&bytes| bytes > 0).min().unwrap_or(4 << 30)
}

fn address_space() -> Option<u64> {
    #[cfg(target_os = "linux")]
    return rustix::process::getrlimit(rustix::process::Resource::As).current;
    #[cfg(not(target_os = "linux"))]
    None
}

/// The tightest limit on the process's own group or on any above it, given its `cgroup` and `mountinfo` files.
fn cgroup_limit(groups: &str, mounts: &str) -> Option<u64> {
    mounts.lines().filter_map(|mount| limit_under_mount(groups, mount)).min()
}

fn limit_under_mount(groups: &str, mount: &str) -> Option<u64> {
    let (place, file_system) = mount.split_once(" - ")?;
    let lists = |list: &str, item: &str| list.split(',').any(|listed| listed == item);
    let (controller, files): (_, &[_]) = match file_system.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => ("", &["memory.max", "memory.high"]),
        ["cgroup", _, options] if lists(options, "memory") => ("memory", &["memory.limit_in_bytes"]),
        _ => return None,
    };
    let group = groups.lines().find_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        lists(controllers, controller).then_some(Path::new(group))
    })?;
    let mut paths = place.split(' ').skip(3).map(unescaped);
    let mounted_group = paths.next()?;
    let mount_point = paths.next()?;
    // A container often mounts only its own part of the tree.
    let below = group.strip_prefix(mounted_group).ok()?;
    let limit = |path| fs::read_to_string(path).ok()?.trim().parse().ok();
    let paths = below.ancestors().flat_map(|group| files.iter().map(move |file| group.join(file)));
    paths.filter_map(|path| limit(mount_point.join(path))).min()
}

/// `mountinfo` writes these four characters in octal.
fn unescaped(path: &str) -> PathBuf {
    path.replace(r"\040", " ").replace(r"\011", "\t").replace(r"\012", "\n").replace(r"\134", r"\").into()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    /// The limit of a process in `groups`, where one hierarchy with these files is mounted from the group `root`.
    fn limit(groups: &str, root: &str, file_system: &str, files: &[(&str, &str)]) -> Option<u64> {
        let folder = tempfile::Builder::new().prefix("a b").tempdir().unwrap();
        for (name, content) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{content}\n")).unwrap();
        }
        let point = folder.path().to_str().unwrap().replace(' ', r"\040");
        cgroup_limit(
            groups,
            &format!("1 0 8:1 / / rw - ext4 /dev/a rw\n3 1 0:9 {root} {point} rw shared:4 - {file_system}"),
        )
    }

    #[test]
    fn the_tightest_group_on_the_way_to_the_root_counts() {
        let v2 = "cgroup2 cgroup2 rw";
        let files = [
            ("slurm/memory.max", "900"),
            ("slurm/job/memory.max", "500"),
            ("slurm/job/step/memory.max", "max"),
            ("slurm/other/memory.max", "100"),
            ("unit/memory.high", "300"),
        ];
        assert_eq!(limit("0::/slurm/job/step/task", "/", v2, &files), Some(500));
        assert_eq!(limit("0::/unit", "/", v2, &files), Some(300));
        assert_eq!(limit("0::/", "/", v2, &files), None);
        assert_eq!(limit("0::/", "/", v2, &[("memory.max", "700")]), Some(700));

        let v1 = "cgroup cgroup rw,cpu,memory";
        let groups = "5:pids:/a\n4:cpu,memory:/docker/box/job\n0::/";
        let files = [("memory.limit_in_bytes", "800"), ("job/memory.limit_in_bytes", "9223372036854771712")];
        assert_eq!(limit(groups, "/docker/box", v1, &files), Some(800));
        assert_eq!(limit(groups, "/docker/other", v1, &files), None);
        assert_eq!(limit(groups, "/", v1, &[("docker/box/job/memory.limit_in_bytes", "200")]), Some(200));
    }
}
