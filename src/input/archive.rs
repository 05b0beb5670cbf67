//! The file inside a `.gz` or `.zip`, unpacked within the size limit.

use super::countries;
use super::keys::Keys;
use super::sheet::{MAX_CELL, long_cell};
use super::source::{MAX_BYTES, Source};
use super::words::{listed, quoted, suggestion};
use crate::error::{Error, Result};
use flate2::read::MultiGzDecoder;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use zip::ZipArchive;

/// The most that is unpacked of a `.gz` of which only one country's lines are kept.
const MAX_SIFTED: u64 = 2 << 30;
/// An `.xls` or `.ods` is held whole, empty cells included, at 32 bytes each.
pub(super) const MAX_HELD_CELLS: usize = 10_000_000;
const TABLE_ENDINGS: [&str; 9] =
    [".csv", ".tsv", ".txt", ".tab", ".dat", ".xlsx", ".xls", ".ods", ".gz"];

type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn is_zip(source: &Source) -> bool {
    source.bytes.starts_with(b"PK\x03\x04")
}

/// `source` itself, unless it is an archive. A workbook is none, though it is zipped.
pub(super) fn unpack(mut source: Source, keys: &Keys) -> Result<Source> {
    if is_zip(&source) && !is_workbook(&open(&source)?) {
        source = member(&source, keys.member.as_deref())?;
    } else if keys.member.is_some() {
        return Err(refusal(&source, "`member` is only for .zip archives"));
    }
    if source.bytes.starts_with(b"\x1f\x8b") {
        source.bytes = gunzip(&source, keys.country.as_deref())?.into();
    }
    Ok(source)
}

/// The files in a `.zip` that may be tables; none for any other file.
pub fn members(source: &Source) -> Vec<String> {
    let archive = open(source).ok().filter(|archive| is_zip(source) && !is_workbook(archive));
    archive.map_or(Vec::new(), |archive| tables_in(&archive))
}

fn refusal(source: &Source, cause: impl std::fmt::Display) -> Error {
    Error::of_file(&source.name, cause)
}

fn damaged(source: &Source, cause: impl std::fmt::Display) -> Error {
    refusal(source, format!("this archive or workbook cannot be unpacked ({cause})"))
}

fn too_large(source: &Source) -> Error {
    refusal(source, format!("unpacked, it is over the limit of {} MB", MAX_BYTES >> 20))
}

fn open(source: &Source) -> Result<Zip<'_>> {
    ZipArchive::new(Cursor::new(&*source.bytes)).map_err(|cause| damaged(source, cause))
}

fn names_in(archive: &Zip) -> Vec<String> {
    archive.file_names().flatten().map(String::from).collect()
}

fn is_workbook(archive: &Zip) -> bool {
    names_in(archive).iter().any(|name| name.starts_with("xl/") || name == "content.xml")
}

fn tables_in(archive: &Zip) -> Vec<String> {
    let mut names = names_in(archive);
    names.retain(|name| {
        let name = name.to_lowercase();
        TABLE_ENDINGS.iter().any(|ending| name.ends_with(ending))
            && !["__macosx", "metadata", "readme"].iter().any(|word| name.contains(word))
    });
    names
}

fn member(source: &Source, wanted: Option<&str>) -> Result<Source> {
    let mut archive = open(source)?;
    let mut all = names_in(&archive);
    all.retain(|name| !name.ends_with('/'));
    let found = match wanted {
        Some(wanted) if all.iter().any(|name| name == wanted) => vec![wanted.to_owned()],
        Some(wanted) => {
            all.iter().filter(|name| name.ends_with(&format!("/{wanted}"))).cloned().collect()
        }
        None if all.len() == 1 => all.clone(),
        None => tables_in(&archive),
    };
    let name = match (&found[..], wanted) {
        ([name], _) => name,
        ([], Some(wanted)) => {
            let hint = suggestion(wanted, &all.iter().map(String::as_str).collect::<Vec<_>>());
            return Err(refusal(source, format!("it has no `member` {}{hint}", quoted(wanted))));
        }
        _ => {
            let names = listed(if found.is_empty() { &all } else { &found });
            return Err(refusal(source, format!("name one of its files with `member`: {names}")));
        }
    };
    let file = archive.by_name(name).map_err(|cause| damaged(source, cause))?;
    if file.size() > MAX_BYTES {
        return Err(too_large(source));
    }
    let bytes = read_within_limit(source, file)?.into();
    Ok(Source { name: format!("{}/{}", source.name, name.replace(char::is_control, " ")), bytes })
}

/// The size that an archive declares cannot be trusted, so this counts.
fn read_within_limit(source: &Source, packed: impl Read) -> Result<Vec<u8>> {
    let (mut bytes, mut packed) = (Vec::new(), packed);
    let mut read = |limit, bytes: &mut Vec<u8>| {
        packed.by_ref().take(limit).read_to_end(bytes).map_err(|cause| damaged(source, cause))
    };
    read(MAX_BYTES, &mut bytes)?;
    if read(1, &mut Vec::new())? > 0 { Err(too_large(source)) } else { Ok(bytes) }
}

