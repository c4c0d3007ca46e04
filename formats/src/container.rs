//! The envelope of images and indexes: a header, aligned sections, and a table of their places and checksums.
//!
//! The table comes last, so that a file of any size is written in one pass.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use bincode::{Decode, Encode};
use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::Error;

#[cfg(target_endian = "big")]
compile_error!("images are little-endian and are used where they are mapped");

/// The newest format version that this code reads, and the one that it writes.
const VERSION: u32 = 2;
const ALIGNMENT: u64 = 64;
const HEADER_LEN: usize = size_of::<Header>();

/// The two sorts of file that share the envelope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Image,
    Index,
}

impl FileKind {
    pub fn magic(self) -> [u8; 8] {
        match self {
            Self::Image => *b"\x89GRAMIMG",
            Self::Index => *b"\x89GRAMIDX",
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Image => "image",
            Self::Index => "index",
        }
    }
}

/// What a section holds. The numbers are part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
pub enum SectionKind {
    Metadata = 1,
    Network = 2,
    Lexicon = 3,
    Segment = 4,
    Clauses = 5,
    Boxes = 6,
}

impl SectionKind {
    pub const ALL: [Self; 6] =
        [Self::Metadata, Self::Network, Self::Lexicon, Self::Segment, Self::Clauses, Self::Boxes];
}

/// A section's rank in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct SectionId(pub u32);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    magic: [u8; 8],
    version: u32,
    sections: u32,
    file_len: u64,
    /// Of the fields above and of the table.
    checksum: u64,
}

impl Header {
    fn checksum_with(&self, table: &[u8]) -> u64 {
        let mut hasher = Xxh3::new();
        hasher.update(&bytemuck::bytes_of(self)[..HEADER_LEN - 8]);
        hasher.update(table);
        hasher.digest()
    }
}

/// One line of the section table.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct SectionEntry {
    pub kind: u64,
    pub offset: u64,
    pub len: u64,
    pub checksum: u64,
}

enum Storage {
    Mapped(memmap2::Mmap),
    /// Words, so that arrays are aligned; and the length in bytes.
    Copied(Vec<u64>, usize),
}

impl Storage {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Copied(words, len) => &bytemuck::cast_slice(words)[..*len],
        }
    }
}

/// A file whose header, bounds and checksums have been checked.
pub struct Container {
    storage: Storage,
    table: Vec<SectionEntry>,
    version: u32,
}

impl Container {
    /// Maps the file at `path`.
    pub fn open(path: &Path, kind: FileKind) -> Result<Self, Error> {
        let mut file = File::open(path)?;
        if !file.metadata()?.is_file() {
            let mut bytes = Vec::new();
            io::Read::read_to_end(&mut file, &mut bytes)?;
            return Self::from_bytes(&bytes, kind);
        }
        // SAFETY: a mapping is sound while nobody changes the file. Our writers never do: they replace a file by
        // renaming a new one over it, which leaves the mapped one whole. The docs ask the same of users.
        let map = unsafe { memmap2::MmapOptions::new().populate().map(&file)? };
        Self::check(Storage::Mapped(map), kind)
    }

    /// Copies `bytes`, which need no alignment.
    pub fn from_bytes(bytes: &[u8], kind: FileKind) -> Result<Self, Error> {
        let mut words = vec![0u64; bytes.len().div_ceil(8)];
        bytemuck::cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
        Self::check(Storage::Copied(words, bytes.len()), kind)
    }

