//! Reads the attributes of a container without its rows, and so without checking its seal.
//!
//! The HDF5 library cannot do that safely: text lies in a heap that has no checksum, and damage there can make it
//! hang or crash. This follows the few structures on the way (HDF5 File Format Specification 3.0, sections II.A, III.E
//! and IV.A), and gives up at anything unexpected. The caller then checks the seal and asks the library.

use std::collections::BTreeMap;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::container::{FORMAT_VERSION, SEAL_PREFIX, USER_BLOCK};

const CONTINUATION: u64 = 0x10;
const ATTRIBUTE: u64 = 0x0c;
const VARIABLE_LENGTH: u8 = 9;

/// Limits on the blocks of a header and on the size of any structure, far above those of our files.
const MOST_BLOCKS: usize = 64;
const MOST_BYTES: u64 = 1 << 30;

pub struct Attributes(BTreeMap<Vec<u8>, Vec<u8>>);

impl Attributes {
    /// Reads the attributes of a sealed file of the given format and of a known version, if it has its full length.
    pub fn read(path: &Path, format: &str) -> Option<Self> {
        let file = File::open(path).ok()?;
        let attributes = Image { length: file.metadata().ok()?.len(), file }.attributes()?;
        let version = ByteCursor(attributes.0.get(&b"format_version"[..])?).number(4)?;
        (version == u64::from(FORMAT_VERSION) && attributes.text("format")? == format).then_some(attributes)
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        str::from_utf8(self.0.get(name.as_bytes())?).ok()
    }
}

/// Bytes that are consumed from the front.
struct ByteCursor<'a>(&'a [u8]);

impl<'a> ByteCursor<'a> {
    fn take(&mut self, count: u64) -> Option<&'a [u8]> {
        self.0.split_off(..count as usize)
    }

    fn skip(&mut self, count: u64) -> Option<&mut Self> {
        self.take(count).map(|_| self)
    }

    fn number(&mut self, size: u64) -> Option<u64> {
        Some(self.take(size)?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    fn expect(&mut self, bytes: &[u8]) -> Option<&mut Self> {
        (self.take(bytes.len() as u64)? == bytes).then_some(self)
    }
}

struct Image {
    file: File,
    length: u64,
}

impl Image {
    /// Addresses count from the end of the user block.
    fn read(&self, address: u64, size: u64) -> Option<Vec<u8>> {
        let start = address
            .checked_add(USER_BLOCK)
            .filter(|&start| size <= MOST_BYTES.min(self.length.saturating_sub(start)))?;
        let mut bytes = vec![0; size as usize];
        self.file.read_exact_at(&mut bytes, start).ok().map(|()| bytes)
    }

    /// The address of the root group's header.
    fn root(&self) -> Option<u64> {
        let mut start = [0; USER_BLOCK as usize + 72];
        self.file.read_exact_at(&mut start, 0).ok()?;
        let mut fields = ByteCursor(&start);
        fields.expect(SEAL_PREFIX.as_bytes())?.skip(USER_BLOCK - SEAL_PREFIX.len() as u64)?;
        let (to_end, to_root) = match fields.expect(b"\x89HDF\r\n\x1a\n")?.number(1)? {
            0 => (31, 16),
            2 | 3 => (19, 0),
            _ => return None,
        };
        (fields.skip(to_end)?.number(8)? == self.length).then_some(())?;
        fields.skip(to_root)?.number(8)
    }

    fn attributes(&self) -> Option<Attributes> {
        let root = self.root()?;
        let prefix = self.read(root, 34)?;
        let mut fields = ByteCursor(&prefix);
        let is_old = prefix[0] == 1;
        // The bytes of a message's type, and those between its size and its body.
        let (size, type_size, flags_size) = if is_old {
            (fields.skip(8)?.number(8)? as u32 as u64, 2, 4)
        } else {
            let flags = fields.expect(b"OHDR\x02")?.number(1)?;
            (
                fields.skip((flags & 0x20) / 2 + (flags & 0x10) / 4)?.number(1 << (flags & 3))?,
                1,
                1 + (flags & 4) / 2,
            )
        };
        let mut blocks = vec![(root + (prefix.len() - fields.0.len()) as u64, size)];
        let mut attributes = BTreeMap::new();
        for _ in 0..MOST_BLOCKS {
            let Some((address, size)) = blocks.pop() else { return Some(Attributes(attributes)) };
            let block = self.read(address, size)?;
            let mut fields = ByteCursor(&block);
            while fields.0.len() as u64 >= type_size + 2 + flags_size {
                let (kind, size) = (fields.number(type_size)?, fields.number(2)?);
                let mut body = ByteCursor(fields.skip(flags_size)?.take(size)?);
                if kind == CONTINUATION {
                    // A block of the newer kind lies between a signature and a checksum.
                    let frame = if is_old { 0 } else { 4 };
                    blocks
                        .push((body.number(8)?.checked_add(frame)?, body.number(8)?.checked_sub(2 * frame)?));
                } else if kind == ATTRIBUTE {
                    attributes.extend([self.attribute(body)?]);
                }
            }
        }
        None
    }

    /// The name and the value in an attribute's message.
    fn attribute(&self, mut fields: ByteCursor<'_>) -> Option<(Vec<u8>, Vec<u8>)> {
        let version = fields.number(1)?;
        let sizes = [fields.skip(1)?.number(2)?, fields.number(2)?, fields.number(2)?];
        fields.skip((version == 3).into())?;
        let [name, datatype, _dataspace] =
            sizes.map(|size| fields.take(size.next_multiple_of(if version == 1 { 8 } else { 1 })));
        let name = name?.split(|&byte| byte == 0).next()?.to_vec();
        if datatype?.first()? & 0xf != VARIABLE_LENGTH {
            return Some((name, fields.0.to_vec()));
        }
        let (length, heap, index) = (fields.number(4)?, fields.number(8)?, fields.number(4)?);
        Some((name, self.heap_object(heap, index).filter(|object| object.len() as u64 == length)?))
    }

    /// An object of a global heap, if all of that heap is in order.
    fn heap_object(&self, address: u64, wanted: u64) -> Option<Vec<u8>> {
        const HEADER: u64 = 16;
        let size = ByteCursor(&self.read(address, HEADER)?).expect(b"GCOL\x01")?.skip(3)?.number(8)?;
        let heap = self.read(address + HEADER, size.checked_sub(HEADER)?)?;
        let mut fields = ByteCursor(&heap);
        let mut found = None;
        while let left @ HEADER.. = fields.0.len() as u64 {
            let index = fields.number(2)?;
            let size = fields.skip(6)?.number(8)?;
            // Object 0 is the free space at the end.
            if index == 0 {
                return found.filter(|_| size == left);
            }
            let object = fields.take(size.checked_next_multiple_of(8)?)?;
            if index == wanted {
                found = Some(object[..size as usize].to_vec());
            }
        }
        found
    }
}
