//! Files as people save them give the same table as clean ones.

use super::*;

const CLEAN: &str =
    "age,sex,marital,persons\n5-9,male,single,1234.5\n100+,female,widowed,2000000\n";
const ROWS: [&str; 2] = ["5-9 male single 1234.5", "100+ female widowed 2000000"];

#[test]
fn encodings_and_line_endings() {
    let titled = format!("Población – año 2020\n{CLEAN}").replace("5-9", "5–9");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 8] = [
        format!("\u{feff}{CLEAN}").into(),
        utf16(&format!("\u{feff}{titled}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{titled}"), u16::to_be_bytes),
        utf16(&titled, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&titled).0.into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.trim_end().into(),
    ];
    for file in files {
        assert_eq!(rows_of(&file, "", &POPULATION), ROWS, "{file:?}");
    }
}

#[test]
fn separators_titles_and_words() {
    for file in [
        "age;sex;marital;persons\n5-9;male;single;1234,5\n100+;female;widowed;2.000.000",
        "sep=;\nage;sex;marital;persons\n5-9;male;single;1 234,5\n100+;female;widowed;2\u{a0}000\u{a0}000",
        "age\tsex\tmarital\tpersons\n5-9\tmale\tsingle\t1,234.5\n100+\tfemale\twidowed\t2e6",
        "Population by age and sex\n  age  sex marital persons\n5-9 male single 1234.5\n100+ female widowed 2000000 \nFrom the census of 2020",
        "\"Age\",\"SEX\",\"Marital status\",\"Persons\"\n5 to 9,Men,Never married,\"1,234.5\"\n100 and over,F,Widow,\"2,000,000\"",
        "Population, by age, sex, marital\n,,,\n\n,age,sex,marital,persons,\n, 5 – 9 years , M ,single,1234.5,\n,,,\n,≥100,W,widowed,2000000,\nSource: census, 2020\n\"Two\nlines\"",
        "age,sex,marital,thousands\n'5-9,male,single,1.2345\nage,sex,marital,thousands\n100+,female,widowed,2000\nTotal,female,widowed,2000\n5-9,Both sexes,single,9",
    ] {
        assert_eq!(rows_of(file, "", &POPULATION), ROWS, "{file}");
    }
}

#[test]
fn a_closing_total_is_left_out_and_an_unread_column_reported() {
    let table =
        read_one("t.csv", "area,age,,rate\nNorth,20,7,0.1\nTotal,,7,0.1", "", &FERTILITY).unwrap();
    assert_eq!(rows(&table), ["20 0.1"]);
    assert_eq!(table.notes, ["t.csv: did not read the column(s) `area`, `3`"]);
}

#[test]
fn ages_in_words() {
    for (text, age) in [
        ("Under 1", "0"),
        ("<5", "0-4"),
        ("37.0", "37"),
        ("85 years or older", "85+"),
        ("100-130", "100+"),
        ("Aged 15—19", "15-19"),
    ] {
        assert_eq!(
            rows_of(format!("age,rate\n{text},0.5"), "", &FERTILITY),
            [format!("{age} 0.5")]
        );
    }
    for (date, age) in [
        ("4-Jan", "1-4"),
        ("5-Sep", "5-9"),
        ("05/09/2024", "5-9"),
        ("Oct-14", "10-14"),
        ("2014-10-01", "10-14"),
        ("2025-10-14 00:00:00", "10-14"),
    ] {
        assert_eq!(
            rows_of(format!("age,rate\n{date},0.5"), "repair_ages = true", &FERTILITY),
            [format!("{age} 0.5")]
        );
    }
}

#[test]
fn another_value_or_the_key_settles_the_decimal_mark() {
    let file = "age;sex;persons\n0;m;1,234\n";
    assert_eq!(rows_of(file, "decimal = '.'", &POPULATION), ["0 male 1234"]);
    assert_eq!(rows_of(file, "decimal = ','", &POPULATION), ["0 male 1.234"]);
    assert_eq!(rows_of(format!("{file}1;m;0,5"), "", &POPULATION)[0], "0 male 1.234");
    assert_eq!(rows_of(format!("{file}1;m;1,000,000"), "", &POPULATION)[0], "0 male 1234");
    assert_eq!(
        rows_of("age,sex,persons\n0,m,−5\n1,m,(7)", "", &MIGRATION),
        ["0 male -5", "1 male -7"]
    );
}

