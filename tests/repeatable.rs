//! Results depend on the inputs and the seed alone, and a folder is whole or absent.

mod common;
mod worlds;

use common::Folder;
use std::process::{Command, Stdio};
use std::time::Duration;
use worlds::*;

const SMALL: &str = "run --agents 130k --replications 3 --to 2005 --histories csv --set uncertainty.fertility.sd=0.02";

#[test]
fn threads_parts_and_the_folder_itself_give_the_same_bytes() {
    let folder = Folder::new();
    folder.succeed(&format!("{SMALL} --threads 1 --out one"));
    folder.succeed(&format!("{SMALL} --threads 5 --out many"));
    assert_same_bytes(&folder, "one", "many");
    (1..=4).for_each(|part| {
        drop(folder.succeed(&format!("{SMALL} --part {part}/4 --out part{part}")))
    });
    folder.succeed("merge part3 part1 part4 part2 --out merged");
    assert_same_bytes(&folder, "one", "merged");
    folder.succeed("run one --out again");
    assert_same_bytes(&folder, "one", "again");

    folder.succeed(&format!("{SMALL} --seed 2 --part 2/4 --out foreign"));
    let refusal = folder.kinsim("merge part1 part1 foreign part4 --out broken");
    assert_eq!(refusal.status, 2);
    for problem in [
        "part 1/4 is repeated",
        "foreign is from another run",
        "seed differs",
        "part 2/4 is missing",
        "part 3/4 is missing",
    ] {
        assert!(refusal.stderr.contains(problem), "{problem} is not in {}", refusal.stderr);
    }
    folder.succeed("run --agents 1k --to 1995 --part 1/1 --out old");
    folder.write(
        "old/run.json",
        folder.read("old/run.json").replace(env!("CARGO_PKG_VERSION"), "0.0.1"),
    );
    assert!(folder.kinsim("merge old --out broken").stderr.contains("kinsim 0.0.1"));
    folder.write("part2/shards.bin", "cut short");
    assert!(
        folder
            .kinsim("merge part1 part2 part3 part4 --out broken")
            .stderr
            .contains("shards.bin is damaged")
    );
    assert!(!folder.path("broken").exists() && !folder.path("broken.partial").exists());
}

#[test]
fn a_replication_does_not_depend_on_how_many_there_are() {
    let folder = Folder::new();
    let run = "run --agents 5k --to 2000 --set uncertainty.mortality.sd=0.05";
    folder.succeed(&format!("{run} --replications 2 --out two"));
    folder.succeed(&format!("{run} --replications 20 --out twenty"));
    folder.succeed(&format!("{run} --replications 2 --seed 2 --out other"));
    assert!(folder.read("twenty/totals.csv").starts_with(&folder.read("two/totals.csv")));
    assert_ne!(folder.read("two/totals.csv"), folder.read("other/totals.csv"));
}

const LONG: &str = "run --agents 20k --replications 150 --threads 1";

/// Starts a run, and sends it `signal` once it has saved `pieces`.
#[cfg(unix)]
fn interrupt(
    folder: &Folder,
    signal: &str,
    pieces: usize,
) -> (Option<i32>, Vec<std::path::PathBuf>) {
    let saved = || {
        let entries =
            std::fs::read_dir(folder.path("run.partial/saved")).into_iter().flatten().flatten();
        entries
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|e| e == "bin"))
            .collect::<Vec<_>>()
    };
    let mut command = Command::new(env!("CARGO_BIN_EXE_kinsim"));
    command.args(LONG.split(' ')).args(["--resume", "--out", "run"]).current_dir(folder.path(""));
    // A script's background jobs ignore Ctrl-C, and kinsim rightly leaves it so.
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut command, || {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        });
    }
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while saved().len() < pieces {
        assert!(
            child.try_wait().unwrap().is_none(),
            "the run ended before it could be interrupted"
        );
        std::thread::sleep(Duration::from_millis(2));
    }
    Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
    (child.wait().unwrap().code(), saved())
}

