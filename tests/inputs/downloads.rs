//! `kinsim init --downloads` on invented figures in Eurostat's layout and in plain tables.

use crate::common::Folder;
use crate::figures;

/// Two countries, where Belgium's figures are `rows` and Italy's are all 1.
fn eurostat(keys: &str, rows: &[(&str, f64)]) -> String {
    let lines =
        rows.iter().map(|(key, value)| format!("{key},BE\t{value}\t{value} p\n{key},IT\t1\t1\n"));
    format!("{keys},geo\\TIME_PERIOD\t2020 \t2021 \n{}", lines.collect::<String>())
}

fn downloads() -> Folder {
    let folder = Folder::new();
    let by_sex = |young, old| {
        [("NR,F,Y_LT40", young), ("NR,F,Y_OPEN", old), ("NR,M,Y_LT40", young), ("NR,M,Y_OPEN", old)]
    };
    folder.write("in/estat_demo_pjan.tsv", eurostat("unit,sex,age", &by_sex(4000.0, 3000.0)));
    folder.write("in/more/estat_demo_magec.tsv", eurostat("unit,sex,age", &by_sex(80.0, 60.0)));
    folder.write(
        "in/estat_demo_frate.tsv",
        eurostat("unit,age,agedef", &[("NR,Y20-39,COMPLET", 0.1)]),
    );
    folder.write("in/guide.pdf", "%PDF-1.7");
    folder
}

#[test]
fn a_folder_of_downloads_becomes_a_scenario_that_stands_alone() {
    let folder = downloads();
    let said = folder.succeed("init be --downloads in --country Belgium --to 2022").stdout;
    for line in [
        "estat_demo_pjan.tsv: population, Belgium, 2020 to 2021 (Eurostat)",
        "magec.tsv: deaths,",
        "guide.pdf: not read: this is a PDF",
    ] {
        assert!(said.contains(line), "{said}");
    }
    std::fs::remove_dir_all(folder.path("in")).unwrap();
    let checked = folder.succeed("check be").stdout;
    assert!(checked.starts_with("be, 2020 to 2022"), "{checked}");
    assert_eq!(figures(&checked, "population")[0], 14_000.0);
    assert_eq!(figures(&checked, "total fertility")[0], 2.0);
    // Deaths are 2% of the people in both groups, and the life table closes at 120.
    let expected = (1.0 - (-2.4_f64).exp()) / 0.02;
    assert!((figures(&checked, "life expectancy, male")[0] - expected).abs() < 0.5, "{checked}");
}

#[test]
fn what_is_missing_or_unclear_is_said_and_nothing_is_written() {
    let folder = downloads();
    assert!(folder.kinsim("init be --downloads in").stdout.contains("`country = \"BE\"`"));
    folder.refuse("init be --downloads in --country Spain", "no table of population for Spain");
    folder.refuse("init be --downloads nowhere", "cannot read the folder");
    std::fs::remove_file(folder.path("in/estat_demo_frate.tsv")).unwrap();
    folder.refuse("init be --downloads in --country BE", "humanfertility.org");
    // Another country's rates do not stand in.
    folder.write(
        "in/ESTasfrRR.txt",
        "Estonia, Period fertility rates\nLast modified: 2020\nYear Age ASFR\n2020 25 0.1\n",
    );
    folder.refuse("init be --downloads in --country BE", "no table of fertility");
    folder.write(
        "in/ITAasfrRR.txt",
        "Italy, Period fertility rates\nLast modified: 2020\nYear Age ASFR\n2020 25 0.1\n",
    );
    folder.refuse("init be --downloads in", "several countries (Estonia, Italy)");
    assert!(!folder.path("be").exists());
}