#[test]
fn wide_tables() {
    let both = ["2000 20 0.01", "2001 20 0.02", "2000 21 0.03", "2001 21 0.04"];
    assert_eq!(rows_of("age,2000,2001\n20,10,20\n21,30,40", "unit = 'per_1000'", &FERTILITY), both);
    assert_eq!(
        rows_of("2000,2001\n.01,.02\n.03,.04", "unit = 'rate'; first_age = 20", &FERTILITY),
        both
    );
    assert_eq!(
        rows_of("year,20,21\n2000,.1,.3", "unit = 'rate'; across = 'ages'", &FERTILITY),
        ["2000 20 0.1", "2000 21 0.3"]
    );
    assert_eq!(
        rows_of("age,2000,2001\n20,.1,.2", "unit = 'rate'; filter = { year = 2001 }", &FERTILITY),
        ["2001 20 0.2"]
    );
    assert_eq!(
        rows_of("husband_age,20-24,25+\n30,1,2", "unit = 'persons'", &GRID),
        ["30 20-24 1", "30 25+ 2"]
    );
    assert_eq!(
        rows_of("groom_age,bride_offset,per_100000\n15-19,-5,200", "", &GRID),
        ["15-19 -5 0.002"]
    );
    assert_eq!(
        rows_of("age,Total,Men,Women\n0,3,1,2", "unit = 'thousands'", &POPULATION),
        ["0 male 1000", "0 female 2000"]
    );
    assert_eq!(
        rows_of("age,sex,single,married,total\n30,f,1,2,3", "unit = 'persons'", &POPULATION),
        ["30 female single 1", "30 female married 2"]
    );
}

#[test]
fn naming_filtering_and_adding() {
    let file = "Land;Alter;Männer;Frauen\nNord;0;1;2\nSüd;0;10;20\nWest;0;100;200";
    let keys = "unit = 'persons'; columns = { age = 'alter', male = 'Männer', female = 4 }";
    assert_eq!(
        rows_of(file, &format!("{keys}; filter = {{ land = 'SÜD' }}"), &POPULATION),
        ["0 male 10", "0 female 20"]
    );
    let added = format!("{keys}; filter = {{ Land = ['Nord', 'West'] }}; sum = 'Land'");
    assert_eq!(rows_of(file, &added, &POPULATION), ["0 male 101", "0 female 202"]);
    let stacked = "Low\n20,1\nHigh\n20d,f2.5\n21,3\nOther\n20,9";
    let keys =
        "lines = [3, 5]; columns = { age = 1, value = 2 }; unit = 'per_1000'; footnotes = true";
    assert_eq!(rows_of(stacked, keys, &FERTILITY), ["20 0.0025", "21 0.003"]);
    let abridged = "age,sex,persons\n0,m,1\n1,m,1\n5,m,1\n10,m,1\n15,m,1\n20,m,1";
    let ages: Vec<_> = rows_of(abridged, "age_groups = true", &POPULATION)
        .iter()
        .map(|row| row.replace(" male 1", ""))
        .collect();
    assert_eq!(ages, ["0", "1-4", "5-9", "10-14", "15-19", "20+"]);
}

#[test]
fn periods_keep_their_total_and_centre_their_rates() {
    let flows = "year,age,sex,persons\n2000-2001,0,m,10\n2002-2004,0,m,30";
    let years =
        ["2000 0 male 5", "2001 0 male 5", "2002 0 male 10", "2003 0 male 10", "2004 0 male 10"];
    assert_eq!(rows_of(flows, "per = 'period'", &MIGRATION), years);
    assert_eq!(rows_of(flows, "per = 'year'", &MIGRATION)[4], "2004 0 male 30");
    for (first, second) in [("2000-2004", "2005-2009"), ("2000-2005", "2005-2010")] {
        let file = format!("year,age,rate\n{first},20,0.1\n{second},20,0.2");
        assert_eq!(rows_of(file, "", &FERTILITY), ["2002 20 0.1", "2007 20 0.2"]);
    }
}

#[test]
fn workbooks() {
    let data =
        "People\n\n|Age|Sex|Marital|Persons\n|@45421|M|single|1.234\n|100+|F|widowed|2000000";
    let book = workbook(&[("Notes", "Read me"), ("Data", data), ("Old", data)]);
    let table =
        read_one("t.xlsx", &book, "sheet = 'data'; repair_ages = true", &POPULATION).unwrap();
    assert_eq!(rows(&table), ["5-9 male single 1.234", ROWS[1]]);
    let refusal = |keys| read_one("t.xlsx", &book, keys, &POPULATION).unwrap_err().to_string();
    assert_eq!(refusal(""), "t.xlsx: name one of its sheets with `sheet`: `Data`, `Old`");
    assert!(
        refusal("sheet = 'Data'")
            .starts_with("t.xlsx, sheet `Data`, line 4: `2024-05-09` is a date")
    );
    assert_eq!(
        rows_of(workbook(&[("A", "Rates by age"), ("B", "age|rate\n20|0.1")]), "", &FERTILITY),
        ["20 0.1"]
    );
}

#[test]
fn an_entry_is_written_back_with_its_new_paths() {
    let mut spec =
        entry("male = ['a', 'b']; female = 'c'; tfr = { file = 'd' }; filter = { code = 320 }")
            .unwrap();
    spec.paths_mut().for_each(|path| path.insert_str(0, "in/"));
    let json = serde_json::to_value(&spec).unwrap();
    let expected = serde_json::json!({"male": ["in/a", "in/b"], "female": "in/c", "tfr": {"file": "in/d"}, "filter": {"code": 320}});
    assert_eq!(json, expected);
    assert_eq!(serde_json::from_value::<TableSpec>(json).unwrap(), spec);
    assert_eq!(serde_json::to_value(TableSpec::path("a")).unwrap(), "a");
}
