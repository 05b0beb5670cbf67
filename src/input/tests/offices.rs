//! Invented figures in the layouts of statistical offices, read from the path alone.

use super::*;

const PEOPLE: &str = "2020 0 male 1; 2020 0 female 2; 2020 1+ male 3; 2020 1+ female 4";

fn date_of(name: &str, text: &str) -> StockDate {
    read_one(name, text, "", &POPULATION).unwrap().stock_date
}

#[test]
fn eurostat() {
    let people = "freq,unit,age,sex,geo\\TIME_PERIOD\t2019 \t2020 \nA,NR,TOTAL,F,BE\t11 \t22 \n\
        A,NR,UNK,F,BE\t1 \t0 \nA,NR,Y1,F,BE\t: \t6 ep\nA,NR,Y_LT1,F,BE\t4 b\t7 \nA,NR,Y_OPEN,F,BE\t6 \t9 \n\
        A,NR,Y_LT1,F,DE\t50 \t: \nA,NR,Y_LT1,T,BE\t8 \t14 ";
    let labelled = "DATAFLOW,LAST UPDATE,freq,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n\
        ESTAT:DEMO_PJAN(1.0),01/02/24 23:00:00,A:Annual,NR:Number,Y_LT5:Less than 5 years,M:Males,EL:Greece,2020,1,p\n\
        ESTAT:DEMO_PJAN(1.0),01/02/24 23:00:00,A:Annual,NR:Number,Y_GE5:5 years or over,M:Males,EL:Greece,2020,2,";
    let with_glosses = "STRUCTURE,STRUCTURE_ID,unit,Unit of measure,age,Age class,sex,Sex,geo,Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,Observation value\n\
        dataflow,ESTAT:DEMO_PJANGROUP(1.0),NR,Number,Y5-9,From 5 to 9 years,F,Females,FR,France,2020,,7,";
    all_give(
        &POPULATION,
        &[
            (
                "t.tsv",
                people,
                "country = 'Belgium'",
                "2020 1 female 6; 2019 0 female 4.4; 2020 0 female 7; 2019 1+ female 6.6; 2020 2+ female 9",
            ),
            ("t.csv", labelled, "country = 'Greece'", "2020 0-4 male 1; 2020 5+ male 2"),
            ("t.csv", with_glosses, "", "2020 5-9 female 7"),
        ],
    );
    assert!(refusal_of(people, "", &POPULATION).contains("`country = \"BE\"`"));
    let life = "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2010\t2020\nA,DEATHRATE,M,Y_LT1,BE\t0.1\t0.2\n\
        A,DEATHRATE,M,Y_GE1,BE\t0.5\t0.6\nA,DEATHRATE,M,Y1,BE\t:\t0.3\nA,DEATHRATE,M,Y_GE2,BE\t:\t0.7\nA,LIFEXP,M,Y_LT1,BE\t70\t80";
    all_give(
        &MORTALITY,
        &[(
            "t.tsv",
            life,
            "",
            "2010 0 male 0.1; 2020 0 male 0.2; 2010 1+ male 0.5; 2020 1 male 0.3; 2020 2+ male 0.7",
        )],
    );
    // What other rows are in is not known, so their unit is asked for.
    assert!(
        refusal_of(life, "filter = { indic_de = 'LIFEXP' }", &MORTALITY).contains("set `unit`")
    );
    // In 1961 only the group agrees with the stated total.
    let births = "unit,age,agedef,geo\\time\t1960\t1961\nNR,TOTAL,COMPLET,CZ\t0.3\t0.4\n\
        NR,Y20,COMPLET,CZ\t0.1\t0.1\nNR,Y21,COMPLET,CZ\t0.2\t0.2\nNR,Y20-21,COMPLET,CZ\t0.15\t0.2";
    all_give(&FERTILITY, &[("t.tsv", births, "", "1960 20 0.1; 1960 21 0.2; 1961 20-21 0.2")]);
    let deaths = read_one("estat_demo_magec.tsv", people, "country = 'BE'", &POPULATION);
    assert!(outcome(deaths).ends_with("this is a table of deaths, not of population"));
}

