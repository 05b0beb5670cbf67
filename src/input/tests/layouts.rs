//! Invented figures in the publishers' layouts.

use super::*;

const MODIFIED: &str = "\tLast modified: 01 Jan 2020;  Methods Protocol: v6 (2017)\n\n";

#[test]
fn hmd_life_table() {
    let file = format!(
        "Utopia, Life tables (period 1x1), Females{MODIFIED}  Year  Age  mx  qx  ax  lx  dx  Lx  Tx  ex\n\
         2000  0  0.01009  0.01000  0.14  100000  1000  99140  8000000  80.00\n\
         2000  110+  0.80000  1.00000  1.25  8  8  10  10  1.25\n"
    );
    let table = read_one("renamed.txt", &file, "", &MORTALITY).unwrap();
    assert_eq!(rows(&table), ["2000 0 female 0.01009", "2000 110+ female 0.8"]);
    assert_eq!((table.measure, table.rows[0].infant_years_lived), (Measure::Rates, Some(0.14)));
    let files = Memory(&[("f.txt", file.as_bytes())]);
    let swapped = read(&entry("male = 'f.txt'").unwrap(), &MORTALITY, &files).unwrap_err();
    assert_eq!(
        swapped.to_string(),
        "f.txt, line 3: the file is under `male`, but it is about females"
    );
}

#[test]
fn hmd_tables_by_sex() {
    let file = |title: &str, body: &str| {
        format!("Utopia, {title}{MODIFIED}Year Age Female Male Total\n{body}")
    };
    let people =
        file("Population size (1-year)", "1959- 110 1.00 2.00 3.00\n1959+ 110 4.00 5.00 9.00");
    assert_eq!(rows_of(&people, "", &POPULATION), ["1959 110+ female 4", "1959 110+ male 5"]);
    let exposure =
        read_one("e.txt", file("Exposure to risk (period 1x1)", "2000 0 1 2 3"), "", &POPULATION);
    assert_eq!(exposure.unwrap().stock_date, StockDate::July);
    let rates = file(
        "Death rates (period 1x1)",
        "2000 108 0.5 0.6 0.5\n2000 109 0.7 . 0.7\n2000 110+ . 6.0 6.0",
    );
    assert_eq!(
        rows_of(&rates, "", &MORTALITY),
        ["2000 108 female 0.5", "2000 108 male 0.6", "2000 109+ female 0.7"]
    );
    let refusal = read_one("t", &rates, "", &POPULATION).unwrap_err().to_string();
    assert_eq!(refusal, "t, line 3: this is a table of mortality, not of population");
    assert!(read_one("t", file("Deaths (period 1x1)", "2000 0 1 2 3"), "", &POPULATION).is_err());
}

#[test]
fn hfd_birth_rates() {
    let file = "Utopia, Period fertility rates by calendar year and age (Lexis squares)\nLast modified: 01/01/2020\n\
                Year  Age  ASFR\n2000  12-  0.00004\n2000  55+  0.00001\n";
    assert_eq!(rows_of(file, "", &FERTILITY), ["2000 12 0.00004", "2000 55 0.00001"]);
}

#[test]
fn ssa_tables() {
    let life = "Life table functions at 2.3 percent interest\nMales\n,,,,,,,o,..\n\
                Year,x,q(x),l(x),d(x),L(x),T(x),e(x),M(x),N(x),a(x)\n2000,0,0.010000,100000,1000,99120,7500000,75.00,19000,3600000,0.9\n";
    let table = read_one("t.csv", life, "", &MORTALITY).unwrap();
    assert_eq!(
        (rows(&table), table.measure),
        (vec!["2000 0 male 0.01".into()], Measure::Probabilities)
    );
    assert_eq!(table.rows[0].infant_years_lived, Some(0.12));
    let deaths =
        "Probability of death for females by year and age,,\r\nYear,0,1\r\n2030,0.005,0.0004\r\n";
    assert_eq!(rows_of(deaths, "", &MORTALITY), ["2030 0 female 0.005", "2030 1 female 0.0004"]);

    let people = "Year,Age,Total,M Tot,M Sin,M Mar,F Tot,F Sin,F Mar\n2000,100,10,3,1,2,7,3,4\n";
    let july = read_one("SSPopJul_TR2030.csv", people, "", &POPULATION).unwrap();
    assert_eq!(july.stock_date, StockDate::July);
    let expected = [
        "2000 100+ male single 1",
        "2000 100+ male married 2",
        "2000 100+ female single 3",
        "2000 100+ female married 4",
    ];
    assert_eq!(rows(&july), expected);
    let december =
        read_one("SSPopDec.csv", people, "", &Schema { marital: Need::Never, ..POPULATION })
            .unwrap();
    assert_eq!(rows(&december), ["2001 100+ male 3", "2001 100+ female 7"]);
    assert!(
        read_one("t.csv", people, "", &POPULATION).unwrap_err().to_string().contains("set `date`")
    );
}

