//! Rows as compact bytes, for memory, messages and temporary files. It is no stored format.
//!
//! A row is its number of factors, then each factor in groups of seven bits, the low ones first.

use std::io::{self, BufRead};

use super::Rows;
use crate::error::Error;
use crate::search::Row;

pub fn pack(row: &Row, bytes: &mut Vec<u8>) {
    bytes.push(row.factors.len() as u8);
    for mut rest in row.factors.iter().copied() {
        while rest >= 0x80 {
            bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        bytes.push(rest as u8);
    }
}

pub fn unpack(reader: impl BufRead + 'static) -> Rows {
    let mut bytes = reader.bytes();
    Box::new(std::iter::from_fn(move || {
        let row = bytes.next()?.and_then(|count| read_row(count, &mut bytes));
        Some(row.map_err(|error| Error::failure(format!("cannot read back merged rows: {error}"))))
    }))
}

fn read_row(count: u8, bytes: &mut impl Iterator<Item = io::Result<u8>>) -> io::Result<Row> {
    let mut factors = vec![0; count.into()];
    for factor in &mut factors {
        for shift in (0..128).step_by(7) {
            let byte = bytes.next().ok_or(io::ErrorKind::UnexpectedEof)??;
            *factor |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
        }
    }
    Ok(Row { n: Row::product(&factors).ok_or(io::ErrorKind::InvalidData)?, factors })
}
