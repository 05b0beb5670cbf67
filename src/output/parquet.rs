//! Rows to a Parquet file of one row group.
//!
//! The crate writes the headers and the footer. Pages are packed here, because its writer looks
//! every value up in a dictionary, which takes several times as long as the simulation. Numbers are
//! stored as bit-packed differences and words as bit-packed codes, which leaves a compressor
//! nothing worth its time.

use super::histories::{Column, Kind, Row};
use bytes::Bytes;
use parquet::basic::Encoding;
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::ColumnDescPtr;
use std::sync::Arc;

/// Few enough for the open pages of all columns to stay in the cache.
const ROWS_IN_A_PAGE: usize = 4000;
/// The differences that share a least value, and those that share a width in bits.
const BLOCK: usize = 256;
const MINIBLOCK: usize = 64;
/// The codes that are checked together for being all the same.
const STRETCH: usize = 504;

pub fn encode<const N: usize>(
    columns: &[Column; N],
    mut rows: impl Iterator<Item = Row<N>>,
) -> Result<Vec<u8>> {
    let mut chunks: Vec<_> =
        columns.iter().map(|&(_, kind)| Chunk::new(kind)).collect::<Result<_>>()?;
    let mut values = vec![[0; ROWS_IN_A_PAGE]; N];
    let mut present = vec![[0; ROWS_IN_A_PAGE]; N];
    loop {
        let (mut length, mut counts) = (0, [0; N]);
        for (place, row) in (0..ROWS_IN_A_PAGE).zip(&mut rows) {
            for column in 0..N {
                // A null is overwritten by the next value, which spares a branch.
                values[column][counts[column]] = row[column].unwrap_or(0);
                present[column][place] = u8::from(row[column].is_some());
                counts[column] += usize::from(row[column].is_some());
            }
            length = place + 1;
        }
        if length == 0 {
            return assemble(columns, chunks);
        }
        for (column, chunk) in chunks.iter_mut().enumerate() {
            chunk.add_page(&present[column][..length], &values[column][..counts[column]])?;
        }
    }
}

fn assemble(columns: &[Column], chunks: Vec<Chunk>) -> Result<Vec<u8>> {
    let fields = columns.iter().map(|(name, kind)| match kind {
        Kind::Id | Kind::SparseId => format!("optional int64 {name};"),
        Kind::Number => format!("optional int32 {name};"),
        Kind::Word(_) => format!("optional binary {name} (STRING);"),
    });
    let schema =
        parse_message_type(&format!("message histories {{ {} }}", String::from_iter(fields)))?;
    let properties = WriterProperties::builder().set_created_by("kinsim".into()).build();
    let room = chunks.iter().map(|chunk| chunk.pages.bytes_written() + 1024).sum();
    let mut file = SerializedFileWriter::new(
        Vec::with_capacity(room),
        Arc::new(schema),
        Arc::new(properties),
    )?;
    if chunks[0].rows > 0 {
        let descriptions = file.schema_descr().columns().to_vec();
        let mut group = file.next_row_group()?;
        for (chunk, description) in chunks.into_iter().zip(descriptions) {
            let (bytes, closed) = chunk.close(description)?;
            group.append_column(&bytes, closed)?;
        }
        group.close()?;
    }
    file.into_inner()
}

/// A column's pages, end to end.
struct Chunk {
    kind: Kind,
    pages: TrackedWrite<Vec<u8>>,
    /// The offset of the first page after the dictionary.
    first_data: usize,
    rows: usize,
}

impl Chunk {
    fn new(kind: Kind) -> Result<Self> {
        let mut chunk = Self { kind, pages: TrackedWrite::new(Vec::new()), first_data: 0, rows: 0 };
        if let Kind::Word(words) = kind {
            let entries = words
                .iter()
                .flat_map(|word| [&(word.len() as u32).to_le_bytes(), word.as_bytes()].concat());
            chunk.write(Page::DictionaryPage {
                buf: entries.collect(),
                num_values: words.len() as u32,
                encoding: Encoding::PLAIN,
                is_sorted: false,
            })?;
            chunk.first_data = chunk.pages.bytes_written();
        }
        Ok(chunk)
    }

    fn write(&mut self, page: Page) -> Result<()> {
        let size = page.buffer().len();
        let mut writer = SerializedPageWriter::new(&mut self.pages);
        writer.write_page(CompressedPage::new(page, size)).map(drop)
    }

    /// `present` has a 1 for each row with one of the `values`, and a 0 for each null.
    fn add_page(&mut self, present: &[u8], values: &[i64]) -> Result<()> {
        let mut content = Vec::with_capacity(4 * present.len());
        content.extend([0; 4]);
        write_codes(present, 1, &mut content);
        let length = content.len() as u32 - 4;
        content[..4].copy_from_slice(&length.to_le_bytes());
        let encoding = match self.kind {
            Kind::Word(words) => {
                let width = bits(words.len() as u64 - 1).max(1);
                let mut codes: Vec<_> = values.iter().map(|&code| code as u8).collect();
                // Some readers look for a run even in a page of nulls.
                codes.resize(codes.len().max(1), 0);
                content.push(width as u8);
                write_codes(&codes, width, &mut content);
                Encoding::RLE_DICTIONARY
            }
            Kind::SparseId => {
                content.extend(values.iter().flat_map(|id| id.to_le_bytes()));
                Encoding::PLAIN
            }
            Kind::Id | Kind::Number => {
                write_differences(values, &mut content);
                Encoding::DELTA_BINARY_PACKED
            }
        };
        self.rows += present.len();
        self.write(Page::DataPage {
            buf: content.into(),
            num_values: present.len() as u32,
            encoding,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        })
    }

