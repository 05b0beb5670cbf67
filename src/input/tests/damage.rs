//! No bytes make a reader panic, and no text becomes a formula.

use super::*;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

const SAMPLES: [&str; 13] = [
    "unit,sex,age,geo\\time\t2020 \t2021 \nNR,F,Y_LT1,XA\t1 p\t:\nNR,F,Y_OPEN,XA\t2\t: e\nNR,F,UNK,XA\t1\t1\n",
    "Age,Males,,Females,\nx,mx,qx,mx,qx\n0,0.1,0.1,0.2,0.2\n1+,0.3,1,0.4,1\n",
    "Sterbetafel;\n;männlich;;weiblich\n;q [q(x)];;q [q(x)]\n2022/24\n0 Jahre;0,1;e;0,2\n",
    "Country,Year1,Year2,Age,AgeInt,ASFR,RefCode\nX,2020,2020,14,-99,.,A\nX,2020,2024,15,5,0.1,B\n",
    "SEX,AGE,POPESTIMATE2020,POPESTIMATE2021\n1,0,1,2\n2,0,1,2\n2,999,1,2\n",
    "date,age,sex,deaths,births,exposure\n31.12.2019,0-4,m,1,0,10\n31.12.2019,5+,m,0,0,0\n",
    "year,age,sex,marital,persons\n2000,0-4,male,single,10\n2000,5+,female,married,\"1,234.5\"\n",
    "X, Death rates\tLast modified\n\nYear Age Female Male Total\n2000-2004 0 0.1 0.2 0.1\n2005-2009 110+ . 1 1\n",
    "Males\nYear,x,q(x),l(x),d(x),L(x)\n2000,0,0.01,100000,1000,99120\n",
    "country_code\tage\t2020-2025\t2025-2030\n1\t0\t1\t2\n1\t1\t1\t2\n1\t5\t1\t2\n",
    "year,age,sex,immigration_status,migration_flow,number_of_people\n2030,-1,male,A,emigration,3\n",
    "husband_age;15-19;20+\n15 to 19;1,5;2\n20 and over;3;4\n",
    "Year,Age,M Tot,M Sin,F Tot,F Sin\n2000,0,1,1,2,2\n",
];
const PIECES: [&str; 24] = [
    ",", ";", "\t", " ", "\n", "\r", "\"", "-", "–", "+", ".", "0", "119", "120", "32767",
    "-32768", "9999", "1e308", "é", "under ", "total", "age", "5-Sep", "\u{feff}",
];
const KEYS: [&str; 14] = [
    "header = [1, 2]; fill_down = true; unit = 'rate'",
    "missing = ['', '.']; finest_ages = true; open_last = true; prorate_unknown = true",
    "separator = ','; split = '.'; ignore = [2]; male_share = 0.5",
    "exposure = 'mxF_SSPopJul'; unit = 'persons'; country = 'XA'",
    "header = false; first_age = 119; unit = 'persons'; year = 2000",
    "",
    "unit = 'persons'; per = 'period'",
    "unit = 'rate'; age_groups = true; repair_ages = true",
    "first_age = 118; unit = 'rate'",
    "lines = [2, 3]; footnotes = true",
    "columns = { age = 2, value = 5 }; unit = 'persons'",
    "sum = 'sex'; decimal = ','",
    "filter = { year = 2000 }; date = '12-31'",
    "unit = 'percent'; tfr = 'mxF_SSPopJul'",
];

fn read_every_way(bytes: &[u8], keys: &str) {
    for schema in [POPULATION, MORTALITY, FERTILITY, MIGRATION, GRID] {
        match read_one("mxF_SSPopJul", bytes, keys, &schema) {
            Ok(table) => {
                assert!(!table.rows.is_empty());
                assert!(
                    table
                        .rows
                        .iter()
                        .all(|row| row.value.is_finite() && (schema.negatives || row.value >= 0.0))
                );
                let mut ages =
                    table.rows.iter().flat_map(|row| [row.age, row.second_age]).flatten();
                assert!(ages.all(|age| -1 <= age.first.0
                    && age.first <= age.oldest()
                    && age.oldest().0 <= 119));
            }
            Err(error) => assert!(error.to_string().starts_with("mxF_SSPopJul"), "{error}"),
        }
    }
}

fn edited(sample: &str, edits: &[(usize, usize, &str)]) -> Vec<u8> {
    let mut bytes = sample.as_bytes().to_vec();
    for &(at, removed, piece) in edits {
        let at = at % (bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + removed), piece.bytes());
    }
    bytes
}

fn edits() -> impl Strategy<Value = Vec<(usize, usize, &'static str)>> {
    prop::collection::vec((0..1000_usize, 0..4_usize, select(&PIECES[..])), 0..4)
}

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_bytes(bytes in prop::collection::vec(any::<u8>(), 0..200), keys in select(&KEYS[..])) {
        read_every_way(&bytes, keys);
    }

    #[test]
    fn damaged_tables(sample in select(&SAMPLES[..]), edits in edits(), keys in select(&KEYS[..])) {
        read_every_way(&edited(sample, &edits), keys);
    }

    #[test]
    fn damaged_workbooks(edits in edits(), at in 0..4000_usize, byte: u8) {
        let cells = edited("age|sex|persons\n0|m|1.5\n@45421|f|2", &edits);
        let mut book = workbook(&[("A", &String::from_utf8_lossy(&cells))]);
        if let Some(damaged) = book.get_mut(at) {
            *damaged = byte;
        }
        read_every_way(&book, "");
    }

    #[test]
    fn text_never_starts_a_formula(text in "[-=+@,;\t\r\n\" a1]{0,8}") {
        let field = csv_text(&text);
        for piece in field.split([',', ';', '\t', '\r', '\n']) {
            prop_assert!(!piece.trim_start_matches(['"', ' ']).starts_with(['=', '+', '-', '@']), "{field}");
        }
        let line = format!("{field},end");
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(line.as_bytes());
        prop_assert_eq!(reader.records().next().unwrap().unwrap()[0].replace('\'', ""), text.clone());
    }
}
