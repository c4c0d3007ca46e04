//! Holds the packed chunks of a document from one pass to the next: in memory at first, and then in a temporary file.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use bincode::config::{self, Config};
use tempfile::SpooledTempFile;

use super::packed::Packed;
use crate::error::{Error, ErrorKind};
use crate::util::meter::{self, Count};
use crate::util::sync::lock;

/// A packed chunk as bytes, after their number. The thread that packed it makes this, so that writing is only a copy.
pub struct Record(Vec<u8>);

const HEADER_LEN: usize = size_of::<u64>();

fn encoding() -> impl Config {
    config::standard().with_fixed_int_encoding()
}

impl Record {
    pub fn new(packed: &Packed) -> Result<Self, Error> {
        let mut bytes = vec![0; HEADER_LEN];
        bincode::encode_into_std_write(packed, &mut bytes, encoding())
            .map_err(|cause| failure(io::Error::other(cause)))?;
        let len = (bytes.len() - HEADER_LEN) as u64;
        bytes[..HEADER_LEN].copy_from_slice(&len.to_le_bytes());
        Ok(Self(bytes))
    }
}

/// The system removes its file when it is dropped, or when the process ends.
pub struct Spool {
    storage: Mutex<SpooledTempFile>,
    len: u64,
}

impl Spool {
    pub fn new(in_memory: usize) -> Self {
        Self { storage: Mutex::new(SpooledTempFile::new(in_memory)), len: 0 }
    }

    /// In bytes.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// All records must be added before any is read.
    pub fn add(&mut self, record: &Record) -> Result<(), Error> {
        self.len += record.0.len() as u64;
        lock(&self.storage).write_all(&record.0).map_err(failure)
    }

    /// The chunk at `offset`, and the offset of the next.
    pub fn read(&self, offset: u64) -> Result<(Packed, u64), Error> {
        let bytes = self.read_record(offset).map_err(failure)?;
        meter::count(Count::Read, (HEADER_LEN + bytes.len()) as u64);
        let (packed, len) =
            bincode::decode_from_slice(&bytes, encoding()).map_err(|cause| failure(io::Error::other(cause)))?;
        Ok((packed, offset + (HEADER_LEN + len) as u64))
    }

    fn read_record(&self, offset: u64) -> io::Result<Vec<u8>> {
        let mut storage = lock(&self.storage);
        storage.seek(SeekFrom::Start(offset))?;
        let mut header = [0; HEADER_LEN];
        storage.read_exact(&mut header)?;
        let mut bytes = vec![0; u64::from_le_bytes(header) as usize];
        storage.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

fn failure(cause: io::Error) -> Error {
    let folder = std::env::temp_dir();
    let message = format!("a document of this size needs a temporary file in {}: {cause}", folder.display());
    Error::new(ErrorKind::Io, message)
}
