//! Finding a few years in a long table by bisection, without reading the rest.

use crate::demography::Year;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

/// The header and the lines of `years`, if the table is in order of its first column, the year.
/// The caller must check that nothing is missing, as it would be from a table in another order.
pub fn excerpt(path: &Path, years: &[Year]) -> Option<String> {
    let mut file = BufReader::with_capacity(512, File::open(path).ok()?);
    let (mut text, length) = (String::new(), file.get_ref().metadata().ok()?.len());
    file.read_line(&mut text).ok()?;
    for &year in years {
        let [start, end] = [year, year + 1].map(|year| first_line_from(&mut file, length, year));
        file.seek(SeekFrom::Start(start?)).ok()?;
        file.by_ref().take(end?.checked_sub(start?)?).read_to_string(&mut text).ok()?;
    }
    Some(text)
}

/// Where the first line of `year` or later begins.
fn first_line_from(file: &mut BufReader<File>, length: u64, year: Year) -> Option<u64> {
    let (mut low, mut high, mut found) = (0, length, length);
    while low < high {
        let (middle, mut line) = ((low + high) / 2, String::new());
        file.seek(SeekFrom::Start(middle)).ok()?;
        let start = middle + file.skip_until(b'\n').ok()? as u64;
        file.read_line(&mut line).ok()?;
        if line.is_empty() || Year(line.split(',').next()?.parse().ok()?) >= year {
            (high, found) = (middle, start);
        } else {
            low = middle + 1;
        }
    }
    Some(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_year_is_found_whole_wherever_it_lies() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "year,n\n999,1\n1000,22\n1000,333\n1002,4\n").unwrap();
        let found = |years: &[Year]| excerpt(file.path(), years).unwrap();
        assert_eq!(found(&[Year(999), Year(1002)]), "year,n\n999,1\n1002,4\n");
        assert_eq!(found(&[Year(1000)]), "year,n\n1000,22\n1000,333\n");
        assert_eq!(found(&[Year(5), Year(1001), Year(1003)]), "year,n\n");
    }
}
