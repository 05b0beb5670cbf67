use super::digits::{rounded, write_integer};
use super::*;
use rand::{Rng, SeedableRng};

fn from_csv(text: impl Into<Vec<u8>>, types: &ColumnTypes) -> Result<Table> {
    Table::decode("t", ("t.csv".into(), text.into()), types)
}

/// Both forms give the table back; Parquet through the crate's own decoders. Returns that file's size.
fn round_trip(table: &Table) -> usize {
    assert_eq!(&from_csv(table.to_csv(), &table.unusual_types()).unwrap(), table);
    let file = ("t.parquet".into(), table.to_parquet());
    assert_eq!(&Table::decode("t", file.clone(), &ColumnTypes::new()).unwrap(), table);
    file.1.len()
}

fn of_rows(rows: impl IntoIterator<Item = [Option<i64>; 5]>) -> Table {
    let mut columns = vec![
        Column::new("person", ColumnType::Int64),
        Column::new("year", ColumnType::Int32),
        Column::of_words("of_five", &["a", "bb", "ccc", "d", "e"]),
        Column::of_words("of_two", &["a", "bb"]),
        Column::new("row", ColumnType::Int32),
    ];
    for row in rows {
        columns.iter_mut().zip(row).for_each(|(column, cell)| column.extend([cell].into_iter()));
    }
    Table::of("t", columns)
}

#[test]
fn whole_numbers_are_written_as_rust_writes_them() {
    for number in (-11..10_011).chain([99_999_999_999, i64::from(i32::MIN)]) {
        let mut whole = Vec::new();
        write_integer(number, &mut whole);
        assert_eq!(
            [whole, column::text_of(number as f64).into()],
            [number.to_string().as_bytes(); 2]
        );
    }
}

#[test]
fn numbers_have_eleven_digits_and_no_exponent() {
    let mut table = Table::new("t", "a,b,c,d,e,f,g,h,i,j");
    table.cells([0.0, -1e-12, 0.00025, -12.5, 271_659_000.0, 1e12, 2.0 / 3.0]);
    table.cells([1234.0 + 2.0 / 3.0, 9.999_999_999_9, f64::INFINITY]).end_row();
    let row = "0,0,0.00025,-12.5,271659000,1000000000000,0.666666667,1234.6666667,10,\n";
    assert!(table.to_csv().ends_with(row.as_bytes()));
}

#[test]
fn a_number_in_memory_is_the_one_that_its_text_gives() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for power in (-12..22).cycle().take(100_000) {
        let number = f64::from(random.next_u32() as i32) / 2f64.powi(31) * 10f64.powi(power);
        let text = column::text_of(number);
        assert_eq!(
            (rounded(number), column::text_of(rounded(number))),
            (text.parse().unwrap(), text)
        );
    }
}

#[test]
fn labels_are_quoted_and_stay_text() {
    let mut table = Table::new("t", "year,group:text,share,union");
    for label in ["a,b", "say \"x\"", "two\nlines", " padded ", "1", "é;", "=1+1", ""] {
        table.cell(2000i64).cell(label).cell(0.25).cell(1i64 << 60).end_row();
    }
    let text = String::from_utf8(table.to_csv()).unwrap();
    assert!(
        text.contains("\n2000,\"a,b\",0.25,") && text.contains(",\"say \"\"x\"\"\","),
        "{text}"
    );
    assert_eq!(table.column("group").unwrap().text(6), Some("'=1+1"));
    round_trip(&table);
    (0..300).for_each(|n| {
        table.cell(1i64).cell(n.to_string()).cell(f64::NAN).cell(None::<i64>).end_row()
    });
    round_trip(&table);
}

#[test]
fn a_bad_cell_is_named_by_its_line_whatever_ends_the_lines() {
    for end in ["\n", "\r\n", "\r"] {
        let text = ["year,births", "", "2000,1.5", "2001,many", ""].join(end);
        let table = from_csv(text, &ColumnTypes::new()).unwrap();
        assert_eq!(table.row(0).number("births").unwrap(), 1.5);
        let error = table.row(1).number("births").unwrap_err();
        assert_eq!((error.file(), error.line()), (Some("t.csv"), Some(4)));
    }
}

#[test]
fn empty_null_and_single_rows_come_back() {
    round_trip(&of_rows([]));
    round_trip(&of_rows([[None, None, None, None, Some(1)]; Table::BATCH + 1]));
    round_trip(&of_rows([[Some(i64::MAX), Some(-9999), Some(4), Some(1), None]]));
    round_trip(&of_rows(
        [i64::MAX, -i64::MAX, 0, i64::MAX, -1].map(|id| [Some(id), None, None, None, None]),
    ));
}

#[test]
fn every_width_and_ragged_length_comes_back() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let edges = [8, 64, 256, 504, Table::BATCH, 2 * Table::BATCH];
    let lengths = edges.into_iter().flat_map(|edge| edge - 1..=edge + 2);
    for (width, length) in (1..=64).zip(lengths.cycle()) {
        // A third of the tables have no nulls, so that their values end at the edges too.
        let null_share = width % 3;
        let mut cell = |most: u64| {
            let value = random.next_u64() % most;
            (random.next_u32() % 3 >= null_share || most == 1).then_some(value as i64)
        };
        round_trip(&of_rows(
            (0..length).map(|_| [u64::MAX >> (64 - width), 9999, 5, 2, 1].map(&mut cell)),
        ));
    }
}

#[test]
fn counting_and_repeating_take_next_to_no_room() {
    let row =
        |n: i64| [Some((1 << 50) + n), Some(1995), Some(n / 10_000), (n > 777).then_some(1), None];
    assert!(round_trip(&of_rows((0..50_000).map(row))) < 10_000);
}
