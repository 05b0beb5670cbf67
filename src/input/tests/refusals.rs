//! Mistakes and ambiguities are refused with the line, the cause and the key that settles it.

use super::*;

#[track_caller]
fn refused(file: &str, keys: &str, schema: &Schema, expected: &str) {
    let message =
        read_one("t.csv", file, keys, schema).map(|table| rows(&table)).unwrap_err().to_string();
    assert!(message.starts_with("t.csv") && message.contains(expected), "{file}\n{message}");
}

#[test]
fn bad_rows() {
    for (body, expected) in [
        ("0,m,-5", "line 2: the count -5 is negative"),
        ("0,m,NaN", "line 2: `NaN` is not a number"),
        ("0,m,1e999", "line 2: `1e999` is not a number"),
        ("0,m,1e300", "line 2: `1e300` is too large"),
        ("0,m,", "line 2: the value is missing"),
        ("0,m,1\n1,m", "line 3: the value is missing"),
        ("0,m,1\n,m,2", "line 3: column `age` is empty"),
        ("0,x,1", "line 2: `x` is not a sex"),
        ("-1,m,1", "line 2: the age -1 is negative"),
        ("9-5,m,1", "line 2: `9-5` is not an age"),
        ("2.5,m,1", "line 2: `2.5` is not an age"),
        ("unknown,m,1", "line 2: `unknown` is not an age"),
        ("130,m,1", "line 2: the age 130 is above the oldest, 119"),
        ("0,m,1\r\n\r\n0,m,2", "line 4: a duplicate of the row on line 2"),
        ("0-4,m,1\n4+,m,2", "line 3: age 4+ overlaps age 0-4 on line 2"),
        ("0,m,1,234", "line 2: the row has more cells than the header's 3"),
        ("0,m,1\n1;m;2", "line 3"),
        ("0,m,1\nsex,age,persons\nm,1,2", "line 3"),
        ("0,m,\"1\n1,m,2", "line 2: a quotation mark is never closed"),
        (
            "0,m,\"1,234\"",
            "line 2: `1,234` is 1234 with a decimal point and 1.234 with a decimal comma; set `decimal`",
        ),
        (
            "0,m,1.5\n1,m,\"2,5\"",
            "`1.5` on line 2 has a decimal point, but `2,5` on line 3 has a decimal comma",
        ),
        (
            "5-Sep,m,1",
            "line 2: `5-Sep` is a date, which a spreadsheet may have made of the age group 5-9; `repair_ages = true`",
        ),
        ("0,m,1\n5,m,1\n10,m,1\n15,m,1\n20,m,1\n25,m,1", "set `age_groups = true`"),
        ("", "line 1: the table has no rows"),
    ] {
        refused(&format!("age,sex,persons\n{body}"), "", &POPULATION, expected);
    }
    refused(
        "area sex age persons\nOz m 0 1\nNew Oz m 1 2",
        "",
        &POPULATION,
        "line 3: the row has 5 cells",
    );
    refused("age,sex,qx\n0,m,1.2", "", &MORTALITY, "line 2: the probability 1.2 is above 1");
    refused("age;sex;persons\n0;m;1.234", "", &POPULATION, "set `decimal`");
    refused(
        "husband_age,wife_age,rate\n20-24,20-24,1\n20-24,25-29,1\n24,24,1",
        "",
        &GRID,
        "line 4: age 24 by 24 overlaps age 20-24 by 20-24 on line 2",
    );
    refused("year,age,sex,persons\n2000-2004,0,m,1", "", &MIGRATION, "set `per`");
    refused(
        "year,age,rate\n2000-2004,20,1\n2003,20,1",
        "",
        &FERTILITY,
        "line 3: its years overlap 2000-2004",
    );
    refused("year,age,rate\n1995/96,20,1", "", &FERTILITY, "line 2: `1995/96` is not a year");
}

#[test]
fn bad_headers_and_keys() {
    for (file, keys, expected) in [
        ("", "", "the table is empty"),
        ("<!DOCTYPE html><p>Log in", "", "this is a web page"),
        ("Title, of sorts\nagee,sex,persons\n0,m,1", "", "line 2: there is no column `age`"),
        ("age,persons\n0,1", "", "line 1: there is no column `sex`"),
        ("age,sex,size\n0,m,1", "", "line 1: no column holds the values"),
        ("age,sex,age,persons\n0,m,1,1", "", "two columns are called `age`"),
        ("age,sex,persons,thousands\n0,m,1,1", "", "the values could be in `persons`, `thousands`"),
        ("0,m,1\nage,sex,persons\n1,m,1", "", "line 1: this row is above the header"),
        ("age,male,female\n0,1,2", "", "the file does not give its unit; set `unit`"),
        ("(In thousands)\nage,sex,population\n0,m,1", "", "the title says \"thousands\""),
        (
            "age,sex,single,maried,widowed\n0,m,1,2,3",
            "unit = 'persons'",
            "the heading `maried` does not fit",
        ),
        ("age,sex,2000,2001e\n0,m,1,2", "unit = 'persons'", "the heading `2001e` does not fit"),
        ("age,sex,persons\n0,m,1", "unit = 'thousand'", "did you mean `thousands`?"),
        (
            "age,sex,persons\n0,m,1",
            "columns = { ag = 'age' }",
            "unknown key `ag` in `columns`; did you mean `age`?",
        ),
        (
            "area,age,sex,persons\nNorth,0,m,1\nSouth,0,m,2",
            "",
            "line 3: a duplicate of the row on line 2 but for column `area`, which holds `North`, `South`",
        ),
        (
            "area,age,sex,persons\nNorth,0,m,1",
            "filter = { area = ['North', 'Nort'] }",
            "no row has `Nort` in column `area`; did you mean `North`?",
        ),
        (
            "area,age,sex,persons\nNorth,0,m,1\nTotal,0,m,1",
            "sum = 'area'",
            "line 3: adding up column `area` would count this total twice",
        ),
    ] {
        refused(file, keys, &POPULATION, expected);
    }
    assert!(
        entry("file = 'a'; filtr = {}").unwrap_err().to_string().contains("did you mean `filter`?")
    );
    assert!(entry("unit = 'persons'").unwrap_err().to_string().contains("a table needs `file`"));
}

#[test]
fn problems_come_together_but_not_without_end() {
    let problems = |rows| {
        let file = format!("age,sex,persons\n{}", "0,m,-1\n".repeat(rows));
        read_one("t.csv", file, "", &POPULATION).unwrap_err().problems().len()
    };
    assert_eq!([problems(3), problems(5000)], [3, 11]);
}

#[test]
fn limits() {
    refused(&"1,".repeat(20_000), "", &POPULATION, "over the limit of 16384 columns");
    let large = tempfile::NamedTempFile::new().unwrap();
    large.as_file().set_len(source::MAX_BYTES + 1).unwrap();
    assert!(read_file(large.path()).unwrap_err().to_string().ends_with("over the limit of 256 MB"));
}
