//! Parquet's bit-packed encodings of codes and of differences.

/// The differences that share a least value, and those that share a width in bits.
const BLOCK: usize = 256;
const MINIBLOCK: usize = 64;
/// The codes that are checked together for being all the same.
const STRETCH: usize = 504;

/// Parquet's hybrid of repeated and bit-packed runs, for codes of `width` bits.
pub fn write_codes(codes: &[u8], width: usize, to: &mut Vec<u8>) {
    for codes in codes.chunks(STRETCH) {
        if codes[1..] == codes[..codes.len() - 1] {
            write_varint(2 * codes.len() as u64, to);
            to.push(codes[0]);
            continue;
        }
        write_varint(2 * codes.len().div_ceil(8) as u64 + 1, to);
        let (groups, rest) = codes.as_chunks::<8>();
        let padded = std::array::from_fn(|place| rest.get(place).copied().unwrap_or(0));
        for &group in groups.iter().chain((!rest.is_empty()).then_some(&padded)) {
            // Closes the gaps between neighbouring codes, then between pairs, then between fours.
            let mut word = u64::from_le_bytes(group);
            for (codes, low) in
                [(1, 0x00ff_00ff_00ff_00ff), (2, 0x0000_ffff_0000_ffff), (4, 0xffff_ffff_u64)]
            {
                word = (word & low) | (word & !low) >> (codes * (8 - width));
            }
            to.extend(word.to_le_bytes());
            to.truncate(to.len() - 8 + width);
        }
    }
}

/// Parquet's `DELTA_BINARY_PACKED`.
pub fn write_differences(values: &[i64], to: &mut Vec<u8>) {
    for number in [BLOCK, BLOCK / MINIBLOCK, values.len()] {
        write_varint(number as u64, to);
    }
    write_signed(values.first().copied().unwrap_or(0), to);
    let later = values.get(1..).unwrap_or_default();
    let mut steps = [0; BLOCK];
    for (later, earlier) in later.chunks(BLOCK).zip(values.chunks(BLOCK)) {
        for (step, (later, earlier)) in steps.iter_mut().zip(later.iter().zip(earlier)) {
            *step = later.wrapping_sub(*earlier);
        }
        let count = later.len();
        // Ids that count up and years that repeat need no bits at all.
        if steps[1..count] == steps[..count - 1] {
            write_signed(steps[0], to);
            to.extend([0; BLOCK / MINIBLOCK]);
            continue;
        }
        let least = steps[..count].iter().copied().fold(i64::MAX, i64::min);
        steps[count..].fill(least);
        steps.iter_mut().for_each(|step| *step = step.wrapping_sub(least));
        write_signed(least, to);
        let miniblocks = steps.as_chunks::<MINIBLOCK>().0;
        let widths: [_; BLOCK / MINIBLOCK] = std::array::from_fn(|index| {
            bits(miniblocks[index].iter().fold(0, |all, &step| all | step as u64))
        });
        to.extend(widths.map(|width| width as u8));
        for (steps, width) in miniblocks.iter().zip(widths).filter(|&(_, width)| width > 0) {
            pack(steps, width, to);
        }
    }
}

/// Writes `width` bits of each value, the lowest first.
fn pack(values: &[i64; MINIBLOCK], width: usize, to: &mut Vec<u8>) {
    let (mut word, mut used) = (0, 0);
    for value in values.map(|value| value as u64) {
        word |= value << used;
        used += width;
        if used >= 64 {
            to.extend(word.to_le_bytes());
            used -= 64;
            // In two shifts, since one of 64 bits would overflow.
            word = value >> 1 >> (width - used - 1);
        }
    }
}

pub fn bits(number: u64) -> usize {
    (u64::BITS - number.leading_zeros()) as usize
}

fn write_varint(mut number: u64, to: &mut Vec<u8>) {
    while number >= 128 {
        to.push(number as u8 | 128);
        number >>= 7;
    }
    to.push(number as u8);
}

/// With the sign in the lowest bit.
fn write_signed(number: i64, to: &mut Vec<u8>) {
    write_varint(((number << 1) ^ (number >> 63)) as u64, to);
}
