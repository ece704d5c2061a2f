//! From bytes to lines, as editors and spreadsheets save them: compressed or not, UTF-8 or UTF-16, with
//! any line ends.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};
use std::rc::Rc;

use bzip2::bufread::BzDecoder;
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

use crate::error::{Error, Result};

/// The most bytes in a line. A line may hold a whole list.
const MAX_LINE: usize = 1 << 24;

/// Compressed data may give this many bytes, and then this many for each of its own. Tables give fewer than ten.
const FREE_GROWTH: u64 = 1 << 24;
const MAX_GROWTH: u64 = 200;

/// An xz or zstd file may ask for 2 to this power of bytes of memory. The largest presets need an eighth of that.
const MEMORY_BITS: u32 = 30;

/// The first bytes of a stream, and the whole stream.
fn peek(mut stream: Box<dyn Read>, length: u64) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    stream.by_ref().take(length).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(io::Cursor::new(start).chain(stream))))
}

/// A stream that shares how much of it has been read.
struct Counted(Box<dyn Read>, Rc<Cell<u64>>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&length| self.1.set(self.1.get() + length as u64))
    }
}

struct Expanded {
    format: &'static str,
    output: Counted,
    input_read: Rc<Cell<u64>>,
}

impl Read for Expanded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let format = self.format;
        if self.output.1.get() > FREE_GROWTH + MAX_GROWTH * self.input_read.get() {
            let advice = "if it is a table, decompress it first";
            return Err(io::Error::other(format!(
                "the {format} data grows over {MAX_GROWTH} times, which is the limit; {advice}"
            )));
        }
        self.output.read(buffer).map_err(|error| {
            io::Error::other(match error.kind() {
                io::ErrorKind::UnexpectedEof => {
                    format!("the {format} data is cut short; copy or download the file again")
                }
                _ if error.to_string().contains("memory") => {
                    format!("the {format} data needs over 1 GiB of memory, which is the limit; decompress it first")
                }
                _ => format!("the {format} data is damaged ({error}); copy or download the file again"),
            })
        })
    }
}

type Input = BufReader<Counted>;

/// Compressed members one after another. Zeros may follow any of them, as where a file was padded to whole blocks. So may
/// white space, which an editor or `echo` leaves.
struct Members<D> {
    decoder: Option<D>,
    open: fn(Input) -> io::Result<D>,
    close: fn(D) -> Input,
}

impl<D: Read + 'static> Members<D> {
    fn start(
        input: Counted,
        open: fn(Input) -> io::Result<D>,
        close: fn(D) -> Input,
    ) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(Self { decoder: Some(open(BufReader::new(input))?), open, close }))
    }
}

impl<D: Read> Read for Members<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let length = decoder.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let mut input = (self.close)(self.decoder.take().expect("it was just read"));
            let mut has_space = false;
            while let Some(&byte) =
                input.fill_buf()?.first().filter(|&&byte| byte == 0 || byte.is_ascii_whitespace())
            {
                has_space |= byte != 0;
                input.consume(1);
            }
            if has_space {
                log::warn!("ignoring white space after the compressed data");
            }
            if !input.fill_buf()?.is_empty() {
                self.decoder = Some((self.open)(input)?);
            }
        }
        Ok(0)
    }
}

fn open_xz(input: Input) -> io::Result<XzDecoder<Input>> {
    Ok(XzDecoder::new_stream(input, liblzma::stream::Stream::new_stream_decoder(1 << MEMORY_BITS, 0)?))
}

fn open_zstd(input: Input) -> io::Result<zstd::Decoder<'static, Input>> {
    let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
    decoder.window_log_max(MEMORY_BITS)?;
    Ok(decoder)
}

fn decompress(stream: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    let ((start, stream), input_read) = (peek(stream, 4)?, Rc::new(Cell::new(0)));
    let input = Counted(stream, Rc::clone(&input_read));
    let refuse =
        |what: &str| Err(io::Error::other(format!("this is {what}; unpack it, or save it as text, first")));
    let (format, output): (_, Box<dyn Read>) = match start[..] {
        [0x1f, 0x8b, ..] => {
            ("gzip", Members::start(input, |input| Ok(GzDecoder::new(input)), GzDecoder::into_inner)?)
        }
        [b'B', b'Z', b'h', b'1'..=b'9'] => {
            ("bzip2", Members::start(input, |input| Ok(BzDecoder::new(input)), BzDecoder::into_inner)?)
        }
        [0xfd, b'7', b'z', b'X'] => ("xz", Members::start(input, open_xz, XzDecoder::into_inner)?),
        [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
            ("zstd", Members::start(input, open_zstd, zstd::Decoder::finish)?)
        }
        [b'P', b'K', 3, 4] => return refuse("a zip archive or a spreadsheet"),
        [b'7', b'z', 0xbc, 0xaf] => return refuse("a 7z archive"),
        _ => return Ok(input.0),
    };
    Ok(Box::new(Expanded { format, output: Counted(output, Rc::default()), input_read }))
}

/// The stream as UTF-8, without a byte-order mark. Bytes of a legacy code page pass through.
pub fn decode(stream: Box<dyn Read>) -> io::Result<impl Read> {
    let (start, stream) = peek(decompress(stream)?, 2)?;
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
    let decoded = decode(stream).map_err(|error| Error::input(&error).at(&name).caused_by(error))?;
    let (mut reader, mut after_return) = (Some(BufReader::with_capacity(1 << 16, decoded)), false);
    Ok((1..).map_while(move |number| match read_line(reader.as_mut()?, &mut after_return) {
        Ok(line) => Some(Ok((number, line?))),
        Err(error) => {
            reader = None;
            Some(Err(Error::input(&error).at(format!("{name}, line {number}")).caused_by(error)))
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
        let is_binary = buffer[..length].contains(&0);
        line.extend_from_slice(&buffer[..length]);
        reader.consume(length + usize::from(end.is_some()));
        if is_binary {
            return Err(io::Error::other("this is binary data, not text"));
        } else if line.len() > MAX_LINE {
            return Err(io::Error::other(format!(
                "the line is longer than {MAX_LINE} bytes, which is the limit"
            )));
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