#[test]
fn united_nations() {
    let bulk = "LocID,ISO3_code,Location,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal\n\
        1,UTO,Utopia,Medium,2020,2020.5,0,0,1,0.001,0.002,0.003\n1,UTO,Utopia,Medium,2020,2020.5,1+,1,-1,0.003,0.004,0.007\n\
        1,UTO,Utopia,High,2020,2020.5,0,0,1,9,9,18\n2,OZZ,Oz,Medium,2020,2020.5,0,0,1,5,5,10";
    let portal = "IndicatorId,IndicatorName,LocationId,Location,TimeId,Time,Variant,SexId,Sex,AgeId,AgeStart,AgeEnd,Age,Value\n\
        47,Population by 1-year age groups and sex,1,Utopia,71,2020,Median,1,Male,1,0,1,0,1\n\
        47,Population by 1-year age groups and sex,1,Utopia,71,2020,95% lower bound,1,Male,1,0,1,0,0.5\n\
        47,Population by 1-year age groups and sex,1,Utopia,71,2020,Median,3,Both sexes,1,0,1,0,3";
    let sheet = "World Population Prospects 2024\n\"File POP/01-2: Male population by five-year age group (thousands)\"\n\
        Index,Variant,\"Region, subregion, country or area *\",Location code,ISO3 Alpha-code,Year,0,5,10+,10,15+\n\
        1,Estimates,Regions,9,,,...,...,...,...,...\n2,Estimates,Utopia,1,UTO,1950,1,2,3,…,…\n3,Estimates,Utopia,1,UTO,2020,1,2,…,4,5";
    all_give(
        &POPULATION,
        &[
            ("t.csv", bulk, "country = 'uto'", PEOPLE),
            ("t.csv", portal, "", "2020 0 male 1"),
            (
                "t.csv",
                sheet,
                "country = 'Utopia'",
                "1950 0-4 male 1000; 1950 5-9 male 2000; 1950 10+ male 3000; 2020 0-4 male 1000; 2020 5-9 male 2000; 2020 10-14 male 4000; 2020 15+ male 5000",
            ),
        ],
    );
    let one = bulk.rsplit_once('\n').unwrap().0;
    assert_eq!(date_of("WPP2024_PopulationBySingleAgeSex.csv", one), StockDate::July);
    assert_eq!(date_of("WPP2024_Population1JanuaryBySingleAgeSex.csv", one), StockDate::January);
    let life = "LocID,Location,Variant,Time,SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,px,lx,dx,Lx,ex,ax\n\
        1,Utopia,Medium,2020,1,Male,1,1,4,0.01,0.04,0.96,9,1,30,60,1.5\n1,Utopia,Medium,2020,1,Male,5,5,-1,0.2,1,0,8,8,40,5,5";
    all_give(&MORTALITY, &[("t.csv", life, "", "2020 1-4 male 0.01; 2020 5+ male 0.2")]);
}

#[test]
fn destatis() {
    let down = "GENESIS-Tabelle: 12411-0006\nBevölkerungsstand (Anzahl);;;;\n;;Geschlecht;Geschlecht;Geschlecht\n;;männlich;weiblich;Insgesamt\n\
        31.12.2019;unter 1 Jahr;1;2;3\n31.12.2019;1 Jahr und mehr;3;4;7\n31.12.2019;Insgesamt;4;6;10\n__________\n© Statistisches Bundesamt";
    let across = "Tabelle: 12411-0006\nBevölkerung;;;\n;Stichtag;;;;;\n;31.12.2019;;;;;\n;männlich;;weiblich;;Insgesamt;\n\
        unter 1 Jahr;1;e;2;e;3;e\n1 Jahr und mehr;3;e;4;e;7;e\n© Statistisches Bundesamt (Destatis), 2025";
    let flat = "statistics_code;time_code;time;1_variable_attribute_code;1_variable_attribute_label;2_variable_attribute_code;2_variable_attribute_label;value;value_unit\n\
        12411;STAG;2019-12-31;GESM;männlich;ALT000;unter 1 Jahr;1;Anzahl\n12411;STAG;2019-12-31;GESW;weiblich;ALT000;unter 1 Jahr;-;Anzahl";
    all_give(
        &POPULATION,
        &[
            ("t.csv", down, "", PEOPLE),
            ("t.csv", across, "", PEOPLE),
            ("t.csv", flat, "", "2020 0 male 1; 2020 0 female 0"),
        ],
    );
    let life = "Sterbetafel (Periodensterbetafel);;\n;männlich;;;;weiblich;;;\n\
        ;Sterbewahrscheinlichkeit [q(x)];;Überlebende [l(x)];;Sterbewahrscheinlichkeit [q(x)];;Überlebende [l(x)];\n\
        ;Ziffer;Ziffer;Anzahl;Anzahl;Ziffer;Ziffer;Anzahl;Anzahl\n2021/23;;\n0 Jahre;0,1;e;100000;e;0,2;e;100000;e\n2022/24;;\n0 Jahre;0,3;e;100000;e;0,4;e;100000;e";
    all_give(
        &MORTALITY,
        &[(
            "t.csv",
            life,
            "",
            "2022 0 male 0.1; 2022 0 female 0.2; 2023 0 male 0.3; 2023 0 female 0.4",
        )],
    );
}

