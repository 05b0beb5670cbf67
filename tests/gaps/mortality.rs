//! Life tables that end or start early, and causes of death.

use super::{assert_near, case, checked, sound};

const MEN: &str = "life expectancy, male";

/// The table is that of a Gompertz-Makeham law, whose life expectancy is 85.58. From age 95 the
/// extension rises more slowly than that law, as real mortality does, which adds 0.12 years.
#[test]
fn the_last_qx_of_an_abridged_life_table_is_not_certain_death_at_its_first_age() {
    let folder = case("open-group-qx");
    assert_near(
        checked(&folder.is_silent("--set mortality.table=same_as_mx.csv"), MEN)[0],
        85.58,
        0.01,
    );
    assert_near(checked(&folder.warns("", "a qx of 1 at ages 85+"), MEN)[0], 85.58, 0.15);

    let table = folder.read("mortality.csv");
    folder.write("mortality.csv", table.replace("85+", "85-89"));
    assert_near(checked(&folder.warns("", "a qx of 1 at ages 85-89"), MEN)[0], 85.58, 0.15);
    folder.write("mortality.csv", table.replace("85+", "85"));
    folder.warns("", "everyone who reaches 85 dies");
    folder.write("mortality.csv", table.replace("qx", "probability"));
    folder.warns("", "everyone who reaches 85 dies");
    folder.edit("same_as_mx.csv", |cells| (cells[0] != "85+").then(|| cells.join(",")));
    folder.warns("--set mortality.table=same_as_mx.csv", "ages stop at 80-84");
}

#[test]
fn adults_need_no_childrens_mortality_until_there_are_children() {
    let folder = case("adults-only-mortality");
    assert_eq!(checked(&folder.warns("", "it starts at age 20"), "population")[0], 120_000.0);
    folder.succeed("run . --agents 5k --out adults");
    let whole = folder.read("mortality.csv") + "0-19,M,0.001\n0-19,F,0.001\n";
    folder
        .write("whole.csv", whole)
        .succeed("project . --set mortality.table=whole.csv --out whole");
    let deaths = |run: &str| folder.table(&format!("{run}/totals.csv"))[19].number("deaths");
    assert_near(deaths("adults/macro"), deaths("whole"), 1e-6);

    folder.write("births.csv", "age,rate\n20-39,0.1\n");
    folder
        .write("adult.csv", "age,sex,persons\n20,M,5\n")
        .write("young.csv", "age,sex,persons\n19,M,5\n");
    folder.succeed("check . --set migration.table=adult.csv");
    for key in [
        "fertility.table=births.csv",
        "migration.table=young.csv",
        "population.table=young.csv",
        "mortality.life_expectancy.male=80",
    ] {
        folder.refuse(&format!("check . --set {key}"), "mortality starts at 20, not 0");
    }
}

#[test]
fn a_population_of_women_needs_no_mens_mortality_until_boys_are_born() {
    let folder = sound();
    for table in ["population.csv", "mortality.csv"] {
        folder.keep(table, |_, sex| sex == "female");
    }
    folder.refuse("check .", "there is no male mortality");
    folder.warns("--set fertility.boys_per_girl=0", "nobody is male");
    folder.succeed("run . --agents 5k --set fertility.boys_per_girl=0 --out women");
}

#[test]
fn a_year_of_mortality_that_lacks_a_sex_is_named() {
    let years = |_, cells: &[&str]| if cells[1] == "male" { vec![2025, 2030] } else { vec![2025] };
    sound().date("mortality.csv", years).warns("", "2030 has no female rates");
}

#[test]
fn a_cause_has_no_deaths_where_it_has_no_row() {
    let folder = case("cause-at-some-ages");
    let full = folder.succeed("check . --set mortality.reductions.causes=full_share.csv");
    assert!(!full.stderr.contains("share.csv"), "{}", full.stderr);
    let sparse = folder.warns("", "`infancy` has no row for males aged 1");
    assert_eq!(checked(&sparse, MEN), checked(&full.stdout, MEN));
    assert_eq!(checked(&sparse, MEN)[1], 72.90);
}

#[test]
fn a_cause_of_one_sex_leaves_the_other_alone() {
    let folder = case("cause-at-some-ages");
    folder.write("sparse_share.csv", "sex,cause,share\nF,ovary,0.5\nF,other,0.5\nM,other,1\n");
    folder.write("u.csv", "sex,cause,percent_per_year\nF,ovary,3\nF,other,0\nM,other,0\n");
    let report = folder.warns("--to 2005", "`ovary` has no row for males");
    let [men, women] = [MEN, "life expectancy, female"].map(|label| checked(&report, label));
    assert!(men[1] == men[0] && women[1] > women[0] + 1.0);
}

#[test]
fn gaps_in_causes_and_reductions_are_named() {
    for (file, table, warning) in [
        ("full_share.csv", "cause,share\nother,0.4\ninfancy,0.3\n", "add up to 0.700"),
        ("full_share.csv", "cause,share\nother,1\n", "`infancy` is not among the `causes`"),
        ("full_share.csv", "age,cause,share\n0-64,other,1\n", "only ages 0-64 for males"),
        ("full_share.csv", "age,cause,deaths\n0,infancy,5\n0+,other,90\n", "the same groups"),
        ("u.csv", "age,percent_per_year\n65+,1\n", "only ages 65+ for all causes"),
    ] {
        let flags = "--to 1997 --set mortality.reductions.causes=full_share.csv";
        case("cause-at-some-ages").write(file, table).warns(flags, warning);
    }
}

#[test]
fn differentials_for_few_ages_are_named() {
    let rows =
        ["single", "married", "widowed", "divorced"].map(|status| format!("65+,{status},1\n"));
    let folder = sound();
    folder.write("by.csv", format!("age,marital,relative\n{}", rows.concat()));
    folder.warns("--set mortality.by_marital=by.csv", "only ages 65+ for male and single");
}