    /// The pages, and the account of them that the footer needs.
    fn close(self, description: ColumnDescPtr) -> Result<(Bytes, ColumnCloseResult)> {
        let bytes = Bytes::from(self.pages.into_inner()?);
        let has_dictionary = self.first_data > 0;
        let encodings = match self.kind {
            Kind::Word(_) => vec![Encoding::PLAIN, Encoding::RLE, Encoding::RLE_DICTIONARY],
            Kind::SparseId => vec![Encoding::PLAIN, Encoding::RLE],
            Kind::Id | Kind::Number => vec![Encoding::RLE, Encoding::DELTA_BINARY_PACKED],
        };
        let metadata = ColumnChunkMetaData::builder(description)
            .set_encodings(encodings)
            .set_num_values(self.rows as i64)
            .set_total_compressed_size(bytes.len() as i64)
            .set_total_uncompressed_size(bytes.len() as i64)
            .set_dictionary_page_offset(has_dictionary.then_some(0))
            .set_data_page_offset(self.first_data as i64)
            .build()?;
        let closed = ColumnCloseResult {
            bytes_written: bytes.len() as u64,
            rows_written: self.rows as u64,
            metadata,
            bloom_filter: None,
            column_index: None,
            offset_index: None,
        };
        Ok((bytes, closed))
    }
}

/// Parquet's hybrid of repeated and bit-packed runs, for codes of `width` bits.
fn write_codes(codes: &[u8], width: usize, to: &mut Vec<u8>) {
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
fn write_differences(values: &[i64], to: &mut Vec<u8>) {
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

fn bits(number: u64) -> usize {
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

#[cfg(test)]
mod tests {
    use super::*;
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::record::Field;
    use rand::{Rng, SeedableRng};

    const WORDS: [&str; 5] = ["a", "bb", "ccc", "d", "e"];
    const COLUMNS: [Column; 4] = [
        ("id", Kind::Id),
        ("number", Kind::Number),
        ("of_five", Kind::Word(&WORDS)),
        ("of_two", Kind::Word(&["a", "bb"])),
    ];

    /// Returns the size of the file.
    fn round_trip(rows: &[Row<4>]) -> usize {
        let bytes = Bytes::from(encode(&COLUMNS, rows.iter().copied()).unwrap());
        let reader = SerializedFileReader::new(bytes.clone()).unwrap();
        let cell = |(_, field)| match field {
            Field::Null => None,
            Field::Long(id) => Some(id),
            Field::Int(number) => Some(number.into()),
            Field::Str(word) => WORDS.iter().position(|&known| known == word).map(|at| at as i64),
            other => panic!("{other} is of no column's type"),
        };
        let read = reader.get_row_iter(None).unwrap().map(|row| row.unwrap().into_columns());
        let read: Vec<Vec<_>> = read.map(|row| row.into_iter().map(cell).collect()).collect();
        assert_eq!(read, rows);
        bytes.len()
    }

    #[test]
    fn empty_null_and_single_rows_come_back() {
        round_trip(&[]);
        round_trip(&[[None; 4]]);
        round_trip(&[[None; 4]; ROWS_IN_A_PAGE + 1]);
        round_trip(&[[Some(i64::MAX), Some(-9999), Some(4), Some(1)]]);
        round_trip(&[i64::MAX, i64::MIN, 0, i64::MAX, -1].map(|id| [Some(id), None, None, None]));
    }

    #[test]
    fn every_width_and_ragged_length_comes_back() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let edges = [8, MINIBLOCK, BLOCK, STRETCH, ROWS_IN_A_PAGE, 2 * ROWS_IN_A_PAGE];
        let lengths = edges.into_iter().flat_map(|edge| edge - 1..=edge + 2);
        for (width, length) in (1..=64).zip(lengths.cycle()) {
            // A third of the tables have no nulls, so that their values end at the edges too.
            let null_share = width % 3;
            let mut cell = |most: u64| {
                let value = random.next_u64() % most;
                (random.next_u32() % 3 >= null_share).then_some(value as i64)
            };
            let rows: Vec<_> = (0..length)
                .map(|_| [u64::MAX >> (64 - width), 9999, 5, 2].map(&mut cell))
                .collect();
            round_trip(&rows);
        }
    }

    #[test]
    fn counting_and_repeating_take_next_to_no_room() {
        let row =
            |n: i64| [Some((1 << 50) + n), Some(1995), Some(n / 10_000), (n > 777).then_some(1)];
        let rows: Vec<_> = (0..50_000).map(row).collect();
        assert!(round_trip(&rows) < rows.len() / 5);
    }
}
