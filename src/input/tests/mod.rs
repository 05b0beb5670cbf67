mod damage;
mod general;
mod layouts;
mod offices;
mod properties;
mod refusals;
mod spellings;

use super::*;
use crate::demography::Status;
use std::io::{Cursor, Write};

const POPULATION: Schema = Schema {
    sex: Need::Required,
    marital: Need::Optional,
    ..Schema::new(Purpose::Population, &[Measure::Counts])
};
const MORTALITY: Schema = Schema {
    sex: Need::Required,
    ..Schema::new(Purpose::Mortality, &[Measure::Rates, Measure::Probabilities])
};
const FERTILITY: Schema = Schema::new(Purpose::Fertility, &[Measure::Rates]);
const MIGRATION: Schema = Schema {
    sex: Need::Required,
    negatives: true,
    newborn: true,
    ..Schema::new(Purpose::Migration, &[Measure::Counts])
};
const GRID: Schema =
    Schema { offsets: true, ..Schema::new(Purpose::Grid, &[Measure::Counts, Measure::Rates]) };

struct Memory<'a>(&'a [(&'a str, &'a [u8])]);

impl Files for Memory<'_> {
    fn open(&self, path: &str) -> Result<Source> {
        let (name, bytes) = self.0.iter().find(|file| file.0 == path).expect("a file of the test");
        Ok(Source { name: name.to_string(), bytes: bytes.to_vec().into() })
    }
}

fn entry(keys: &str) -> std::result::Result<TableSpec, toml::de::Error> {
    keys.replace("; ", "\n").parse::<toml::Table>()?.try_into()
}

/// Reads the file `name` under an entry with the further `keys`.
fn read_one(name: &str, bytes: impl AsRef<[u8]>, keys: &str, schema: &Schema) -> Result<Table> {
    let spec = entry(&format!("file = '{name}'; {keys}")).unwrap();
    read(&spec, schema, &Memory(&[(name, bytes.as_ref())]))
}

/// Each row as the words of whichever dimensions it has, and then its value.
fn rows(table: &Table) -> Vec<String> {
    let marital = |marital| match marital {
        MaritalLabel::Status(status) => Status::legal(status).name().to_owned(),
        other => format!("{other:?}"),
    };
    let words = |row: &Row| {
        let dimensions = [
            row.year.map(|year| year.to_string()),
            row.age.map(|age| age.to_string()),
            row.second_age.map(|age| age.to_string()),
            row.offset.map(|offset| offset.to_string()),
            row.sex.map(|sex| sex.name().to_owned()),
            row.marital.map(marital),
        ];
        let value = ((row.value * 1e9).round() / 1e9).to_string();
        let words =
            dimensions.into_iter().flatten().chain(row.labels.iter().cloned()).chain([value]);
        words.collect::<Vec<_>>().join(" ")
    };
    table.rows.iter().map(words).collect()
}

#[track_caller]
fn rows_of(bytes: impl AsRef<[u8]>, keys: &str, schema: &Schema) -> Vec<String> {
    rows(&read_one("t.csv", bytes, keys, schema).unwrap())
}

#[track_caller]
fn refusal_of(bytes: impl AsRef<[u8]>, keys: &str, schema: &Schema) -> String {
    read_one("t.csv", bytes, keys, schema).map(|table| rows(&table)).unwrap_err().to_string()
}

/// The rows, or else the refusal, as one text.
fn outcome(table: Result<Table>) -> String {
    table.map_or_else(|error| error.to_string(), |table| rows(&table).join("; "))
}

/// Each case is a file's name, its text, its keys and its rows. All that differ are reported.
#[track_caller]
fn all_give(schema: &Schema, cases: &[(&str, &str, &str, &str)]) {
    let wrong = cases.iter().filter_map(|&(name, text, keys, expected)| {
        let found = outcome(read_one(name, text, keys, schema));
        (found != expected)
            .then(|| format!("{text}\nwith {keys}\ngives {found}\nand not {expected}\n"))
    });
    assert_eq!(wrong.inspect(|report| println!("{report}")).count(), 0);
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A workbook of named sheets, each given as lines of `|`-separated cells. `@` marks a date's serial number.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: &str| {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut list, mut links) = (String::new(), String::new());
    for (id, (name, lines)) in sheets.iter().enumerate() {
        list += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{id}" Type="{kind}/worksheet" Target="worksheets/{id}.xml"/>"#
        );
        let cell = |text: &str| match (text.strip_prefix('@'), text.parse::<f64>()) {
            (Some(serial), _) => format!(r#"<c s="1"><v>{serial}</v></c>"#),
            (_, Ok(_)) => format!("<c><v>{text}</v></c>"),
            _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
        };
        let row =
            |line: &str| format!("<row>{}</row>", line.split('|').map(cell).collect::<String>());
        let data: String = lines.lines().map(row).collect();
        add(
            &format!("xl/worksheets/{id}.xml"),
            &format!("<worksheet><sheetData>{data}</sheetData></worksheet>"),
        );
    }
    add(
        "_rels/.rels",
        &format!(
            r#"<Relationships><Relationship Id="r" Type="{kind}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
        ),
    );
    add(
        "xl/workbook.xml",
        &format!(r#"<workbook xmlns:r="{kind}"><sheets>{list}</sheets></workbook>"#),
    );
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{links}</Relationships>"));
    add(
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="16"/></cellXfs></styleSheet>"#,
    );
    archive.finish().unwrap().into_inner()
}
