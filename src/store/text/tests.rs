//! The reader on every form of a table, on damaged ones, and at its limits.

use std::io::{Read, Write};

use super::*;
use crate::error::Result;
use crate::testing::{any_size, rng};
use crate::words::joined;

fn read_as(bytes: impl Into<Vec<u8>>, layout: Option<Layout>) -> Result<Vec<String>> {
    let reading = Reading { layout, ..Reading::default() };
    let records = read_records(
        "t".into(),
        Box::new(std::io::Cursor::new(bytes.into())),
        reading,
        crate::analysis::verify::evidence(&Default::default()),
    );
    records
        .map(|record| record.map(|record| joined([record.n()].into_iter().chain(record.factors()), " ")))
        .collect()
}

fn read(bytes: impl Into<Vec<u8>>) -> Result<Vec<String>> {
    read_as(bytes, None)
}

#[test]
fn every_form_of_a_table_reads_alike() {
    let factored = [
        "561 3 11 17\n1105 5 13 17",
        "\u{feff}# note\r\n\r\n561\t3\t11\t17\r\n1105\t5\t13\t17 # more\r\n",
        "sep=;\rCarmichael numbers\rn;p1;p2;p3;p4\r561;3;11;17;\r1105;5;13;17;\r;;;;\r",
        ",Factors,N,note\n0,3 11 17,561,least\n1,5 13 17,1105,\n",
        "3 x 11 x 17 = 561\n5x13x17=1105",
        "3 11 17 561\n5 13 17 1105",
        "1 561 3 11 17\n2 1105 5 13 17",
        "561 3 3 11 17\n1105 3 5 13 17",
        "561 3 11 17 3\n1105 5 13 17 3",
        "3 3 11 17\n3 5 13 17",
        "a(1) = 561 = 3*11*17\na(2) = 1105 = 5*13*17",
        "561 & $3 \\cdot 11 \\cdot 17$ \\\\\n1105 & $5 \\times 13 \\times 17$ \\\\",
        "[(561, [3, 11, 17]), (1105, [5, 13, 17])]",
        "rows = {561: [3, 11, 17], 1105: [5, 13, 17]}",
        "{{3, 11, 17}, {5, 13, 17}}",
        "{\"n\":561,\"factors\":\"3*11*17\"}\n{\"n\":1105,\"factors\":\"5 13 17\"}",
        "561 3 11 17 2020-01-05\n1105 5 13 17 1e5",
        "n,factors\n\"561\",\"3 11 17\"\n1105,5*13*17\n",
        "{\"n\":\"561\",\"factors\":[\"3\",\"11\",\"17\"]}\n{\"n\":1105,\"factors\":[5,13,17]}\n",
    ];
    for text in factored {
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let mut zipped = Vec::new();
        flate2::read::GzEncoder::new(&little[..], Default::default()).read_to_end(&mut zipped).unwrap();
        for bytes in [text.into(), little, big, zipped] {
            assert_eq!(read(bytes).unwrap(), ["561 3 11 17", "1105 5 13 17"], "{text}");
        }
    }
    for bare in [
        "561\n1105\n",
        "1 561\n2 1105\n",
        "561\n1,105\n",
        "{561, 1105}",
        "0x231\n0X451",
        "{561ULL, 1_105ULL}",
        "uint64_t a[] = {\n 561,\n 1105\n};",
        "const A: [u64; 2] = [561, 1105];",
        "| n |\n|---:|\n| 561 |\n| 1105 |",
        "list = [561,\n  1105]",
        "%I A1\n%S A002997 561,\n%T A002997 1105\n%N A002997 1729",
        "Base 13\n2^9+49\n1105",
        "```\n561.0\n1.105E+03\n```",
        "n,factors\n561,\n\"1,105\",",
        "Base 2\n561 (least)\n1105",
        "C  561\nCS1105\n",
        "561 // least\n\t/* one\n 1729 */ 1'105ULL /* two */, ...",
        "#include <stdint.h>\nstatic const uint64_t psp2[2] =\n{\n UINT64_C(561), // 3 * 11 * 17\n UINT64_C(0x451)\n};",
        "package main\nvar liars = [2]uint64{\n\t561,\n\t1105,\n}",
        "[]uint64{561, 1105}",
        "my @liars = (561, 1105);",
        "my @liars = qw(561 1105);",
        "export const liars = [561n, 1_105n];",
        "const liars = new BigUint64Array([BigInt(\"561\"), BigInt(\"1105\")]);",
        "static final long[] LIARS = new long[] {561L, 1105L};",
        "let liars: Vec<u64> = vec![561_u64, 1105u64];",
        "static LIARS: &[u64] = &[0, 561, 0, 0, 1105];",
        "import numpy as np\nliars = np.array([561, 1105], dtype=np.uint64)",
        "array([ 561,\n       1105], shape=(2,), dtype=uint64)",
        "c(561, 1105)",
        "%S 561,\n%T 1105\n%O 1,1",
        "A002997 ,561,1105,",
        ",0\n0,561\n1,1105",
        "0     561\n1    1105\ndtype: int64",
        "k;n;lambda\n3;561;80\n3;1105;48",
        "n    lambda\n561  80\n1105 48",
        "n,a(n)\n1,561\n2,1105",
        "psp(2)\n561\n1105",
        "see https://oeis.org/\n561\n1105",
    ] {
        assert_eq!(
            read(bare).map_err(|error| error.to_string()),
            Ok(vec!["561".into(), "1105".into()]),
            "{bare}"
        );
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let cases = [
        ("561\n1.23457E+17\n", "line 2: '1.23457E+17' may have been rounded"),
        ("561 3 11 17\n1 105\n", "line 2: two numbers"),
        ("1 561\n2 1105\n1729\n", "line 3: the file is being read as a b-file"),
        ("1 105\n2 465\n", "a space after their thousands"),
        ("561 1105\n", "(`layout(bfile)`) or as a list of numbers (`layout(numbers)`)"),
        ("341,561,645\n", "(`layout(rows)`) or as a list of numbers"),
        ("561\n1105 5 13 1x7\n", "line 2: '1x7' is not"),
        ("561\n1105 or 1729\n", "line 2: 'or' is not"),
        ("n = 91\n121\n", "may be a title or the row 91"),
        ("16 values\n561\n1105", "line 1: '16 values' may be a title"),
        ("% 561, 1105\n", "line 1: this comment seems to hold rows"),
        ("3 11 13 17\n3 11 13 19\n", "(`layout(factors)`) or as a count"),
        (
            "3 5 13 17\n3 7 13 19\n3 5 17 29\n3 7 13\n",
            "line 4: the first number of the line is not the count",
        ),
        ("561\n1105-1729\n", "line 2: '1105-1729' is not"),
        ("561\n1.105\n", "line 2: '1.105' may have been rounded"),
        ("[\n{\n\"n\": 561\n", "line 3: JSON must have one whole object"),
        ("9 = 3^99999\n", "out of range"),
        ("PK\x03\x04", "zip archive"),
        ("561\nabc\n", "line 2: 'abc' is not"),
        ("x561\n1105\n", "line 1: 'x561' is not"),
        ("n\nNaN\n1105\n", "line 2: 'NaN' is not"),
        ("NaN 3 11 17\n", "line 1: 'NaN' is not"),
        ("561\n#N/A\n", "line 2: a spreadsheet has put #N/A"),
        ("a = [561, O1105]\n", "line 1: 'O1105' is not"),
        ("a = [561, 1105]\nint count = 2;\n", "line 2: 'int' is not"),
        ("a = [561, 1105, -1729]\n", "'-1729' is not"),
        ("561, 1105, 1729, ..., 2821\n", "'...' is not"),
        ("561\n/* 1105\n1729\n", "never ends"),
        ("{\"n\":561,\"factors\":{\"3\":1}}\n", "not a list"),
        ("hello\n", "no numbers"),
        ("ab\0\n", "binary"),
    ];
    for (text, cause) in cases {
        let found = read(text).map_err(|error| error.to_string());
        assert!(found.as_ref().is_err_and(|error| error.contains(cause)), "{text} {found:?}");
    }
    assert!(read("1".repeat(2001)).unwrap_err().to_string().contains("2000 digits"));
    assert!(read("9 ".repeat(1 << 23) + "9").unwrap_err().to_string().contains("longer than"));
    let mut bomb = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    (0..40_000).for_each(|_| bomb.write_all(&[[b'#'; 999].as_slice(), b"\n"].concat()).unwrap());
    assert!(read(bomb.finish().unwrap()).unwrap_err().to_string().contains("grows over 200 times"));
}

#[test]
fn any_bytes_give_rows_or_an_error_that_names_the_file() {
    let (rng, alphabet) =
        (&mut crate::testing::rng(), b"0159 =('/*u,;\r\n\n{}\"n:[]CS#e.\0\x1f\x8b\xff\xfe\xef\xbb\xbf");
    for _ in 0..20_000 {
        let bytes: Vec<u8> = (0..rng.usize(..24)).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
        assert!(read(bytes).err().is_none_or(|error| error.to_string().starts_with('t')));
    }
}

/// A table in a layout, written in one of the ways that people do, and the rows that it should give.
fn random_table(rng: &mut fastrand::Rng, layout: Layout) -> (String, Vec<String>) {
    let prime = |rng: &mut fastrand::Rng| {
        rug::Integer::from(any_size(rng, 1 << 40) + 10).next_prime().to_u64().unwrap()
    };
    let mut rows: Vec<_> = (0..rng.usize(3..150))
        .map(|_| crate::spec::Row::new((0..rng.usize(2..5)).map(|_| prime(rng))))
        .collect();
    rows.sort();
    let (gap, end) = (
        rng.choice([" ", "\t", ", ", ";", " | "]).unwrap(),
        rng.choice(["\n", "\r\n", "\n\n", " # x\n"]).unwrap(),
    );
    let (times, per_line) = (rng.choice([gap, " * ", "·", " × "]).unwrap(), rng.usize(2..9));
    let lines: Vec<String> = match layout {
        Layout::Rows => {
            rows.iter().map(|row| format!("{}{gap}{}", row.n, joined(&row.factors, times))).collect()
        }
        Layout::Factors => rows.iter().map(|row| joined(&row.factors, times)).collect(),
        Layout::Counted => rows
            .iter()
            .map(|row| format!("{}{gap}{}", row.factors.len(), joined(&row.factors, gap)))
            .collect(),
        Layout::Bfile => (1..).zip(&rows).map(|(index, row)| format!("{index}{gap}{}", row.n)).collect(),
        Layout::Numbers => {
            rows.chunks(per_line).map(|rows| joined(rows.iter().map(|row| row.n), gap)).collect()
        }
    };
    let is_bare = matches!(layout, Layout::Bfile | Layout::Numbers);
    (
        lines.join(end) + end,
        rows.iter().map(|row| if is_bare { row.n.to_string() } else { row.to_string() }).collect(),
    )
}

fn compressed(rng: &mut fastrand::Rng, text: &[u8]) -> Vec<u8> {
    let mut encoder: Box<dyn Read> = match rng.u8(..4) {
        0 => Box::new(flate2::read::GzEncoder::new(text, Default::default())),
        1 => Box::new(bzip2::read::BzEncoder::new(text, Default::default())),
        2 => {
            let mut encoder = zstd::stream::read::Encoder::new(text, 1).unwrap();
            encoder.set_parameter(zstd::stream::raw::CParameter::ChecksumFlag(true)).unwrap();
            Box::new(encoder)
        }
        _ => Box::new(liblzma::read::XzEncoder::new(text, 1)),
    };
    let mut bytes = Vec::new();
    encoder.read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn random_tables_in_every_layout_give_their_rows_and_damage_never_loses_one_in_silence() {
    let rng = &mut rng();
    let (counted, rows) = random_table(rng, Layout::Counted);
    assert_eq!(read_as(counted, Some(Layout::Counted)).unwrap(), rows);
    for round in 0..600 {
        let layout = [Layout::Rows, Layout::Numbers, Layout::Factors, Layout::Bfile][round % 4];
        let (text, rows) = random_table(rng, layout);
        let mut packed = compressed(rng, text.as_bytes());
        for (bytes, layout) in [(text.as_bytes(), None), (text.as_bytes(), Some(layout)), (&packed, None)] {
            assert_eq!(read_as(bytes, layout).unwrap(), rows, "{text}");
        }
        let twice = [&packed[..], b"\n", &packed, b"\r\n"].concat();
        assert_eq!(read_as(twice, Some(layout)).unwrap().len(), 2 * rows.len());
        // Compressed data has a checksum, so it gives the same rows or an error.
        let place = rng.usize(6..packed.len());
        if rng.bool() {
            packed.truncate(place)
        } else {
            packed[place] ^= 1 << rng.u8(..8)
        }
        assert!(read(packed).map_or_else(|error| error.to_string().starts_with('t'), |read| read == rows));

        // A letter in the place of a digit leaves the count of rows as it is, or is refused with its line.
        let (mut bytes, digits) =
            (text.clone().into_bytes(), text.match_indices(|c: char| c.is_ascii_digit()));
        bytes[rng.choice(digits.collect::<Vec<_>>()).unwrap().0] = b'O';
        assert!(
            read(bytes).map_or_else(
                |error| error.to_string().starts_with("t, line"),
                |read| read.len() == rows.len()
            ),
            "{text}"
        );
    }
}

#[test]
fn a_line_that_is_too_long_for_a_row_is_a_list_or_an_error() {
    let numbers: Vec<String> = (2..30_000u64).map(|k| (k * k).to_string()).collect();
    assert_eq!(read(format!("[{}]", numbers.join(", "))).unwrap(), numbers);
    let error = read_as("3 ".repeat(30_000), Some(Layout::Rows)).unwrap_err().to_string();
    assert!(error.contains("too many numbers") && error.len() < 200, "{error}");
}
