//! Numbers as the tables have them: eleven digits, and no exponent.

/// Enough to recover whole agents from any scaled count.
const DIGITS: usize = 11;
const POWERS: [f64; 10] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
/// From here on a number is whole, and too large for an `i64`.
const HUGE: f64 = 1e18;

/// The digits that are kept of a `size` below [`HUGE`], and how many are after the point.
#[inline]
fn kept(size: f64) -> (i64, usize) {
    let whole_digits = (size as i64).checked_ilog10().map_or(0, |log| log as usize + 1);
    let decimals = DIGITS.saturating_sub(whole_digits).min(POWERS.len() - 1);
    ((size * POWERS[decimals] + 0.5) as i64, decimals)
}

/// The number that would be read back once `number` was written.
#[inline]
pub fn rounded(number: f64) -> f64 {
    match number.abs() {
        0.0 => 0.0,
        size if size < HUGE => {
            let (digits, decimals) = kept(size);
            // Both are exact, so their quotient is what parsing gives.
            (if number < 0.0 { -digits } else { digits }) as f64 / POWERS[decimals]
        }
        size if size.is_finite() => number,
        _ => f64::NAN,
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

#[inline]
pub fn write_integer(number: i64, to: &mut Vec<u8>) {
    match number {
        0..1000 => {
            let places = 1 + usize::from(number >= 10) + usize::from(number >= 100);
            write_digits((TRIPLES[number as usize] >> (8 * (3 - places))).into(), places, to);
        }
        1000..10_000 => {
            let (first, rest) = (number as u32 / 1000, TRIPLES[number as usize % 1000]);
            write_digits((first | rest << 8).into(), 4, to);
        }
        _ => to.extend_from_slice(itoa::Buffer::new().format(number).as_bytes()),
    }
}

/// What is not a finite number is left empty.
pub fn write_real(number: f64, to: &mut Vec<u8>) {
    let size = number.abs();
    if size == 0.0 {
        return to.push(b'0');
    } else if !size.is_finite() {
        return;
    } else if size >= HUGE {
        return to.extend(format!("{number:.0}").bytes());
    }
    let (scaled, decimals) = kept(size);
    if number < 0.0 && scaled > 0 {
        to.push(b'-');
    }
    if decimals == 0 || scaled == 0 {
        return write_integer(scaled, to);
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
