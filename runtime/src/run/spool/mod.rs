//! Holds the chunks of a document from one pass to the next: in memory at first, and then in a temporary file.

pub mod packed;
pub mod table;

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError, RwLock};

use bincode::config::{self, Config};
use bincode::{Decode, Encode};
use rustc_hash::FxHashMap;
use tempfile::SpooledTempFile;

use self::packed::Packed;
use self::table::{SharedTable, TableId};
use crate::error::{Error, ErrorKind};
use crate::util::meter::{self, Count};
use crate::util::sync::lock;

const HEADER_LEN: usize = size_of::<u64>();

/// A packed chunk as bytes, and its table. The thread that packed it makes this, so that writing is only a copy.
pub struct Record {
    bytes: Vec<u8>,
    id: TableId,
    table: SharedTable,
}

impl Record {
    pub fn new(packed: &Packed, table: SharedTable) -> Result<Self, Error> {
        Ok(Self { bytes: encode(packed)?, id: packed.table, table })
    }
}

/// A chunk that was read from a spool.
pub struct Spooled {
    pub packed: Packed,
    pub table: SharedTable,
}

/// The system removes its file when it is dropped, or when the process ends.
pub struct Spool {
    storage: Mutex<Storage>,
    len: u64,
    /// The offset of each chunk.
    chunks: Vec<u64>,
    /// The offsets of the tables that their workers have left for new ones. So memory holds one table for each worker.
    old_tables: FxHashMap<TableId, u64>,
    /// By worker, the table of its last chunk.
    last_tables: FxHashMap<u64, (TableId, SharedTable)>,
}

struct Storage {
    file: SpooledTempFile,
    /// By worker, the old table that was last read.
    loaded: FxHashMap<u64, (TableId, SharedTable)>,
}

impl Spool {
    /// It takes a file if it passes `in_memory` bytes.
    pub fn new(in_memory: usize) -> Self {
        Self {
            storage: Mutex::new(Storage { file: SpooledTempFile::new(in_memory), loaded: FxHashMap::default() }),
            len: 0,
            chunks: Vec::new(),
            old_tables: FxHashMap::default(),
            last_tables: FxHashMap::default(),
        }
    }

    /// In bytes.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// All chunks must be added, in order, before any is read.
    pub fn add(&mut self, record: Record) -> Result<(), Error> {
        let offset = self.write(&record.bytes)?;
        self.chunks.push(offset);
        // A worker that makes a chunk again after a wrong guess may bring its tables out of order. Only the later
        // generation can still grow, and must not be written yet.
        let new = (record.id, record.table);
        let Some(last) = self.last_tables.get_mut(&new.0.worker) else {
            self.last_tables.insert(new.0.worker, new);
            return Ok(());
        };
        if last.0 == new.0 || self.old_tables.contains_key(&new.0) {
            return Ok(());
        }
        let (id, table) = if new.0.generation > last.0.generation { std::mem::replace(last, new) } else { new };
        let bytes = encode(&*table.read().unwrap_or_else(PoisonError::into_inner))?;
        let offset = self.write(&bytes)?;
        self.old_tables.insert(id, offset);
        Ok(())
    }

    /// Returns the offset of `bytes`.
    fn write(&mut self, bytes: &[u8]) -> Result<u64, Error> {
        lock(&self.storage).file.write_all(bytes).map_err(failure)?;
        let offset = self.len;
        self.len += bytes.len() as u64;
        Ok(offset)
    }

    /// Chunk number `number`.
    pub fn read(&self, number: u64) -> Result<Spooled, Error> {
        let mut storage = lock(&self.storage);
        let packed: Packed = storage.read(self.chunks[number as usize])?;
        let id = packed.table;
        let table = match (self.old_tables.get(&id), storage.loaded.get(&id.worker)) {
            (None, _) => self.last_tables[&id.worker].1.clone(),
            (Some(_), Some((loaded, table))) if *loaded == id => table.clone(),
            (Some(&offset), _) => {
                let table = SharedTable::new(RwLock::new(storage.read(offset)?));
                storage.loaded.insert(id.worker, (id, table.clone()));
                table
            }
        };
        Ok(Spooled { packed, table })
    }
}

impl Storage {
    /// What [`encode`] made of a value.
    fn read<T: Decode<()>>(&mut self, offset: u64) -> Result<T, Error> {
        self.file.seek(SeekFrom::Start(offset)).map_err(failure)?;
        let mut header = [0; HEADER_LEN];
        self.file.read_exact(&mut header).map_err(failure)?;
        let len = u64::from_le_bytes(header);
        meter::count(Count::Read, HEADER_LEN as u64 + len);
        // Long arrays go past the buffer, straight to their places.
        let mut reader = io::BufReader::new(Read::by_ref(&mut self.file).take(len));
        bincode::decode_from_std_read(&mut reader, encoding()).map_err(|cause| failure(io::Error::other(cause)))
    }
}

fn encoding() -> impl Config {
    config::standard()
}

/// The bytes of `value`, after their number.
fn encode(value: &impl Encode) -> Result<Vec<u8>, Error> {
    let mut bytes = vec![0; HEADER_LEN];
    bincode::encode_into_std_write(value, &mut bytes, encoding()).map_err(|cause| failure(io::Error::other(cause)))?;
    let len = (bytes.len() - HEADER_LEN) as u64;
    bytes[..HEADER_LEN].copy_from_slice(&len.to_le_bytes());
    Ok(bytes)
}

fn failure(cause: io::Error) -> Error {
    let folder = std::env::temp_dir();
    let message = format!("a document of this size needs a temporary file in {}: {cause}", folder.display());
    Error::new(ErrorKind::Io, message)
}