    fn check(storage: Storage, kind: FileKind) -> Result<Self, Error> {
        let bytes = storage.bytes();
        let found = bytes.len() as u64;
        if !kind.magic().starts_with(&bytes[..bytes.len().min(8)]) {
            return Err(Error::Foreign { expected: kind.name() });
        }
        let header = bytes.get(..HEADER_LEN).ok_or(Error::Truncated { expected: HEADER_LEN as u64, found })?;
        let header: Header = bytemuck::pod_read_unaligned(header);
        if header.version > VERSION {
            return Err(Error::Newer { found: header.version, supported: VERSION });
        }
        if found < header.file_len {
            return Err(Error::Truncated { expected: header.file_len, found });
        }
        if found > header.file_len {
            return Err(Error::damaged(format!("expected {} bytes, found {found}", header.file_len)));
        }
        let table_len = u64::from(header.sections) * size_of::<SectionEntry>() as u64;
        let table = found.checked_sub(table_len).map(|start| &bytes[start as usize..]);
        let table = table
            .filter(|table| header.checksum_with(table) == header.checksum)
            .ok_or_else(|| Error::damaged("the section table does not match its checksum"))?;
        let table: Vec<SectionEntry> =
            table.chunks_exact(size_of::<SectionEntry>()).map(bytemuck::pod_read_unaligned).collect();
        let mut end = HEADER_LEN as u64;
        for (rank, entry) in table.iter().enumerate() {
            if entry.offset != end.next_multiple_of(ALIGNMENT) || entry.offset.saturating_add(entry.len) > found {
                return Err(Error::damaged(format!("section {rank} lies outside its bounds")));
            }
            let padded = bytes[end as usize..entry.offset as usize].iter().all(|&byte| byte == 0);
            end = entry.offset + entry.len;
            if !padded || xxh3_64(&bytes[entry.offset as usize..end as usize]) != entry.checksum {
                return Err(Error::damaged(format!("section {rank} does not match its checksum")));
            }
        }
        Ok(Self { storage, table, version: header.version })
    }

    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        self.storage.bytes()
    }

    pub fn version(&self) -> u32 {
        self.version
    }

    pub fn table(&self) -> &[SectionEntry] {
        &self.table
    }

    /// The content of section `id`, which must be of the given kind.
    pub fn section(&self, id: SectionId, kind: SectionKind) -> Result<&[u8], Error> {
        match self.table.get(id.0 as usize) {
            Some(entry) if entry.kind == kind as u64 => {
                Ok(&self.bytes()[entry.offset as usize..][..entry.len as usize])
            }
            _ => Err(Error::damaged(format!("section {} is not a {kind:?} section", id.0))),
        }
    }

    /// The metadata, which is the last section.
    pub fn metadata<T: Decode<()>>(&self) -> Result<T, Error> {
        let last = SectionId((self.table.len() as u32).wrapping_sub(1));
        crate::section::decode(self.section(last, SectionKind::Metadata)?)
    }
}

/// Writes sections one after the other.
pub struct Writer<W> {
    out: W,
    kind: FileKind,
    table: Vec<SectionEntry>,
    len: u64,
}

impl<W: Write + Seek> Writer<W> {
    pub fn new(mut out: W, kind: FileKind) -> io::Result<Self> {
        out.write_all(&[0; HEADER_LEN])?;
        Ok(Self { out, kind, table: Vec::new(), len: HEADER_LEN as u64 })
    }

    pub fn add(&mut self, kind: SectionKind, content: &[u8]) -> io::Result<SectionId> {
        let offset = self.len.next_multiple_of(ALIGNMENT);
        self.out.write_all(&[0; ALIGNMENT as usize][..(offset - self.len) as usize])?;
        self.out.write_all(content)?;
        let len = content.len() as u64;
        self.table.push(SectionEntry { kind: kind as u64, offset, len, checksum: xxh3_64(content) });
        self.len = offset + len;
        Ok(SectionId(self.table.len() as u32 - 1))
    }

    /// Adds the metadata and the table, and fills in the header.
    pub fn finish(mut self, metadata: &impl Encode) -> io::Result<W> {
        self.add(SectionKind::Metadata, &crate::section::encode(metadata))?;
        let table: &[u8] = bytemuck::cast_slice(&self.table);
        let mut header = Header {
            magic: self.kind.magic(),
            version: VERSION,
            sections: self.table.len() as u32,
            file_len: self.len + table.len() as u64,
            checksum: 0,
        };
        header.checksum = header.checksum_with(table);
        self.out.write_all(table)?;
        self.out.seek(SeekFrom::Start(0))?;
        self.out.write_all(bytemuck::bytes_of(&header))?;
        Ok(self.out)
    }
}
