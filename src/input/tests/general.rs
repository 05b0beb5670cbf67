//! Layouts of no known publisher: what is read by itself, and the keys for the rest.

use super::*;

const PEOPLE: &str = "0-4 male 1; 0-4 female 2; 5+ male 3; 5+ female 4";
const PERSONS: &str = "unit = 'persons'";

fn read_all(keys: &str, files: &[(&str, &str)], schema: &Schema) -> Result<Table> {
    let files: Vec<_> = files.iter().map(|file| (file.0, file.1.as_bytes())).collect();
    read(&entry(keys).unwrap(), schema, &Memory(&files))
}

#[test]
fn languages_and_headers() {
    let dated = "2020 0 male 1; 2020 0 female 2; 2021 0 male 3; 2021 0 female 4";
    all_give(
        &POPULATION,
        &[
            (
                "t",
                "Altersgruppe;Männer;Frauen\n0 bis unter 5 Jahre;1;2\n5 Jahre und älter;3;4",
                PERSONS,
                PEOPLE,
            ),
            (
                "t",
                "Année de naissance;Âge révolu;Nombre d'hommes;Nombre de femmes;Ensemble\n2019;Moins de 5 ans;1;2;3\n2014;5 ans ou plus;3;4;7",
                "",
                PEOPLE,
            ),
            ("t", "Edad;H;M\nDe 0 a 4 años;1;2\n5 y más;3;4", PERSONS, PEOPLE),
            ("t", "edad,sexo,población\n0-4,H,1\n0-4,M,2\n5+,H,3\n5+,M,4", "", PEOPLE),
            ("t", "region,m_0_4,f_0_4,m_5_plus,f_5_plus\nOz,1,2,3,4", PERSONS, PEOPLE),
            ("t", "sex_age,persons\nM_0-4,1\nF_0-4,2\nM_5+,3\nF_5+,4", "", PEOPLE),
            (
                "t",
                "Age,Male,,Female,\n,Number,Percent,Number,Percent\n0-4,1,25.0,2,33.3\n5+,3,75.0,4,66.7",
                "",
                PEOPLE,
            ),
            (
                "t",
                "Age,Male,Female\n(years),(thousands),(thousands)\n0-4,0.001,0.002\n5+,0.003,0.004",
                "",
                PEOPLE,
            ),
            (
                "t",
                "Age,Total,,Urban,\n,Male,Female,Male,Female\n0-4,1,2,0,0\n5+,3,4,1,1",
                PERSONS,
                PEOPLE,
            ),
            ("t", "Age,2020,,2021,\n,Male,Female,Male,Female\n0,1,2,3,4", PERSONS, dated),
            (
                "t",
                "Age,Males 2020,Females 2020,Males 2021,Females 2021\n0,1,2,3 p,4 (e)",
                PERSONS,
                dated,
            ),
            (
                "t",
                "Age,Men,,Women,\n,2020,2021,2020,2021\n0,1,3,2,4",
                PERSONS,
                "2020 0 male 1; 2021 0 male 3; 2020 0 female 2; 2021 0 female 4",
            ),
            ("t", "2020\nAge,Male,Female\n0,1,2\n2021\nAge,Male,Female\n0,3,4", PERSONS, dated),
            ("t", "date,age,male,female\n2019-12-31,0,1,2\n31 December 2020,0,3,4", PERSONS, dated),
            (
                "t",
                "age,persons\nTotal\n0-4,3\nMales\n0-4,1\nFemales\n0-4,2",
                "",
                "0-4 male 1; 0-4 female 2",
            ),
            ("t", "Female population\nage,persons\n0-4,2", "", "0-4 female 2"),
        ],
    );
}

