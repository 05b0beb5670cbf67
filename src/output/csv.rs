//! Plain CSV: UTF-8, commas, line feeds, and numbers without exponents.

use super::File;
use crate::demography::{Age, Year};

/// Enough to recover whole agents from any scaled count.
const DIGITS: usize = 11;
const MOST_DECIMALS: usize = 9;

pub struct Csv {
    name: String,
    bytes: Vec<u8>,
}

/// Something that a cell can hold. Text must need no quoting: see `input::csv_text`.
pub trait Cell {
    fn write(&self, to: &mut Vec<u8>);
}

impl Csv {
    pub fn new(name: &str, header: &str) -> Self {
        Self { name: name.into(), bytes: format!("{header}\n").into_bytes() }
    }

    #[inline]
    pub fn cell(&mut self, cell: impl Cell) -> &mut Self {
        cell.write(&mut self.bytes);
        self.bytes.push(b',');
        self
    }

    pub fn cells(&mut self, cells: impl IntoIterator<Item = impl Cell>) -> &mut Self {
        cells.into_iter().fold(self, |csv, cell| csv.cell(cell))
    }

    pub fn end_row(&mut self) {
        self.bytes.pop();
        self.bytes.push(b'\n');
    }

    pub fn finish(self) -> File {
        (self.name, self.bytes)
    }
}

impl Cell for &str {
    #[inline]
    fn write(&self, to: &mut Vec<u8>) {
        to.extend_from_slice(self.as_bytes());
    }
}

impl Cell for String {
    fn write(&self, to: &mut Vec<u8>) {
        self.as_str().write(to);
    }
}

/// The three digits of each number below a thousand, one to a byte, from the lowest byte.
static TRIPLES: [u32; 1000] = {
    let (mut triples, mut number) = ([0; 1000], 0);
    while number < 1000 {
        triples[number as usize] = (number / 100) | (number / 10 % 10) << 8 | (number % 10) << 16;
        number += 1;
    }
    triples
};

/// Writes the lowest `count` bytes of `digits`. Writing all and taking some back is much faster
/// than a copy of varying length.
#[inline]
fn write_digits(digits: u128, count: usize, to: &mut Vec<u8>) {
    let end = to.len() + count;
    to.extend_from_slice(&(digits | u128::from_le_bytes([b'0'; 16])).to_le_bytes());
    to.truncate(end);
}

impl Cell for i64 {
    #[inline]
    fn write(&self, to: &mut Vec<u8>) {
        match *self {
            0..1000 => {
                let places = 1 + usize::from(*self >= 10) + usize::from(*self >= 100);
                write_digits((TRIPLES[*self as usize] >> (8 * (3 - places))).into(), places, to);
            }
            1000..10_000 => {
                let (first, rest) = (*self as u32 / 1000, TRIPLES[*self as usize % 1000]);
                write_digits((first | rest << 8).into(), 4, to);
            }
            _ => itoa::Buffer::new().format(*self).write(to),
        }
    }
}

impl Cell for Year {
    #[inline]
    fn write(&self, to: &mut Vec<u8>) {
        i64::from(self.0).write(to);
    }
}

impl Cell for Age {
    #[inline]
    fn write(&self, to: &mut Vec<u8>) {
        i64::from(self.0).write(to);
    }
}

impl<T: Cell> Cell for Option<T> {
    #[inline]
    fn write(&self, to: &mut Vec<u8>) {
        self.iter().for_each(|cell| cell.write(to));
    }
}

/// What is not a finite number, such as a ratio of nobody to nobody, is left empty.
impl Cell for f64 {
    fn write(&self, to: &mut Vec<u8>) {
        const POWERS: [f64; MOST_DECIMALS + 1] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
        let size = self.abs();
        if size == 0.0 {
            return to.push(b'0');
        } else if !size.is_finite() {
            return;
        } else if size >= 1e18 {
            return format!("{self:.0}").write(to);
        }
        let whole_digits = (size as i64).checked_ilog10().map_or(0, |log| log as usize + 1);
        let decimals = DIGITS.saturating_sub(whole_digits).min(MOST_DECIMALS);
        let scaled = (size * POWERS[decimals] + 0.5) as i64;
        if *self < 0.0 && scaled > 0 {
            to.push(b'-');
        }
        if decimals == 0 || scaled == 0 {
            return scaled.write(to);
        }
        // Twelve places hold the digits even if rounding adds one.
        let [high, low] = [(scaled / 1_000_000) as usize, (scaled % 1_000_000) as usize];
        let six = |n: usize| u64::from(TRIPLES[n / 1000]) | u64::from(TRIPLES[n % 1000]) << 24;
        let digits = u128::from(six(high)) | u128::from(six(low)) << 48;
        let point = 12 - decimals;
        let first = (digits.trailing_zeros() as usize / 8).min(point - 1);
        let end = 16 - digits.leading_zeros() as usize / 8;
        write_digits(digits >> (8 * first), point - first, to);
        if end > point {
            to.push(b'.');
            write_digits(digits >> (8 * point), end - point, to);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_are_written_as_rust_writes_them() {
        for number in (-11..10_011).chain([99_999_999_999, i64::from(i32::MIN)]) {
            let (mut whole, mut real) = (Vec::new(), Vec::new());
            number.write(&mut whole);
            (number as f64).write(&mut real);
            assert_eq!([whole, real], [number.to_string().as_bytes(); 2]);
        }
    }

    #[test]
    fn numbers_have_eleven_digits_and_no_exponent() {
        let mut csv = Csv::new("", "");
        csv.cells([
            0.0,
            -1e-12,
            0.00025,
            -12.5,
            271_659_000.0,
            1e12,
            2.0 / 3.0,
            1234.0 + 2.0 / 3.0,
            9.999_999_999_9,
            f64::NAN,
        ])
        .end_row();
        assert_eq!(
            csv.finish().1,
            b"\n0,0,0.00025,-12.5,271659000,1000000000000,0.666666667,1234.6666667,10,\n"
        );
    }
}
