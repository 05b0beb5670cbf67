//! `families.extends`.

use crate::common::{Folder, village};
use crate::{parents, resolved};

const LENDER: &str = "extends = 'ssa-1997-plain'\nfamilies = { model = 'lasting', parting = 0.2 }\n\
    mortality = { frailty = 0.3, scale = 2 }\ndivorce.by_duration = [0.5, 2, 1]\n\
    [fertility]\nby_parity = 'parity.csv'\nby_marital = { single = 0.3, linked = { 20 = 1, 30 = 0.8 } }\n\
    twins = 0.02\nvariance = 0.1\nboys_per_girl = 1.2\n";

fn lend(folder: Folder) -> Folder {
    folder.write("lender/scenario.toml", LENDER);
    folder.write("lender/parity.csv", "parity,relative\n0,1\n1,2\n");
    folder
}

#[test]
fn family_keys_are_borrowed_under_the_own_and_nothing_else_is() {
    let own =
        "twins = 0.01\nvariance = false\nby_marital.single = 0.4\n[families]\nextends = 'lender'";
    let folder = lend(parents(own));
    let keys = resolved(&folder, ".");
    let number = |section: &str, key: &str| keys[section].get(key).and_then(|it| it.as_float());
    assert_eq!(number("families", "parting"), Some(0.2));
    assert_eq!(
        [number("mortality", "frailty"), number("mortality", "scale")],
        [0.3, 1.0].map(Some)
    );
    assert_eq!(number("fertility", "boys_per_girl"), Some(1.048));
    assert_eq!([number("fertility", "twins"), number("fertility", "variance")], [Some(0.01), None]);
    let by_marital = &keys["fertility"]["by_marital"];
    assert_eq!([&by_marital["single"], &by_marital["linked"]["30"]], [&0.4.into(), &0.8.into()]);
    assert!(!keys.contains_key("divorce"), "a borrowed key does not start a process");

    // Neither the copy nor a run's own needs the lender.
    folder.succeed("run . --agents 200 --out run");
    let understood = folder.succeed("rates . --out before").stdout.replace("before", "after");
    std::fs::remove_dir_all(folder.path("lender")).unwrap();
    assert_eq!(folder.succeed("rates copy --out after").stdout, understood);
    let read = |name| folder.read(&format!("{name}/birth_differentials.csv"));
    assert_eq!(read("before"), read("after"));
    assert_eq!(resolved(&folder, "run"), {
        let mut keys = keys.clone();
        keys["description"] = resolved(&folder, "run")["description"].clone();
        keys
    });
}

#[test]
fn borrowed_behaviour_replaces_the_inherited() {
    let folder = lend(parents("by_interval = [0.5, 1]"));
    folder.write(
        "child.toml",
        "extends = 'scenario.toml'\nfamilies.extends = 'lender'\ndivorce.extends = 'ssa-1997'\n",
    );
    let keys = resolved(&folder, "child.toml");
    assert!(keys["fertility"].get("by_interval").is_none());
    assert_eq!(keys["divorce"]["by_duration"].as_array().unwrap().len(), 3);
    let said = folder.succeed("check child.toml --set families.extends=ssa-1997-plain").stdout;
    assert!(said.ends_with("Families are independent.\n"), "{said}");
}

#[test]
fn borrowing_neither_adds_nor_removes_a_process() {
    let folder = lend(village("families.extends = 'lender'\n"));
    assert!(!resolved(&folder, ".").contains_key("fertility"));
    folder.write("off.toml", "extends = 'lender'\nfertility = false\n");
    let keys = resolved(&folder, "lender --to 1995 --set families.extends=off.toml");
    assert!(keys["fertility"].get("table").is_some() && keys["fertility"].get("twins").is_none());
    folder.write("off.toml", "extends = 'lender'\nmortality = false\nfamilies.extends = 'lender'");
    folder.refuse("check off.toml", "`mortality` is required");
}

#[test]
fn stated_values_and_a_table_replace_each_other() {
    let folder = parents("by_marital = { file = 't.csv' }");
    folder.write("t.csv", "married,unmarried\n1,0.3\n");
    let keys = resolved(&folder, ". --set fertility.by_marital={single=0.5}");
    assert_eq!(keys["fertility"]["by_marital"]["single"], 0.5.into());
    let again = "copy --set fertility.by_marital=t.csv";
    folder.succeed(&format!("init again --from {again}"));
    assert!(folder.read("again/scenario.toml").contains("by_marital = \"t.csv\""));
}