#[test]
fn each_guess_has_a_key() {
    all_give(
        &POPULATION,
        &[
            ("t", "age:sex:persons\n0-4:m:1", "separator = ':'", "0-4 male 1"),
            ("t", "age,sex,persons\n9,m,9\nage,sex,persons\n0-4,m,1", "header = 3", "0-4 male 1"),
            (
                "t",
                "0-4,m,1",
                "header = false; columns = { age = 1, sex = 2, value = 3 }; unit = 'persons'",
                "0-4 male 1",
            ),
            (
                "t",
                "wiek.plec;n\n0-4.m;1",
                "split = '.'; columns = { age = 'wiek', sex = 'plec', value = 'n' }; unit = 'persons'",
                "0-4 male 1",
            ),
            (
                "t",
                "age,sex,persons\nA,1,1\nA,2,2\nB,1,3\nB,2,4\nB,9,7",
                "codes = { age = { A = '0-4', B = '5+' }, sex = { 1 = 'male', 2 = 'female', 9 = 'total' } }",
                PEOPLE,
            ),
            ("t", "age,sex,persons\n0-4,m,1\n,f,2\n5+,m,3\n,f,4", "fill_down = true", PEOPLE),
            ("t", "age,male,female\n0-4,1,2\n5,3,4", "open_last = true; unit = 'persons'", PEOPLE),
            (
                "t",
                "age,male,female\n0-4,1,2\n0+,4,6\n5+,3,4",
                "finest_ages = true; unit = 'persons'",
                PEOPLE,
            ),
            (
                "t",
                "age,male,female\n0-4,0.5,2\n5+,1.5,4\nNot stated,2,0",
                "prorate_unknown = true; unit = 'persons'",
                PEOPLE,
            ),
            (
                "t",
                "sex,0-4,5+,5,sum 2\nm,1,3,9,4",
                "ignore = ['5', 5]; unit = 'persons'",
                "0-4 male 1; 5+ male 3",
            ),
            ("t", "age,sex,persons\n0,m,-", "zero = '-'; year = 2020", "2020 0 male 0"),
            (
                "t",
                "age,sex,2020,2021,2022\n0,m,1,NA,3\n1,m,1,2,3",
                "missing = 'NA'; years = [2021, 2022]; unit = 'persons'",
                "2022 0 male 3; 2022 1 male 3",
            ),
            ("t", "age,persons\n0,10", "male_share = 0.4", "0 male 4; 0 female 6"),
            (
                "t",
                "Age,Mn,,Vr,\n,n,%,n,%\n0-4,1,25.0,2,33.3",
                "columns = { male = 2, female = 4 }; unit = 'persons'",
                "0-4 male 1; 0-4 female 2",
            ),
        ],
    );
    let files = [("m", "wiek;n\n0;1"), ("f", "x,y\n0,0.002")];
    let keys = "male = { file = 'm', columns = { age = 1, value = 2 } }; unit = 'persons'; \
                female = { file = 'f', columns = { value = 'y' }, unit = 'thousands' }";
    assert_eq!(outcome(read_all(keys, &files, &POPULATION)), "0 male 1; 0 female 2");
}

#[test]
fn doubt_is_refused_with_the_key_that_settles_it() {
    for (file, key) in [
        ("age,sex,persons\n0,1,5", "`codes = { sex = { \"1\" = \"male\" } }`"),
        ("age,sex,persons\n999,m,5", "`codes = { age = { 999 = \"total\" } }`"),
        ("age,sex,persons\n0,m,5\n1,m,:\n2,m,5", "line 3: there is no value for age 1"),
        ("age,sex,persons\n0,m,5\n0,f,.", "`zero`"),
        ("age,sex,persons\n0,m,n/a", "`missing`"),
        ("age,sex,persons\n0,m,5 k", "is not a number"),
        ("age,sex,persons\n0,m,5\n,f,5", "`fill_down = true`"),
        ("age,sex,persons\n0-4,m,5\n0,m,5", "`finest_ages = true`"),
        ("age,sex,persons\nunknown,m,5", "`prorate_unknown = true`"),
        ("age,persons\n0,5", "`male_share`"),
        ("age,sex,persons\n0,m,5\n#DIV/0!,m,5", "line 3: `#DIV/0!` is not an age"),
        (",sex,persons\n0-4,m,5\n5-9,m,5\nten,m,5", "line 4: `ten` is not an age"),
        ("age:sex:persons\n0:m:5", "`separator`"),
        // Numbers without a heading may be those of the rows.
        (",male,female\n1,5,5\n2,5,5", "`columns = { age"),
        (
            "Age,Urban,,Rural,\n,Male,Female,Male,Female\n0,1,2,3,4",
            "the values could be in `rural`, `urban`",
        ),
        ("Bevölkerung in 1000\nAlter;Geschlecht;Anzahl\n0;m;5", "the title says \"in 1000\""),
    ] {
        let message = refusal_of(file, "", &POPULATION);
        assert!(message.contains(key), "{file}\n{message}");
    }
    // A first row is never more of the header.
    let one_sex = "age,sex,per_1000\n15-19,male,20\n20-24,male,90";
    assert!(refusal_of(one_sex, "", &GRID).contains("line 1: there is no column `husband_age`"));
    assert!(
        refusal_of("age,rate\n15-24,x\n25-34,1", "", &FERTILITY)
            .contains("line 2: `x` is not a number")
    );
    // Labels that are centred over their columns would give women's rates to men.
    let centred = "Age,,Males,,,Females,\nx,mx,qx,lx,mx,qx,lx\n0,0.1,0.1,9,0.2,0.2,9";
    assert!(refusal_of(centred, "", &MORTALITY).contains("give the columns by number"));
}