fn gunzip(source: &Source, country: Option<&str>) -> Result<Vec<u8>> {
    let packed = MultiGzDecoder::new(&*source.bytes);
    let declared = source.bytes.last_chunk().map_or(0, |size| u32::from_le_bytes(*size));
    // Nothing unpacks to over 1,032 times its size, so a file that says so was cut short.
    let possible = MAX_BYTES + 1..=1032 * source.bytes.len() as u64;
    match (possible.contains(&declared.into()), country) {
        (false, _) => read_within_limit(source, packed),
        (true, Some(country)) => lines_of_country(source, packed, country),
        (true, None) => Err(too_large(source).with_advice(
            "the download may be incomplete; if it holds many countries, choose one with `country`",
        )),
    }
}

/// The UN's files of all countries are over the limit. This empties the lines, after the first
/// hundred, that do not mention `country`.
fn lines_of_country(source: &Source, packed: impl Read, country: &str) -> Result<Vec<u8>> {
    let mut names = countries::spellings(country);
    names.retain(|name| name.len() > 2);
    names.push(country);
    let names: Vec<_> = names.iter().map(|name| name.to_ascii_lowercase()).collect();
    let mut packed = BufReader::with_capacity(1 << 16, packed.take(MAX_SIFTED + 1));
    let (mut kept, mut line, mut lines, mut total) = (Vec::new(), Vec::new(), 0, 0);
    loop {
        line.clear();
        let length = (packed.by_ref().take(MAX_CELL as u64).read_until(b'\n', &mut line))
            .map_err(|cause| damaged(source, cause))?;
        (lines, total) = (lines + 1, total + length as u64);
        if length == 0 {
            return Ok(kept);
        }
        if length == MAX_CELL || total > MAX_SIFTED || kept.len() as u64 > MAX_BYTES / 2 {
            return Err(too_large(source));
        }
        let lower = String::from_utf8_lossy(&line).to_ascii_lowercase();
        let is_wanted = lines <= 100 || names.iter().any(|name| lower.contains(name));
        kept.extend_from_slice(if is_wanted { &line } else { b"\n" });
    }
}

/// Refuses a zipped workbook that is too large, or has too long a cell, before it is parsed.
pub(super) fn check_workbook(source: &Source) -> Result<()> {
    let mut archive = open(source)?;
    if archive.decompressed_size().is_some_and(|size| size > MAX_BYTES.into()) {
        return Err(too_large(source));
    }
    let (mut total, mut block) = (0, Vec::new());
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(|cause| damaged(source, cause))?;
        let is_markup = part.name().is_ok_and(|name| name.ends_with(".xml"));
        loop {
            block.clear();
            let length = io::copy(&mut part.by_ref().take(MAX_CELL as u64), &mut block)
                .map_err(|cause| damaged(source, cause))?;
            total += length;
            if total > MAX_BYTES {
                return Err(too_large(source));
            }
            if block.len() < MAX_CELL {
                break;
            }
            if is_markup && !block.contains(&b'<') {
                return Err(refusal(source, long_cell()));
            }
        }
    }
    let Ok(content) = archive.by_name("content.xml") else { return Ok(()) };
    if cells_in_ods(&String::from_utf8_lossy(&read_within_limit(source, content)?)) > MAX_HELD_CELLS
    {
        return Err(refusal(
            source,
            format!("its sheets are over the limit of {MAX_HELD_CELLS} cells"),
        ));
    }
    Ok(())
}

/// The cells up to each sheet's last row and column with a value. A few bytes can repeat a row a million times.
fn cells_in_ods(content: &str) -> usize {
    let repeats = |tag: &str, attribute: &str| {
        let number = tag.split_once(attribute).and_then(|parts| parts.1.split(['"', '\'']).nth(1));
        number.and_then(|number| number.parse::<u32>().ok()).map_or(1, |count| count as usize)
    };
    let (mut total, mut place, mut extent) = (0_usize, [0, 0], [0_usize, 0]);
    for tag in content.split('<') {
        match tag.split([' ', '>']).next().unwrap_or_default() {
            "table:table-row" => place = [place[0] + repeats(tag, "number-rows-repeated"), 0],
            "table:table-cell" | "table:covered-table-cell" => {
                place[1] += repeats(tag, "number-columns-repeated");
                if tag.contains("value") {
                    extent = [place[0], extent[1].max(place[1])];
                }
            }
            "/table:table" => {
                total = total.saturating_add(extent[0].saturating_mul(extent[1]));
                (place, extent) = ([0, 0], [0, 0]);
            }
            _ => {}
        }
    }
    total
}
