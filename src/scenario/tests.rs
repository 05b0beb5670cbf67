//! Tests of layering, errors and bundles, and the scratch scenario that other unit tests use.

use super::*;
use std::fs;

const SMALLEST: &str = "start_year = 2000\nend_year = 2010\n\
    [population]\ntable = 'population.csv'\n[mortality]\ntable = 'mortality.csv'\n";

/// A folder with a small scenario, to which a test adds sections and tables.
pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    /// `more` follows the keys of `[mortality]`, from line 7.
    pub fn new(more: &str) -> Self {
        Self(tempfile::tempdir().unwrap())
            .with("scenario.toml", &format!("{SMALLEST}{more}"))
            .with("population.csv", "age,sex,persons\n20-39,male,2000\n20-39,female,2000\n")
            .with("mortality.csv", "age,sex,rate\n0+,male,0.02\n0+,female,0.02\n")
    }

    pub fn with(self, file: &str, text: &str) -> Self {
        let path = self.0.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        self
    }

    pub fn load(&self, set: &[&str]) -> Result<Scenario> {
        Scenario::load(self.0.path().to_str().unwrap(), &setting(set))
    }
}

pub(crate) fn setting(set: &[&str]) -> LoadOptions {
    LoadOptions { set: set.iter().map(|&text| text.into()).collect(), ..LoadOptions::default() }
}

#[track_caller]
pub(crate) fn assert_refused<T>(result: Result<T>, expected: &[&str]) {
    let message = result.err().expect("it should be refused").to_string();
    for part in expected {
        assert!(message.contains(part), "{part:?} is not in:\n{message}");
    }
}

#[test]
fn every_bad_key_is_reported_with_its_line() {
    let scratch =
        Scratch::new("scael = 2\nscale = -1\n[divorce]\ntable = 'absent.csv'\n[marriage]\n");
    assert_refused(
        scratch.load(&["end_year=1999", "fertilty.scale=2"]),
        &[
            "scenario.toml, line 7: unknown key `mortality.scael`; did you mean `scale`?",
            "line 8: `mortality.scale` must be a number, zero or more, not -1",
            "line 10: ",
            "absent.csv: there is no such file",
            "line 11: `marriage.table` is required",
            "--set end_year=1999: `end_year` is 1999, before the start in 2000",
            "--set fertilty.scale=2: unknown key `fertilty`; did you mean `fertility`?",
        ],
    );
    assert_refused(Scratch::new("scale = \n").load(&[]), &["line 7: this is not valid TOML"]);
    assert_refused(Scratch::new("").load(&["mortality.scale=nan"]), &["must be a number"]);
    assert_refused(Scratch::new("").load(&["mortality.scale=1e308"]), &["no larger than"]);
    assert_refused(Scratch::new("").load(&["end_year=4000"]), &["limited to 2000 years"]);
    assert_refused(Scratch::new("").load(&["mortality=false"]), &["`mortality` is required"]);
}

#[test]
fn a_later_format_is_refused_before_its_keys_are_judged() {
    let scratch = Scratch::new("").with("scenario.toml", "format = 2\nnovelty = 1\n");
    let error = scratch.load(&[]).unwrap_err();
    assert_eq!(error.problems().len(), 1);
    assert!(error.to_string().contains("line 1: this scenario has format 2"));
}

#[test]
fn paths_belong_to_the_file_that_names_them() {
    let scratch = Scratch::new("")
        .with("base/parent.toml", &format!("name = 'parent'\n{SMALLEST}scale = 3\n"))
        .with("base/population.csv", "the parent's")
        .with("scenario.toml", "extends = 'base/parent.toml'\nmortality.table = 'mortality.csv'\n");
    let scenario = scratch.load(&[]).unwrap();
    assert_eq!(scenario.bundle().files["population.csv"], b"the parent's");
    assert!(matches!(scenario.mortality.scale, Series::Constant(3.0)));
    assert_eq!(scenario.name, "scenario");
}

#[test]
fn cycles_and_long_chains_are_refused() {
    let cycle = Scratch::new("")
        .with("scenario.toml", "extends = 'a/b.toml'")
        .with("a/b.toml", "\nextends = '../scenario.toml'");
    assert_refused(cycle.load(&[]), &["b.toml, line 2: a cycle"]);
    let link = |chain: Scratch, n| chain.with(&format!("{n}"), &format!("extends = '{}'", n + 1));
    let chain = (0..40).fold(Scratch::new("").with("scenario.toml", "extends = '0'"), link);
    assert_refused(chain.load(&[]), &["limit of 32 levels"]);
}

#[test]
fn a_new_table_drops_what_described_the_old_one() {
    let text =
        "extends = 'ssa-1997-high'\nmigration.table = 'population.csv'\nmarriage.scale = 2\n";
    let scenario = Scratch::new("").with("scenario.toml", text).load(&[]).unwrap();
    assert!(scenario.migration.unwrap().total.is_none());
    assert!(scenario.marriage.unwrap().levels.is_some());
}

#[test]
fn a_section_can_be_borrowed_or_switched_off() {
    let scenario = Scratch::new("[divorce]\nextends = 'ssa-1997'\nscale = 2\n").load(&[]).unwrap();
    assert!(scenario.marriage.is_none());
    assert!(
        scenario.divorce.is_some_and(
            |keys| keys.levels.is_some() && matches!(keys.scale, Series::Constant(2.0))
        )
    );

    let off = setting(&["migration=false", "mortality.by_marital=false"]);
    let scenario = Scenario::load("ssa-1997", &off).unwrap();
    assert!(scenario.migration.is_none() && scenario.mortality.by_marital.is_none());
    assert!(scenario.inputs().iter().all(|input| !input.name.starts_with("migration")));
}

#[test]
fn a_bundle_reads_back_the_same_and_names_no_path() {
    let scratch = Scratch::new(
        "[fertility]\ntable = 'other/mortality.csv'\ntotal_fertility = { 2000 = 2, 2005 = 1.5 }\n\
         by_marital.single = 0.5\n[marriage]\nextends = 'ssa-1997'\n",
    )
    .with("other/mortality.csv", "abc");
    let set = ["description='''two\nlines, \"quoted\"'''", "fertility.total_fertility.2009=1"];
    let scenario = scratch.load(&set).unwrap();
    assert_eq!(scenario.resolved()["fertility"]["total_fertility"].as_object().unwrap().len(), 3);
    // The test vector of FIPS 180.
    let abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    assert_eq!(scenario.inputs()[0], Input { name: "2-mortality.csv".into(), sha256: abc.into() });

    let bundle = scenario.bundle();
    assert!(!bundle.scenario.contains("other/") && !bundle.scenario.contains("seeds/"));
    let folder = tempfile::tempdir().unwrap();
    bundle.write(folder.path()).unwrap();
    let from_disk = Scenario::load(folder.path().to_str().unwrap(), &setting(&[])).unwrap();
    for copy in [from_disk, Scenario::from_bundle(&bundle, &setting(&[])).unwrap()] {
        assert_eq!(copy.resolved(), scenario.resolved());
        assert_eq!(copy.bundle(), bundle);
    }
}

#[test]
fn a_bundle_stays_inside_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let bundle = Bundle { scenario: SMALLEST.into(), files: [("../x".into(), vec![])].into() };
    assert_refused(bundle.write(&folder.path().join("in")), &["cannot name a table"]);
    assert_refused(Scenario::from_bundle(&bundle, &setting(&[])), &["the bundle has no such file"]);
}