#[test]
fn counts_for_both_sexes_are_never_doubled_in_silence() {
    let table =
        read_all("male = 't'; female = 't'", &[("t", "age,persons\n0,5")], &POPULATION).unwrap();
    assert!(table.notes[0].contains("twice as many"));
    let table = read_one("t", "age,sex,persons\n0,total,6", "", &POPULATION).unwrap();
    assert_eq!(rows(&table), ["0 male 3", "0 female 3"]);
    assert!(table.notes[0].contains("both sexes together"));
}

#[test]
fn the_unit_chooses_a_life_tables_column() {
    let two_rows = "Age,Males,,Females,\nx,mx,qx,mx,qx\n0,0.2,0.1,0.4,0.3";
    all_give(
        &MORTALITY,
        &[
            ("t", two_rows, "", "0 male 0.2; 0 female 0.4"),
            ("t", two_rows, "unit = 'qx'", "0 male 0.1; 0 female 0.3"),
            ("t", two_rows, "columns = { value = 'qx' }", "0 male 0.1; 0 female 0.3"),
            (
                "t",
                two_rows,
                "columns = { male = 'Males', female = 'Females' }; unit = 'qx'",
                "0 male 0.1; 0 female 0.3",
            ),
            ("t", "age,sex,mx,qx\n0,m,0.2,0.1", "unit = 'qx'", "0 male 0.1"),
            ("t", "age,mx_male,qx_male\n0,0.2,0.1", "", "0 male 0.2"),
            (
                "t",
                "Âge;Sexe;Quotient de mortalité pour 100 000\n0;Femmes;300",
                "",
                "0 female 0.003",
            ),
        ],
    );
    let forced = read_one(
        "t",
        two_rows,
        "columns = { age = 1, male = 2, female = 4 }; unit = 'qx'",
        &MORTALITY,
    );
    assert!(forced.unwrap().notes[0].contains("its heading says `rate`"));
}

#[test]
fn counts_over_their_exposures() {
    all_give(
        &MORTALITY,
        &[
            ("t", "age,sex,deaths,exposure\n0,m,1,200\n110,m,0,0", "", "0 male 0.005"),
            (
                "t",
                "Age,Deaths,,Population,\n,Male,Female,Male,Female\n0,1,2,10,40",
                "",
                "0 male 0.1; 0 female 0.05",
            ),
            (
                "t",
                "age,sex,D,E\n0,m,1,4",
                "columns = { value = 'D', exposure = 'E' }",
                "0 male 0.25",
            ),
        ],
    );
    all_give(&FERTILITY, &[("t", "age,births,women\n20-24,5,50", "", "20-24 0.1")]);
    assert!(refusal_of("age,sex,deaths\n0,m,1", "", &MORTALITY).contains("`exposure`"));

    // Those at risk are the mean of two new years, in the groups that both tables have.
    let people = "year,age,sex,persons\n2020,20,f,10\n2020,21,f,30\n2020,22+,f,90\n2021,20,f,20\n2021,21,f,40\n2021,22+,f,110\n2020,20,m,7";
    let deaths = "year,age,sex,deaths\n2020,20-21,f,5\n2020,22,f,1\n2020,23+,f,19";
    let files = [("p", people), ("d", deaths), ("b", "year,age,births\n2020,20,3\n2020,21,7")];
    assert_eq!(
        outcome(read_all("file = 'd'; exposure = 'p'", &files, &MORTALITY)),
        "2020 20-21 female 0.1; 2020 22+ female 0.2"
    );
    assert_eq!(
        outcome(read_all("file = 'b'; exposure = 'p'", &files, &FERTILITY)),
        "2020 20 0.2; 2020 21 0.2"
    );
}

