//! Names that could mean two things, and files that would take all memory.

use crate::assert_says;
use crate::common::Folder;

#[test]
fn a_folder_with_a_built_in_name_is_pointed_out() {
    let folder = Folder::new();
    assert!(!folder.succeed("project --to 1995 --out ssa-1997").stderr.contains("built-in"));
    folder.write("child.toml", "extends = 'ssa-1997'\n");
    for command in [
        "run ssa-1997 --agents 100",
        "project ssa-1997",
        "check ssa-1997",
        "check child.toml",
        "rates ssa-1997",
        "init copy --from ssa-1997",
        "compare ssa-1997 --set-b mortality.scale=0.9 --agents 100 --replications 2",
    ] {
        assert_says(&folder.succeed(&format!("{command} --to 1995")).stderr, "write ./ssa-1997");
    }
    assert!(!folder.succeed("project ./ssa-1997").stderr.contains("built-in"));
}

#[test]
fn deep_or_endless_nesting_is_refused_at_once() {
    let folder = Folder::new();
    let deep = format!("{}1{}", format!("{{{}a=", "a.".repeat(50)).repeat(50), "}".repeat(50));
    let many: String = (0..20_000).map(|key| format!("k{key}{} = 1\n", ".a".repeat(14))).collect();
    folder.write("deep.toml", format!("\ny={deep}")).write("many.toml", many);
    folder.write("header.toml", format!("[{}a]", "a.".repeat(70)));
    folder.refuse("check deep.toml", "deep.toml, line 2: keys and lists are nested over 16 deep");
    folder.refuse("check header.toml", "nested over 16 deep");
    folder.refuse("check many.toml", "limited to 10000 sections");
    folder.refuse(&format!("check ssa-1997 --set mortality.scale={deep}"), "nested over 16 deep");
}