#[test]
fn a_sheet_for_each_sex_or_period() {
    let table = |q: f64| {
        format!("Sterbetafel 2018/2020\nAlter||Sterbe-|Überlebende\nx||q x|l x\n0|.|{q}|100000")
    };
    let [one, two, three, four] = [0.1, 0.2, 0.3, 0.4].map(table);
    let book = workbook(&[
        ("Inhalt", "Tabellen"),
        ("Deutschland männlich", &one),
        ("Deutschland weiblich", &two),
        ("Bayern männlich", &three),
        ("Bayern weiblich", &four),
    ]);
    assert_eq!(
        rows_of(&book, "country = 'Germany'", &MORTALITY),
        ["2019 0 male 0.1", "2019 0 female 0.2"]
    );
    assert_eq!(
        rows_of(&book, "sheet = 'Bayern'", &MORTALITY),
        ["2019 0 male 0.3", "2019 0 female 0.4"]
    );
    assert!(refusal_of(&book, "", &MORTALITY).contains("name one of its sheets with `sheet`"));

    let old = "National Life Tables\nAge|Males||||Females\nx|mx|qx|lx||mx|qx|lx\n0|0.1|0.09|100000||0.2|0.18|100000";
    let new =
        "National life tables\nMales||||Females\nage|mx|qx||age|mx|qx\n0|0.3|0.25||0|0.4|0.33";
    let book = workbook(&[("Notes", "age\nmx"), ("2018-2020", new), ("2017-2019", old)]);
    assert_eq!(
        rows_of(&book, "", &MORTALITY),
        ["2019 0 male 0.3", "2019 0 female 0.4", "2018 0 male 0.1", "2018 0 female 0.2"]
    );
    assert_eq!(
        rows_of(&book, "sheet = '2017-2019'; unit = 'qx'", &MORTALITY),
        ["2018 0 male 0.09", "2018 0 female 0.18"]
    );

    let people = |title: &str, n: u8| {
        format!(
            "MYE2: Population estimates: {title}, mid-2020\nCode|Name|Geography|All ages|0|1\nK1|UNITED KINGDOM|Country|9|{n}|5\nE1|ENGLAND|Country|2|1|1"
        )
    };
    let sheets = [people("Persons", 3), people("Females", 2), people("Males", 1)];
    let book = workbook(&[
        ("MYE2 - Persons", &sheets[0]),
        ("MYE2 - Females", &sheets[1]),
        ("MYE2 - Males", &sheets[2]),
    ]);
    assert_eq!(
        rows_of(&book, "country = 'UK'", &POPULATION),
        ["2020 0 female 2", "2020 1+ female 5", "2020 0 male 1", "2020 1+ male 5"]
    );
}