#[test]
fn one_list_joins_a_history_and_a_projection() {
    let history = "X, Life tables (period 1x1), Males\nYear Age mx qx ax lx\n2020 50 0.2 0.18 0.5 9\n2021 50 0.3 0.26 0.5 9";
    let future = "year,age,sex,deaths_per_1000_people\n2021,50,male,100\n2022,50,male,500";
    let files = [("h", history), ("f", future)];
    let table = read_all("file = ['h', 'f']", &files, &MORTALITY).unwrap();
    // A chance of one half is a hazard of ln 2.
    assert_eq!(
        rows(&table),
        ["2020 50+ male 0.2", "2021 50+ male 0.3", "2022 50 male 0.693147181"]
    );
    assert!(table.measure == Measure::Rates && table.notes[0].contains("2021 to 2021 give way"));
    let chosen = read_all("file = [{ file = 'h', years = [2020, 2020] }, 'f']", &files, &MORTALITY);
    assert_eq!(rows(&chosen.unwrap())[1], "2021 50 male 0.105360516");
    let same_years = [("h", history), ("f", future.rsplit_once('\n').unwrap().0)];
    assert!(
        outcome(read_all("file = ['h', 'f']", &same_years, &MORTALITY))
            .contains("overlaps age 50+")
    );
}

#[test]
fn archives_and_other_workbooks() {
    let text = b"age,sex,persons\n0-4,male,1.5\n";
    let several = zipped(&[("a/one.csv", text), ("a/two.csv", b"other")]);
    for (bytes, keys) in [
        (gzipped(text), ""),
        (zipped(&[("t.csv", text), ("t_MetaData.csv", b"notes")]), ""),
        (zipped(&[("t.xlsx", &workbook(&[("A", "age|sex|persons\n0-4|male|1.5")]))]), ""),
        (several.clone(), "member = 'one.csv'"),
        (include_bytes!("../../../tests/data/files/people.xls").to_vec(), ""),
        (include_bytes!("../../../tests/data/files/people.ods").to_vec(), ""),
    ] {
        assert_eq!(rows_of(bytes, keys, &POPULATION), ["0-4 male 1.5"]);
    }
    assert!(refusal_of(&several, "", &POPULATION).contains("`member`: `a/one.csv`, `a/two.csv`"));
    assert!(refusal_of(&gzipped(text)[..30], "", &POPULATION).contains("cannot be unpacked"));
}

#[test]
fn too_much_is_refused() {
    // Each part of this archive declares only its own megabyte.
    let bomb = gzipped(&[b'\n'; 1 << 20]).repeat(257);
    assert!(refusal_of(bomb, "", &POPULATION).ends_with("over the limit of 256 MB"));
    let repeated = br#"<table:table><table:table-row table:number-rows-repeated="90000">
        <table:table-cell table:number-columns-repeated="999" office:value="1"/></table:table-row></table:table>"#;
    assert!(
        refusal_of(zipped(&[("content.xml", repeated)]), "", &POPULATION)
            .ends_with("10000000 cells")
    );
    let cell = "7".repeat(3 << 20);
    for file in [
        format!("age,rate\n20,{cell}").into(),
        format!("age,rate\n20,\"{cell}\"").into(),
        workbook(&[("A", &format!("x{cell}"))]),
    ] {
        assert!(refusal_of(file, "", &FERTILITY).ends_with("a cell is over the limit of 1 MB"));
    }
}
