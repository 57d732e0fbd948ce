//! The files of records, each named after the moment at which it was begun.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rustix::fs::{Advice, fadvise};

/// When a new file is begun.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rotation {
    /// When the last has so many octets.
    pub size: u64,
    /// At each multiple of this since midnight UTC, 1 January 1970.
    pub period: Duration,
}

/// A file that grows by whole lines, or not at all.
pub(super) struct Appender {
    file: File,
    length: u64,
}

impl Appender {
    /// Records hold subscribers' numbers, so only the owner and group may read them.
    pub(super) fn create(path: &Path) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        let file = options
            .write(true)
            .create_new(true)
            .mode(0o640)
            .open(path)?;
        sync_folder_of(path)?;
        Ok(Self { file, length: 0 })
    }

    /// Adds all of `texts`, and syncs them.
    pub(super) fn append(&mut self, texts: &[&[u8]]) -> io::Result<()> {
        let written = texts.iter().try_fold(self.length, |at, text| {
            self.file.write_all_at(text, at)?;
            Ok(at + text.len() as u64)
        });
        match written.and_then(|length| self.file.sync_data().map(|()| length)) {
            Ok(length) => self.length = length,
            Err(error) => return self.file.set_len(self.length).and(Err(error)),
        }
        // Nothing here reads it again, and the next write can have its pages.
        let _ = fadvise(&self.file, 0, None, Advice::DontNeed);
        Ok(())
    }

    pub(super) fn len(&self) -> u64 {
        self.length
    }
}

pub(super) fn sync_folder_of(path: &Path) -> io::Result<()> {
    File::open(path.parent().unwrap_or(path))?.sync_all()
}

pub(super) struct Files {
    folder: PathBuf,
    rotation: Rotation,
    /// The open file, and the number of its period.
    current: Option<(Appender, u128)>,
}

impl Files {
    pub(super) fn new(folder: &Path, rotation: Rotation) -> Self {
        Self {
            folder: folder.into(),
            rotation,
            current: None,
        }
    }

    pub(super) fn append(&mut self, texts: &[&[u8]], now: SystemTime) -> io::Result<()> {
        let since_1970 = now
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default();
        let period = since_1970.as_millis() / self.rotation.period.as_millis().max(1);
        let (file, _) = match self.current.take() {
            Some(open) if open.1 == period && open.0.len() < self.rotation.size => {
                self.current.insert(open)
            }
            _ => {
                let moment = humantime::format_rfc3339_micros(now).to_string();
                let path = self.folder.join(moment.replace(':', "") + ".jsonl");
                self.current.insert((Appender::create(&path)?, period))
            }
        };
        file.append(texts)
    }
}

/// The files of records in `folder`, oldest first.
pub fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|e| e == "jsonl"));
    paths.sort();
    Ok(paths)
}

/// The last two files, after cutting off a line that a crash left unfinished.
pub(super) fn mend_and_read_latest(folder: &Path) -> io::Result<String> {
    let mut text = String::new();
    for path in list(folder)?.iter().rev().take(2) {
        let octets = fs::read(path)?;
        let whole = octets
            .iter()
            .rposition(|o| *o == b'\n')
            .map_or(0, |at| at + 1);
        if whole < octets.len() {
            OpenOptions::new()
                .write(true)
                .open(path)?
                .set_len(whole as u64)?;
        }
        text += &String::from_utf8_lossy(&octets[..whole]);
    }
    Ok(text)
}
