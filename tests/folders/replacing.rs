//! `--force`, and being killed while a folder gets its name.

use crate::common::{Folder, village};
use crate::worlds::{assert_same_bytes, files};
use crate::{assert_says, shell};
use std::fs;

const RUN: &str = "run . --agents 100 --to 2001";
const MINE: [&str; 5] =
    ["notes.txt", "children.csv", "macro/mine.xlsx", "scenario/variant.toml", "a/b/c"];

fn add_mine(folder: &Folder, run: &str) {
    MINE.iter().for_each(|name| _ = folder.write(&format!("{run}/{name}"), name));
}

/// `k` holds a run and the user's files, and `expected` what `--force` must make of it.
fn before_force() -> Folder {
    let folder = village("");
    folder.succeed(&format!("{RUN} --replications 2 --histories csv --out k"));
    folder.succeed(&format!("{RUN} --out expected"));
    ["k", "expected"].iter().for_each(|run| add_mine(&folder, run));
    folder
}

#[test]
fn force_removes_what_the_old_run_wrote_and_nothing_else() {
    let folder = before_force();
    folder.succeed(&format!("{RUN} --out k --force"));
    assert_same_bytes(&folder, "k", "expected");
    assert!(!folder.path("k/histories").exists());

    folder.succeed("init k/b --from .");
    folder.succeed("run k/b --agents 100 --out k --force");
    folder.succeed("check k/b");

    let compare = "compare . . --agents 100 --replications 2 --out c --force";
    folder.succeed(compare);
    folder.write("c/a/macro/mine.csv", "mine");
    folder.succeed(compare);
    folder.succeed("project . --out c --force");
    assert!(
        files(&folder.path("c/a")).keys().eq(["macro/mine.csv"]) && !folder.path("c/b").exists()
    );
}

#[test]
fn a_users_file_is_never_written_over() {
    let folder = before_force();
    let before = files(&folder.path("k"));
    folder.refuse("project . --out k --force", "k/children.csv was not written by the earlier run");
    assert!(files(&folder.path("k")) == before);
    fs::rename(folder.path("k/children.csv"), folder.path("k/mine.csv")).unwrap();
    folder.succeed("project . --out k --force");
}

#[cfg(unix)]
#[test]
fn links_are_not_followed_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = before_force();
    fs::rename(folder.path("k/histories"), folder.path("elsewhere")).unwrap();
    symlink("../elsewhere", folder.path("k/histories")).unwrap();
    let modes = [("k", 0o700), ("k/macro", 0o750), ("k/a", 0o555), ("k/scenario", 0o555)];
    for (name, mode) in modes {
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(mode)).unwrap();
    }
    folder.succeed(&format!("{RUN} --out k --force"));
    assert_eq!(files(&folder.path("k/histories")).len(), 8);
    for (name, mode) in &modes[..3] {
        assert_eq!(fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777, *mode);
    }
    assert!(!folder.path("k.partial").exists());
}

#[test]
fn a_swap_that_was_cut_off_is_finished() {
    let started = "mkdir -p k.partial/saved; : > k.partial/kinsim.lock; mv k k.partial/replaced";
    let new = format!("$K {RUN} --out new");
    let states = [
        format!("{new}; {started}; mv new k.partial/folder"),
        format!("{new}; {started}; mv new k"),
        format!(
            "{new}; {started}; mv new k; mv k.partial/replaced/notes.txt k; cp -r k k.partial/folder"
        ),
    ];
    for state in states {
        for flag in ["--force", "--resume"] {
            let folder = before_force();
            assert!(shell(&folder, &state).status.success());
            folder.succeed(&format!("{RUN} --out k {flag}"));
            assert_same_bytes(&folder, "k", "expected");
            assert!(!folder.path("k.partial").exists());
        }
    }
}

#[test]
fn a_kill_at_any_rename_loses_nothing_and_files_are_synced_first() {
    let folder = before_force();
    let trace = "strace -f -o trace -e trace=/^rename,fsync";
    if !shell(&folder, &format!("cp -r k old; {trace} true")).status.success() {
        return eprintln!("strace is not at hand, so no kinsim was killed");
    }
    let force = format!("{RUN} --out k --force --threads 1");
    for kill in 1.. {
        let inject = format!("-e inject=/^rename:error=EIO:signal=KILL:when={kill}");
        if shell(&folder, &format!("rm -r k; cp -r old k; {trace} {inject} $K {force}"))
            .status
            .success()
        {
            assert!(kill > 3 + MINE.len());
            break;
        }
        folder.succeed(&force);
        assert_same_bytes(&folder, "k", "expected");
        assert!(!folder.path("k.partial").exists());
    }
    let trace = folder.read("trace");
    let syncs = trace[..trace.find("k.partial/replaced").unwrap()].matches("fsync(").count();
    assert!(syncs >= files(&folder.path("k")).len() - MINE.len());
}

#[test]
fn a_killed_command_leaves_no_table_cut_off() {
    let folder = Folder::new();
    fs::create_dir(folder.path("empty")).unwrap();
    for (command, name) in
        [("rates ssa-1997 --to 1996 --out", "rates"), ("init", "copy"), ("init", "empty")]
    {
        assert!(
            !shell(&folder, &format!("ulimit -f 4; exec $K {command} {name}")).status.success()
        );
        assert!(!folder.path(&format!("{name}/couples.csv")).exists());
        folder.succeed(&format!("{command} {name}"));
        assert!(folder.read(&format!("{name}/couples.csv")).len() > 4096);
        assert!(files(&folder.path(name)).keys().all(|file| !file.starts_with('.')));
        assert_says(&folder.kinsim(&format!("{command} {name}")).stderr, "is not empty");
    }
    Folder::new().succeed("init .");
}
