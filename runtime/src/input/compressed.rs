//! Compressed texts, known by their first bytes. Members that follow each other are one text, as for `zcat`.

use std::io::{self, Read};

type Reader = Box<dyn Read + Send>;

#[derive(Clone, Copy)]
pub enum Format {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Format {
    /// The format of a file that has this `start`, if it is compressed.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // A text may start with "BZh1", so what follows counts too: the start of a block, or of the trailer.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] if rest.starts_with(b"1A") || rest.starts_with(b"\x17\x72") => {
                Some(Self::Bzip2)
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            // The second is a skippable frame, with which `pzstd` starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
        }
    }

    #[cfg(feature = "compression")]
    pub fn decompress(self, source: Reader) -> io::Result<Reader> {
        Ok(decoders::open(self, source))
    }

    #[cfg(not(feature = "compression"))]
    pub fn decompress(self, _source: Reader) -> io::Result<Reader> {
        Err(io::Error::other(format!("{} data needs the `compression` feature of grammar-run", self.name())))
    }
}

#[cfg(feature = "compression")]
mod decoders {
    use std::io::{self, BufRead, BufReader, Read};

    use bzip2::bufread::BzDecoder;
    use flate2::bufread::GzDecoder;
    use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
    use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

    use super::{Format, Reader};

    /// Twice what `xz -9` needs. The zstd decoder has the same limit of its own.
    const XZ_MEMORY_KB: u32 = 130 << 10;

    pub fn open(format: Format, source: Reader) -> Reader {
        let source = BufReader::with_capacity(1 << 16, source);
        let decoder: Reader = match format {
            Format::Gzip => Box::new(Members::new(source, GzDecoder::new, GzDecoder::into_inner)),
            Format::Bzip2 => Box::new(Members::new(source, BzDecoder::new, BzDecoder::into_inner)),
            Format::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(source, true, XZ_MEMORY_KB)),
            Format::Zstd => Box::new(ZstdFrames { source, frame: FrameDecoder::new() }),
        };
        Box::new(WithErrorContext { format, decoder, given: 0 })
    }

    /// Adds the format and the offset to the errors of a decoder.
    struct WithErrorContext {
        format: Format,
        decoder: Reader,
        /// How many bytes of text were read.
        given: u64,
    }

    impl Read for WithErrorContext {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let read = self.decoder.read(buffer).map_err(|cause| {
                // The fault is then not in the data.
                if cause.raw_os_error().is_some() {
                    return cause;
                }
                let fault = match cause.kind() {
                    io::ErrorKind::OutOfMemory => "needs a window of more than 128 MB",
                    _ => "is truncated or damaged",
                };
                let (name, given) = (self.format.name(), self.given);
                io::Error::other(format!("the {name} data {fault}, after {given} bytes of text ({cause})"))
            })?;
            self.given += read as u64;
            Ok(read)
        }
    }

    /// Reads one member after the other, and skips the zeros with which tapes and block devices pad them.
    struct Members<D> {
        /// `None` after the last member.
        decoder: Option<D>,
        open: fn(BufReader<Reader>) -> D,
        close: fn(D) -> BufReader<Reader>,
    }

    impl<D> Members<D> {
        fn new(source: BufReader<Reader>, open: fn(BufReader<Reader>) -> D, close: fn(D) -> BufReader<Reader>) -> Self {
            Self { decoder: Some(open(source)), open, close }
        }
    }

    impl<D: Read> Read for Members<D> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            while let Some(decoder) = &mut self.decoder {
                let read = decoder.read(buffer)?;
                if read != 0 || buffer.is_empty() {
                    return Ok(read);
                }
                // This member has ended.
                let Some(ended) = self.decoder.take() else { break };
                let mut source = (self.close)(ended);
                if skip_zeros(&mut source)? {
                    self.decoder = Some((self.open)(source));
                }
            }
            Ok(0)
        }
    }

    /// Skips zero bytes, and tells whether anything follows them.
    fn skip_zeros(source: &mut impl BufRead) -> io::Result<bool> {
        loop {
            let available = source.fill_buf()?;
            let zeros = available.iter().take_while(|&&byte| byte == 0).count();
            if zeros == 0 {
                return Ok(!available.is_empty());
            }
            source.consume(zeros);
        }
    }

    /// `ruzstd` reads one frame, and leaves its checksum to the caller.
    struct ZstdFrames {
        source: BufReader<Reader>,
        frame: FrameDecoder,
    }

    impl ZstdFrames {
        /// Reads the header of the next frame. A skippable frame holds no text, and is passed over.
        fn next_frame(&mut self) -> io::Result<()> {
            match self.frame.reset(&mut self.source) {
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                    let skipped = io::copy(&mut self.source.by_ref().take(length.into()), &mut io::sink())?;
                    if skipped < length.into() { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
                }
                Err(cause @ FrameDecoderError::WindowSizeTooBig { .. }) => {
                    Err(io::Error::new(io::ErrorKind::OutOfMemory, cause))
                }
                other => other.map_err(io::Error::other),
            }
        }
    }

    impl Read for ZstdFrames {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            while self.frame.can_collect() == 0 {
                let Self { source, frame } = self;
                if !frame.is_finished() {
                    frame.decode_blocks(source, BlockDecodingStrategy::UptoBlocks(1)).map_err(io::Error::other)?;
                } else if frame.get_checksum_from_data().is_some_and(|sum| Some(sum) != frame.get_calculated_checksum())
                {
                    return Err(io::Error::other("wrong checksum"));
                } else if source.fill_buf()?.is_empty() {
                    return Ok(0);
                } else {
                    self.next_frame()?;
                }
            }
            self.frame.read(buffer)
        }
    }
}
