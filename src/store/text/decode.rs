//! From bytes to lines, as editors and spreadsheets save them: gzipped or not, UTF-8 or UTF-16, with
//! any line ends.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Error, Result};

/// In bytes.
const MAX_LINE: usize = 1 << 16;

/// The first bytes of a stream, and the whole stream.
fn peek(mut stream: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    stream.by_ref().take(2).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(io::Cursor::new(start).chain(stream))))
}

/// The stream as UTF-8, without a byte-order mark. Bytes of a legacy code page pass through.
pub fn decode(stream: Box<dyn Read>) -> io::Result<impl Read> {
    let (mut start, mut stream) = peek(stream)?;
    if start == [0x1f, 0x8b] {
        (start, stream) = peek(Box::new(flate2::read::MultiGzDecoder::new(stream)))?;
    }
    // UTF-16 without a mark shows in the zero byte of its first character.
    let mark: &[u8] = match start[..] {
        [1..=255, 0] => b"\xff\xfe",
        [0, 1..=255] => b"\xfe\xff",
        _ => b"",
    };
    Ok(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(mark.chain(stream)))
}

/// The lines of a stream, each with its number. An error names the stream and the line, and ends them.
pub fn lines(name: String, stream: Box<dyn Read>) -> Result<impl Iterator<Item = Result<(u64, String)>>> {
    let decoded = decode(stream).map_err(|error| Error::input(error).at(&name))?;
    let (mut reader, mut after_return) = (Some(BufReader::with_capacity(1 << 16, decoded)), false);
    Ok((1..).map_while(move |number| match read_line(reader.as_mut()?, &mut after_return) {
        Ok(line) => Some(Ok((number, line?))),
        Err(error) => {
            reader = None;
            Some(Err(Error::input(error).at(format!("{name}, line {number}"))))
        }
    }))
}

fn read_line(reader: &mut impl BufRead, after_return: &mut bool) -> io::Result<Option<String>> {
    if std::mem::take(after_return) && reader.fill_buf()?.starts_with(b"\n") {
        reader.consume(1);
    }
    let mut line = Vec::new();
    loop {
        let buffer = reader.fill_buf()?;
        let length = buffer.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(buffer.len());
        let (end, exhausted) = (buffer.get(length).copied(), buffer.is_empty());
        line.extend_from_slice(&buffer[..length]);
        reader.consume(length + usize::from(end.is_some()));
        if line.contains(&0) {
            return Err(io::Error::other("this is binary data, not text"));
        } else if line.len() > MAX_LINE {
            return Err(io::Error::other(format!("the line is longer than {MAX_LINE} bytes")));
        } else if exhausted && line.is_empty() {
            return Ok(None);
        } else if exhausted || end.is_some() {
            *after_return = end == Some(b'\r');
            let text = String::from_utf8(line);
            return Ok(Some(
                text.unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
            ));
        }
    }
}