#[test]
fn cbo_tables() {
    let births = "year,age,place_of_birth,births_per_1000_females\n2030,20,all,50\n2030,20,foreign-born,70\n";
    assert_eq!(rows_of(births, "", &FERTILITY), ["2030 20 0.05"]);
    assert_eq!(
        rows_of(births, "filter = { place_of_birth = 'foreign-born' }", &FERTILITY),
        ["2030 20 0.07"]
    );
    let deaths =
        read_one("t", "year,age,sex,deaths_per_1000_people\n2030,119,male,1000.0", "", &MORTALITY)
            .unwrap();
    assert_eq!((deaths.measure, deaths.rows[0].value), (Measure::Probabilities, 1.0));

    let moves = "year,age,sex,immigration_status,migration_flow,number_of_people\n\
                 2030,-1,male,LPR+,immigration,100.0\n2030,-1,male,LPR+,emigration,30.0\n2030,-1,male,OFN,immigration,5.0\n";
    let net = read_one("t", moves, "", &MIGRATION).unwrap();
    assert_eq!((rows(&net), net.ages_on_1_january), (vec!["2030 -1 male 75".into()], true));
    let gross =
        Schema { labels: &[("stream", Need::Optional), ("flow", Need::Optional)], ..MIGRATION };
    assert_eq!(rows_of(moves, "", &gross)[1], "2030 -1 male lpr+ emigration 30");
}

#[test]
fn wpp_tables() {
    let table = |name, body: &str, schema| {
        rows(
            &read_one(
                name,
                format!("country_code\tcountry\tage\t{body}"),
                "filter = { country_code = 1 }",
                schema,
            )
            .unwrap(),
        )
    };
    let rates = "2020-2025\n1\tNew Utopia\t0\t0.02\n1\tNew Utopia\t1\t0.001\n1\tNew Utopia\t5\t0.3\n2\tOz\t0\t0.5";
    let both_years = |row| [format!("2022 {row}"), format!("2023 {row}")];
    assert_eq!(
        table("mxF5.txt", rates, &MORTALITY),
        ["0 female 0.02", "1-4 female 0.001", "5+ female 0.3"].map(both_years).concat()
    );
    // From mid-2020 to mid-2025, 1,000 a year leave; from then to mid-2030, 2,000.
    let flows =
        table("migrationM5.txt", "2020-2025\t2025-2030\n1\tUtopia\t100+\t-5\t-10", &MIGRATION);
    assert_eq!(
        [&flows[0], &flows[5], &flows[10]],
        ["2020 100+ male -1000", "2025 100+ male -1500", "2030 100+ male -2000"]
    );
    assert_eq!(
        table("popF.txt", "2022\t2023\n1\tUtopia\t100\t1.500\t2", &POPULATION),
        ["2023 100+ female 1500", "2024 100+ female 2000"]
    );
    let single =
        read_one("t.csv", "country_code,year,age,migM,migF\n1,2030,100,-0.4,0.1", "", &MIGRATION)
            .unwrap();
    assert_eq!(rows(&single), ["2030 100+ male -400", "2030 100+ female 100"]);

    let files = Memory(&[
        ("percentASFR5.txt", b"country_code\tcountry\tage\t2023\t2024\n1\tUtopia\t20-24\t40\t50\n1\tUtopia\t25-29\t60\t50"),
        ("tfr.txt", b"country_code\tcountry\t2023\tlast.observed\n1\tUtopia\t2.5\t2023\n2\tOz\t6.5\t2023"),
        ("tfrprojMed.txt", b"country_code\tcountry\t2024\n1\tUtopia\t2"),
    ]);
    let fertility = |tfr| {
        read(
            &entry(&format!("file = 'percentASFR5.txt'; filter = {{ country = 'Utopia' }}; {tfr}"))
                .unwrap(),
            &FERTILITY,
            &files,
        )
    };
    let rates = fertility("tfr = ['tfr.txt', 'tfrprojMed.txt']").unwrap();
    assert_eq!(
        rows(&rates),
        ["2023 20-24 0.2", "2024 20-24 0.2", "2023 25-29 0.3", "2024 25-29 0.2"]
    );
    assert!(fertility("").unwrap_err().to_string().contains("give its table with `tfr`"));
}

#[test]
fn one_file_can_hold_survival_and_fertility() {
    let file = "age,year,Sex,fx,px\n20,2000,Female,0.1,0.998";
    assert_eq!(rows_of(file, "", &MORTALITY), ["2000 20 female 0.002"]);
    assert_eq!(rows_of(file, "", &FERTILITY), ["2000 20 0.1"]);
}