#[cfg(unix)]
#[test]
fn a_resumed_run_gives_the_bytes_of_an_unbroken_one() {
    let folder = Folder::new();
    let (status, pieces) = interrupt(&folder, "-KILL", 1);
    assert_eq!(status, None);
    let (status, pieces) = interrupt(&folder, "-INT", pieces.len() + 1);
    assert_eq!(status, Some(3));
    assert!(!folder.path("run").exists());

    for (flags, cause) in [
        ("", "--resume"),
        ("--resume --seed 2", "seed"),
        ("--resume --set divorce.scale=2", "scenario.divorce"),
    ] {
        let refusal = folder.kinsim(&format!("{LONG} --out run {flags}"));
        assert!(refusal.status == 2 && refusal.stderr.contains(cause), "{}", refusal.stderr);
    }
    let mut bytes = std::fs::read(&pieces[0]).unwrap();
    bytes[5000] ^= 1;
    std::fs::write(&pieces[0], bytes).unwrap();

    // A limit on the size of files stands in for a full disk.
    let limited = format!(
        "trap '' XFSZ; ulimit -f 200; exec {} {LONG} --resume --out run",
        env!("CARGO_BIN_EXE_kinsim")
    );
    let full =
        Command::new("sh").args(["-c", &limited]).current_dir(folder.path("")).output().unwrap();
    let said = String::from_utf8_lossy(&full.stderr);
    assert!(
        full.status.code() == Some(3)
            && said.contains("cannot write")
            && said.contains("is damaged"),
        "{said}"
    );
    assert!(!folder.path("run").exists());

    folder.succeed(&format!("{LONG} --resume --out run"));
    folder.succeed(&format!("{LONG} --resume --out run"));
    folder.succeed(&format!("{} --out unbroken", LONG.replace("threads 1", "threads 2")));
    assert_same_bytes(&folder, "run", "unbroken");
    assert!(!folder.path("run.partial").exists());
}

#[test]
fn only_a_kinsim_run_is_ever_replaced() {
    let folder = Folder::new();
    folder
        .write("mine/thesis.txt", "years of work")
        .write("mine/run.json", "{}")
        .write("busy.partial/notes.txt", "also mine");
    for flags in
        ["--out mine", "--out mine --force", "--out mine/thesis.txt --force", "--out busy --force"]
    {
        assert_eq!(folder.kinsim(&format!("project --to 1996 {flags}")).status, 2, "{flags}");
    }
    assert_eq!(
        folder.read("mine/thesis.txt") + &folder.read("busy.partial/notes.txt"),
        "years of workalso mine"
    );

    std::fs::create_dir(folder.path("empty")).unwrap();
    folder.succeed("project --to 1996 --out empty/");
    assert_eq!(folder.kinsim("project --to 1997 --out empty").status, 2);
    folder.write("empty/notes/why.txt", "kept").write("empty/intervals.csv", "mine");
    folder.succeed("project --to 1997 --out empty --force");
    assert_eq!(
        folder.read("empty/notes/why.txt") + &folder.read("empty/intervals.csv"),
        "keptmine"
    );
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("empty", folder.path("link")).unwrap();
        folder.succeed("project --to 1997 --out link/ --force");
        assert!(folder.path("link").is_symlink());
    }
    assert!(Folder::new().kinsim("project --out .").stderr.contains("the working folder"));
    assert_eq!(folder.table("empty/totals.csv").len(), 3);
    (0..2).for_each(|_| drop(folder.succeed("project --to 1996")));
    assert_same_bytes(&folder, "runs/ssa-1997-1", "runs/ssa-1997-2");
}

#[test]
fn histories_and_the_sample_for_kin_change_no_other_table() {
    let folder = Folder::new();
    let run = "run --agents 200k --to 2000 --set fertility.by_parity=[1,2,0.5]";
    folder.succeed(&format!("{run} --kin-agents 1 --out plain"));
    folder.succeed(&format!("{run} --kin-agents full --histories csv --out full"));
    for table in ["totals.csv", "orphanhood.csv", "widowhood.csv", "validation.csv"] {
        assert!(
            folder.read(&format!("plain/{table}")) == folder.read(&format!("full/{table}")),
            "{table}"
        );
    }
}

#[test]
fn notes_name_no_path_of_the_machine() {
    let people = "age,sex,marital,persons\n30,male,married,900\n30,female,married,1000\n";
    let folder = world(
        2001,
        &[("population", people, ""), ("mortality", &constant_mortality(0.01, 0.01), "")],
    );
    folder.succeed(&format!("run {} --agents 1k --out run", folder.path("world.toml").display()));
    let manifest = folder.read("run/run.json");
    assert!(
        manifest.contains("married") && !manifest.contains(folder.path("").to_str().unwrap()),
        "{manifest}"
    );
}
