//! The process groups that a command's descendants have started, which a signal to its own group misses.

use rustix::process::Pid;

struct ProcessEntry {
    id: i32,
    parent: i32,
    group: i32,
}

/// Returns the groups of `group`'s members' descendants. Call it before any signal, because a process
/// whose parent has ended is no longer known as a descendant.
pub fn groups_below(group: Pid) -> Vec<Pid> {
    let all = processes();
    let own_group = rustix::process::getpgrp().as_raw_pid();
    let mut found: Vec<&ProcessEntry> =
        all.iter().filter(|it| it.group == group.as_raw_pid()).collect();
    let mut searched = 0;
    while let Some(parent) = found.get(searched).map(|it| it.id) {
        let is_new =
            |it: &&ProcessEntry| it.parent == parent && found.iter().all(|known| known.id != it.id);
        let children: Vec<&ProcessEntry> = all.iter().filter(is_new).collect();
        found.extend(children);
        searched += 1;
    }
    let mut groups: Vec<i32> = found
        .iter()
        .map(|it| it.group)
        .filter(|id| *id > 1 && ![group.as_raw_pid(), own_group].contains(id))
        .collect();
    groups.sort_unstable();
    groups.dedup();
    groups.into_iter().filter_map(Pid::from_raw).collect()
}

#[cfg(target_os = "linux")]
fn processes() -> Vec<ProcessEntry> {
    let read = |entry: std::fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let stat = std::fs::read(entry.path().join("stat")).ok()?;
        // The name may hold anything. After it come the state, the parent and the group.
        let stat = String::from_utf8_lossy(&stat);
        let mut fields = stat.rsplit_once(')')?.1.split_whitespace().skip(1);
        Some(ProcessEntry {
            id,
            parent: fields.next()?.parse().ok()?,
            group: fields.next()?.parse().ok()?,
        })
    };
    std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(read).collect()
}

#[cfg(not(target_os = "linux"))]
fn processes() -> Vec<ProcessEntry> {
    let read = |line: &str| {
        let mut numbers = line.split_whitespace().map(|field| field.parse().ok());
        Some(ProcessEntry {
            id: numbers.next()??,
            parent: numbers.next()??,
            group: numbers.next()??,
        })
    };
    let listed = std::process::Command::new("ps")
        .args(["-A", "-o", "pid=", "-o", "ppid=", "-o", "pgid="])
        .output();
    let text = listed.map(|output| output.stdout).unwrap_or_default();
    String::from_utf8_lossy(&text).lines().filter_map(read).collect()
}
