//! Plain CSV: UTF-8, commas, line feeds, and numbers without exponents.

use super::File;
use crate::demography::{Age, Year};

/// Enough to recover whole agents from any scaled count.
const DIGITS: i32 = 11;
const MOST_DECIMALS: i32 = 9;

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
    fn write(&self, to: &mut Vec<u8>) {
        to.extend_from_slice(self.as_bytes());
    }
}

impl Cell for String {
    fn write(&self, to: &mut Vec<u8>) {
        self.as_str().write(to);
    }
}

impl Cell for i64 {
    #[inline]
    fn write(&self, to: &mut Vec<u8>) {
        itoa::Buffer::new().format(*self).write(to);
    }
}

impl Cell for Year {
    fn write(&self, to: &mut Vec<u8>) {
        i64::from(self.0).write(to);
    }
}

impl Cell for Age {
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
        const POWERS: [u64; 12] = {
            let (mut powers, mut index) = ([1; 12], 1);
            while index < 12 {
                powers[index] = 10 * powers[index - 1];
                index += 1;
            }
            powers
        };
        let size = self.abs();
        if !size.is_finite() {
            return;
        } else if size >= 1e18 {
            return format!("{self:.0}").write(to);
        }
        let whole_digits = (size as u64).checked_ilog10().map_or(0, |log| log as i32 + 1);
        let mut decimals = (DIGITS - whole_digits).clamp(0, MOST_DECIMALS) as usize;
        let mut digits = (size * POWERS[decimals] as f64 + 0.5) as u64;
        if digits == 0 {
            return to.push(b'0');
        }
        while decimals > 0 && digits.is_multiple_of(10) {
            (digits, decimals) = (digits / 10, decimals - 1);
        }
        to.extend((*self < 0.0).then_some(b'-'));
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(digits).as_bytes();
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
        to.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
        if decimals > 0 {
            to.push(b'.');
            to.extend(std::iter::repeat_n(b'0', decimals - fraction.len()));
            to.extend_from_slice(fraction);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
