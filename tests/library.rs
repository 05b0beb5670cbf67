//! The public interface, as another crate would use it.

mod common;
mod worlds;

use common::{Folder, village};
use kinsim::{
    ColumnType, Destination, ErrorKind, Format, Model, Options, Outcome, Overrides, Results,
    Scenario, Watch,
};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use worlds::assert_same_bytes;

const SAME_SEX: &str = "{share_of_boys=0.02,share_of_girls=0.04,share_of_couples=0.01}";

fn us(overrides: Overrides) -> Model {
    Model::new(Scenario::load_with("ssa-1997", &overrides.to(1998)).unwrap()).unwrap()
}

#[test]
fn the_library_writes_the_commands_bytes_and_reads_back_its_own_tables() {
    let folder = Folder::new();
    let overrides = Overrides::default().set("same_sex", SAME_SEX).set("children", "{}");
    let model = us(overrides.set("uncertainty.fertility.sd", 0.02));
    let flags = format!(
        "--to 1998 --set same_sex={SAME_SEX} --set children={{}} --set uncertainty.fertility.sd=0.02"
    );
    let options = Options::default().agents(6_000).seed(4).replications(2).kin_every(2);
    let run =
        format!("run {flags} --agents 6k --seed 4 --replications 2 --kin-every 2 --histories");
    let all = [
        (model.project(), format!("project {flags}")),
        (model.simulate(&options.histories(Format::Csv)), format!("{run} csv")),
        (model.simulate(&options.histories(Format::Parquet)), format!("{run} parquet")),
    ];
    for (results, command) in &all {
        let results = results.as_ref().unwrap();
        results.write(Destination::new(folder.path("library")).force(true)).unwrap();
        folder.succeed(&format!("{command} --out command --force"));
        assert_same_bytes(&folder, "library", "command");

        let stored = Results::open(folder.path("command")).unwrap();
        assert!(stored.table_names().eq(results.table_names()));
        for name in results.table_names() {
            assert!(stored.table(name).unwrap() == results.table(name).unwrap(), "{name}");
        }
        assert_eq!((stored.verdict(), stored.notes()), (results.verdict(), results.notes()));
        stored.write(Destination::new(folder.path("copy")).force(true)).unwrap();
        assert_same_bytes(&folder, "copy", "command");
    }
    for name in
        ["histories/persons", "histories/unions", "histories/others", "histories/other_links"]
    {
        let [csv, parquet] = [1, 2].map(|run| all[run].0.as_ref().unwrap().table(name).unwrap());
        let fewest = if name == "histories/others" { 1_000 } else { 2_000 };
        assert!(csv == parquet && csv.len() > fewest);
    }
}

#[test]
fn tables_are_typed_and_hold_the_survivors_of_a_constant_hazard() {
    let overrides = Overrides::default()
        .table("people.csv", "age,sex,persons\n30,male,1000\n30,female,1000\n")
        .table("deaths.csv", "age,sex,rate\n0+,male,0.02\n0+,female,0.02\n");
    let text = "start_year = 2000\nend_year = 2010\npopulation.table = 'people.csv'\nmortality.table = 'deaths.csv'";
    let model = Model::new(Scenario::from_toml(text, &overrides).unwrap()).unwrap();
    let projection = model.project().unwrap();
    let totals = projection.table("totals").unwrap();
    assert_eq!(totals.column("year").unwrap().integer(10), Some(2010));
    let survivors = totals.column("population").unwrap().number(10).unwrap();
    assert!((survivors - 2000.0 * (-0.2f64).exp()).abs() < 1e-6, "{survivors}");

    let population = projection.table("population").unwrap();
    let types = population.columns().iter().map(|column| column.column_type());
    use ColumnType::{Float64, Int32, Text};
    assert_eq!(Vec::from_iter(types), [Int32, Int32, Text, Text, Float64]);
    assert_eq!(population.column("marital").unwrap().text(0), Some("single"));
    assert!(projection.table("total").unwrap_err().to_string().contains("did you mean `totals`"));
    assert_eq!(projection.verdict(), None);
    let verdict = model.simulate(&Options::default().agents(200_000)).unwrap().verdict();
    assert_eq!(verdict, Some(Outcome::Agrees));
}

#[test]
fn errors_know_their_file_line_and_key() {
    let folder = village("mortality.scale = -1\nmortality.scael = 2\n");
    let path = |name| folder.path(name).display().to_string();
    let error = Scenario::load(path("scenario.toml")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    let places = error
        .split()
        .map(|e| (e.file().unwrap().to_owned(), e.line().unwrap(), e.key().unwrap().to_owned()));
    let at = |line, key: &str| (path("scenario.toml"), line, key.to_owned());
    assert_eq!(Vec::from_iter(places), [at(5, "mortality.scale"), at(6, "mortality.scael")]);

    let folder = village("");
    let load = || Scenario::load(folder.path("")).and_then(Model::new).unwrap_err();
    folder.write("deaths.csv", "age,sex,rate\n0+,male,0.02\n0+,female,often\n");
    assert!(load().file().unwrap().ends_with("deaths.csv") && load().line() == Some(3));
    folder.write("deaths.csv", "");
    assert!(load().file().unwrap().ends_with("deaths.csv") && load().line().is_none());
    std::fs::remove_file(folder.path("deaths.csv")).unwrap();
    assert_eq!((load().line(), load().key()), (Some(4), Some("mortality.table")));
}

#[test]
fn a_run_is_stopped_and_resumed_and_its_folder_gives_its_options() {
    let (folder, model, stop) = (Folder::new(), us(Overrides::default()), AtomicBool::new(false));
    let options = Options::default().agents(5_000).replications(6);
    let watch =
        Watch::default().stop_when(&stop).on_progress(|done, _| stop.store(done >= 2, Relaxed));
    let stopped =
        kinsim::with_threads(1, || model.simulate_to(&options, folder.path("run"), &watch));
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Interrupted);

    let resumed = Destination::new(folder.path("run")).resume(true);
    let watch = Watch::default().on_progress(|done, all| assert!(done >= 2 && all == 6));
    let results = model.simulate_to(&options, resumed, &watch).unwrap();
    let repeat = Model::new(Scenario::load(folder.path("run")).unwrap()).unwrap();
    repeat.simulate(&Options::default()).unwrap().write(folder.path("again")).unwrap();
    assert_same_bytes(&folder, "run", "again");

    results.verify().unwrap();
    folder.write("run/kin.csv", "year\n");
    assert!(results.verify().unwrap_err().file().unwrap().ends_with("kin.csv"));
    assert!(results.write(folder.path("copy")).is_err() && !folder.path("copy").exists());
}

#[test]
fn options_out_of_range_are_refused() {
    let (model, options) = (us(Overrides::default()), Options::default());
    for bad in
        [options.agents(0), options.agents(u64::MAX), options.replications(0), options.kin_every(0)]
    {
        assert_eq!(model.simulate(&bad).unwrap_err().kind(), ErrorKind::Input, "{bad:?}");
    }
    for year in [-5, 1990, i16::MAX] {
        assert!(Scenario::load_with("ssa-1997", &Overrides::default().to(year)).is_err());
    }
}
