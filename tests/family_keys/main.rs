//! The keys of family behaviour and of the past: what each is read as, and what is refused.

mod borrowing;
#[path = "../common/mod.rs"]
mod common;
mod past;
mod tables;

use common::{Folder, village};
use std::collections::BTreeMap;

/// A village with births, whose `fertility` has these further keys.
fn parents(keys: &str) -> Folder {
    let folder = village(&format!("[fertility]\ntable = 'births.csv'\n{keys}\n"));
    folder.write("scenario.toml", folder.read("scenario.toml").replace("2020", "2004"));
    folder.write("births.csv", "age,rate\n15-44,0.07\n");
    folder
}

/// What `kinsim rates` understood: by year, group and age.
struct Understood {
    values: BTreeMap<(i32, String, u32), f64>,
    warnings: String,
}

impl Understood {
    #[track_caller]
    fn of(folder: &Folder, key: &str) -> Self {
        let warnings = folder.succeed("rates . --out rates").stderr;
        let rows = folder.table("rates/birth_differentials.csv");
        let values = rows.iter().filter(|row| row.text("key") == key).map(|row| {
            let [year, age, value] = ["year", "age", "value"].map(|column| row.number(column));
            ((year as i32, row.text("group").to_owned(), age as u32), value)
        });
        Self { values: values.collect(), warnings }
    }

    #[track_caller]
    fn has(&self, year: i32, group: &str, by_age: &[(u32, f64)]) -> &Self {
        for &(age, expected) in by_age {
            let found = self.values[&(year, group.to_owned(), age)];
            assert!((found - expected).abs() < 1e-9, "{group}, {age}: {found}, not {expected}");
        }
        self
    }
}

/// The scenario that `init` writes from these arguments.
fn resolved(folder: &Folder, from: &str) -> toml::Table {
    let _ = std::fs::remove_dir_all(folder.path("copy"));
    folder.succeed(&format!("init copy --from {from}"));
    folder.read("copy/scenario.toml").parse().unwrap()
}

#[test]
fn families_last_by_default_and_part_slowly_where_nobody_marries() {
    let folder = parents("");
    let said = folder.succeed("check .").stdout;
    assert!(said.ends_with("lasting: unmarried parents part at 0.02 a year and marry at 0.\n"));
    let said = folder.succeed("check . --set marriage.extends=ssa-1997").stdout;
    assert!(said.contains("part at 0.11 a year and marry at 0.11"), "{said}");
    let stated =
        toml::toml! { model = "lasting" parting = 0.02 marrying = 0.11 age_gap_decline = 0.05 };
    assert_eq!(resolved(&folder, ".")["families"], stated.into());
    folder.succeed("rates . --out rates");
    assert!(!folder.path("rates/birth_differentials.csv").exists());
}

#[test]
fn the_plain_scenario_has_no_family_behaviour() {
    let said = Folder::new().succeed("check ssa-1997-plain --to 1995").stdout;
    assert!(said.ends_with("Families are independent.\n"), "{said}");
}

#[test]
fn values_by_age_are_interpolated_and_held() {
    let folder = parents(
        "by_marital = { single = { 20 = 0.4, 30 = 0.2 }, divorced = 0.5, linked = { 25 = 2 } }",
    );
    Understood::of(&folder, "by_marital")
        .has(2000, "single", &[(15, 0.4), (20, 0.4), (24, 0.32), (30, 0.2), (45, 0.2)])
        .has(2000, "single_cohabiting", &[(24, 0.32)])
        .has(2000, "divorced", &[(24, 0.5)])
        .has(2000, "married", &[(24, 1.0)])
        .has(2000, "linked", &[(15, 2.0), (40, 2.0)]);
    let folder = parents("by_parity = [1, { 20 = 3, 40 = 1 }, 0]");
    let read = Understood::of(&folder, "by_parity");
    read.has(2000, "0", &[(30, 1.0)]).has(2000, "1", &[(25, 2.5)]).has(2000, "2", &[(30, 0.0)]);
    assert!(read.values.keys().all(|key| key.0 == 2000), "every year is alike");
}

#[test]
fn twins_are_a_number_a_series_or_by_age() {
    let read = |value: &str| Understood::of(&parents(&format!("twins = {value}")), "twins");
    read("0.016").has(2000, "", &[(20, 0.016), (40, 0.016)]);
    read("{ 2000 = 0.01, 2004 = 0.03 }").has(2001, "", &[(30, 0.015)]);
    read("{ 20 = 0.01, 40 = 0.03 }").has(2000, "", &[(25, 0.015)]);
    assert!(read("0.5").warnings.contains("a share, not a percentage"));
}

#[test]
fn keys_that_make_no_sense_are_refused() {
    let folder = parents("");
    let long = format!("fertility.by_interval=[{}1]", "1,".repeat(120));
    for (setting, cause) in [
        ("families.model=stable", "must be \"lasting\" or \"independent\""),
        ("families=false", "cannot be switched off"),
        ("families.parting=11", "`families.parting` must be a number from 0 to 5"),
        ("families.marrying=-0.1", "from 0 to 5"),
        ("families.age_gap_decline=5", "from 0 to 1"),
        ("families.partng=0.1", "did you mean `parting`"),
        ("families.extends=ssa-1979", "no such file or built-in"),
        ("fertility.variance=-1", "`fertility.variance` must be a number from 0 to 10"),
        ("fertility.variance=nan", "from 0 to 10"),
        ("fertility.inheritance=1.2", "from 0 to 1"),
        ("mortality.frailty=inf", "from 0 to 10"),
        ("fertility.twins=1.6", "from 0 to 1"),
        ("fertility.twins={2000=2}", "from 0 to 1"),
        ("fertility.twins={20=0.01,2000=0.02}", "single ages"),
        ("fertility.by_interval=[]", "a list of numbers"),
        ("fertility.by_interval=[1,0]", "must end above zero"),
        ("fertility.by_interval=[0,0]", "above zero for some year"),
        (&long, "at most 120"),
        ("fertility.by_parity=[0,1]", "no woman has a first child"),
        ("fertility.by_parity=[1,-1]", "each entry a number, zero or more"),
        ("fertility.by_parity=[1,{}]", "single ages"),
        ("fertility.by_parity=2", "a list of 1 to 120 numbers, or a table"),
        ("fertility.by_marital.single={2000=1}", "single ages"),
        ("fertility.by_marital.linked={20=-1}", "zero or more at each age"),
        ("fertility.by_marital={single=0,married=0,widowed=0,divorced=0,linked=1}", "some status"),
        ("mortality.after_widowing=[1.5,0]", "each entry a number above zero"),
        ("mortality.after_widowing=1.5", "a list of numbers"),
        ("divorce={extends='ssa-1997',by_duration=[0]}", "above zero for some year"),
    ] {
        folder.refuse(&format!("check . --set {setting}"), cause);
    }
    let said = folder.succeed("check . --set fertility.inheritance=0.3").stderr;
    assert!(said.contains("no effect without a `variance`"), "{said}");
}