#[test]
fn statistics_canada() {
    let shown = |genders: &str, years: &str, people: &str| {
        format!(
            "\"Population estimates on July 1, by age and gender 1\"\n\"Table: 17-10-0005-01 (formerly CANSIM 051-0001)\"\n\
             Geography,Canada,,,\nGender,{genders}\nAge group 3 6,{years}\n,Persons,,,\nAll ages,{people}\n0 to 4 years,{people}\n\
             ,Years,,,\nMedian age,41.0\nFootnotes:\n1,\"A note, of 2021.\""
        )
    };
    let by_sex = shown("Men+,,Women+,", "2020,2021,2020,2021", "1,2,3,\"4,000,000\"");
    let together = shown("Total - gender,", "2020,2021", "10,20");
    let long = "REF_DATE,GEO,DGUID,Gender,Age group,UOM,SCALAR_FACTOR,VALUE,STATUS\n2020,Canada,1,Men+,0 to 1 years,Persons,units,3,\n\
        2020,Canada,1,Men+,0 years,Persons,units,1,\n2020,Canada,1,Men+,1 year,Persons,units,2,\n2020,Canada,1,Men+,1 years and over,Persons,units,6,\n\
        2020,Canada,1,Men+,2 years and older,Persons,units,4,\n2020,Canada,1,Men+,Median age,Years,units,40.1,\n2020,Yukon,2,Men+,0 years,Persons,units,7,";
    all_give(
        &POPULATION,
        &[
            (
                "t.csv",
                &by_sex,
                "",
                "2020 0-4 male 1; 2021 0-4 male 2; 2020 0-4 female 3; 2021 0-4 female 4000000",
            ),
            (
                "t.csv",
                &together,
                "",
                "2020 0-4 male 5; 2020 0-4 female 5; 2021 0-4 male 10; 2021 0-4 female 10",
            ),
            ("17100005.csv", long, "", "2020 0 male 1; 2020 1 male 2; 2020 2+ male 4"),
            ("17100005.csv", long, "country = 'Yukon'", "2020 0 male 7"),
        ],
    );
    let table = read_one("t.csv", &together, "", &POPULATION).unwrap();
    assert!(table.stock_date == StockDate::July && table.notes[0].contains("both sexes together"));
}

#[test]
fn census_bureau_and_ine() {
    let estimates = "SEX,AGE,ESTIMATESBASE2020,POPESTIMATE2020\n0,0,9,3\n1,0,9,1\n2,0,9,2\n1,1,9,3\n2,1,9,4\n2,999,9,6";
    let projections = "SEX,ORIGIN,RACE,YEAR,TOTAL_POP,POP_0,POP_1\n1,0,0,2020,4,1,3\n1,1,0,2020,2,1,1\n0,0,0,2020,9,4,5";
    let spain = "Edad simple;Sexo;Periodo;Total\nTodas las edades;Hombres;1 de enero de 2020;1.000.000\n0 años;Hombres;1 de julio de 2020;7\n\
        0 años;Hombres;1 de enero de 2020;1\n0 años;Mujeres;1 de enero de 2020;2\n1 y más años;Hombres;1 de enero de 2020;3\n1 y más años;Mujeres;1 de enero de 2020;4";
    all_give(
        &POPULATION,
        &[
            ("t.csv", estimates, "", PEOPLE),
            ("t.csv", projections, "", "2020 0 male 1; 2020 1+ male 3"),
            ("t.csv", spain, "date = '01-01'", PEOPLE),
        ],
    );
    assert_eq!(date_of("t.csv", estimates), StockDate::July);
    assert!(
        refusal_of(spain, "", &POPULATION)
            .contains("counts of several days; to choose one, set `date`")
    );
}

#[test]
fn human_fertility_collection() {
    let file = "Country,Region,Year1,Year2,Age,AgeInt,AgeDef,ASFR,CPFR,Collection,RefCode\n\
        EST,.,2000,2000,25,5,ACY,0.1,0,ODE,EST_01\nEST,.,2000,2000,25,5,ACY,0.2,0,HFD,EST_06\nEST,.,2000,2000,25,5,ARDY,0.3,0,HFD,EST_06\n\
        EST,.,2001,2001,25,5,ACY,0.4,0,STAT,EST_02\nEST,.,2001,2001,25,5,ACY,0.5,0,STAT,EST_04\nEST,.,2001,2001,50,99,ACY,.,.,STAT,EST_04\n\
        EST,Tartu,2001,2001,25,5,ACY,0.6,0,STAT,EST_05";
    all_give(
        &FERTILITY,
        &[
            ("t.txt", file, "", "2000 25-29 0.2; 2001 25-29 0.5"),
            ("t.txt", file, "filter = { RefCode = 'EST_01' }", "2000 25-29 0.1"),
        ],
    );
}

#[test]
fn a_table_that_only_cites_an_office_is_read_by_its_own_headings() {
    let file = "Lebendgeborene je Frau\nage,rate\n20,0.1\nQuelle: Destatis";
    assert_eq!(rows_of(file, "", &FERTILITY), ["20 0.1"]);
}
