//! The database of circuit records: opening it with suspicion, and committing to it durably.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};

use tandem_switch::circuit::Record;
use tandem_wire::terms::Cic;

use crate::format::{self, Summary};
use crate::seal::Seal;
use crate::{Change, StoreError};

const DATABASE: &str = "circuits";
const SEAL: &str = "circuits.seal";

/// The records of each trunk, by its name. A circuit with nothing to remember has none.
pub type Contents = BTreeMap<String, Vec<(Cic, Record)>>;

/// An open store, which no other process can open.
#[derive(Debug)]
pub struct Store {
    path: PathBuf,
    database: sled::Db,
    summary: Summary,
    seal: Seal,
    _lock: File,
}

/// Why reading failed, before the folder's name is added.
enum Fault {
    Damaged(String),
    Newer(u32),
    Io(io::Error),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<sled::Error> for Fault {
    fn from(error: sled::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

impl Store {
    /// Opens the store in `folder`, or makes one if the folder has never held any.
    pub fn open(folder: &Path) -> Result<(Self, Contents), StoreError> {
        let io = |error| StoreError::Io(folder.into(), error);
        fs::create_dir_all(folder).map_err(io)?;
        let lock = File::create(folder.join("lock")).map_err(io)?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => StoreError::InUse(folder.into()),
            TryLockError::Error(error) => io(error),
        })?;
        Self::open_locked(folder, lock).map_err(|fault| match fault {
            Fault::Damaged(reason) => StoreError::Damaged {
                folder: folder.into(),
                reason,
            },
            Fault::Newer(version) => StoreError::Newer(folder.into(), version),
            Fault::Io(error) => io(error),
        })
    }

    fn open_locked(folder: &Path, lock: File) -> Result<(Self, Contents), Fault> {
        let (path, seal_path) = (folder.join(DATABASE), folder.join(SEAL));
        let sealed = Seal::read(&seal_path).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidData => Fault::Damaged(format!("{SEAL} is unreadable")),
            _ => Fault::Io(error),
        })?;
        match (path.exists(), sealed) {
            (true, Some(commits)) => inspect(folder, commits)?,
            (true, None) => return Err(Fault::Damaged(format!("{SEAL} is missing"))),
            (false, Some(1..)) => return Err(Fault::Damaged(format!("{DATABASE} is missing"))),
            // The seal comes first, so that a first start that was cut short can be repeated.
            (false, _) => drop(Seal::create(&seal_path, 0)?),
        }
        File::open(folder)?.sync_all()?;
        let database = open_database(&path)?;
        let (summary, contents) = read(&database, sealed.unwrap_or(0))?;
        let mut store = Self {
            seal: Seal::create(&seal_path, summary.commits)?,
            path,
            database,
            summary,
            _lock: lock,
        };
        store.commit(&[])?;
        File::open(folder)?.sync_all()?;
        Ok((store, contents))
    }

    /// Writes all of `changes` or none, so that they survive a loss of power.
    pub(crate) fn commit(&mut self, changes: &[Change]) -> io::Result<()> {
        let mut pages = BTreeMap::<_, Vec<_>>::new();
        for change in changes {
            for (cic, record) in &change.records {
                let (first, at) = format::place(*cic);
                let edits = pages.entry((&change.trunk, first)).or_default();
                edits.push((at, record.bits()));
            }
        }
        let mut summary = self.summary;
        let mut batch = sled::Batch::default();
        for ((trunk, first), edits) in pages {
            let (key, mut page) = (format::page_key(trunk, first), format::BLANK);
            if let Some(old) = self.database.get(&key)? {
                summary.toggle(&key, &old);
                page = old.as_ref().try_into().map_err(io::Error::other)?;
            }
            edits.into_iter().for_each(|(at, bits)| page[at] = bits);
            if page == format::BLANK {
                batch.remove(key);
            } else {
                summary.toggle(&key, &page);
                batch.insert(key, &page[..]);
            }
        }
        summary.commits += 1;
        batch.insert(format::VERSION_KEY, &format::VERSION.to_be_bytes());
        batch.insert(format::SUMMARY_KEY, summary.emit());
        self.database.apply_batch(batch)?;
        self.summary = summary;
        // sled's flush only starts the writing: it neither syncs metadata nor empties disk caches.
        self.database.flush()?;
        sync_tree(&self.path)?;
        self.seal.update(summary.commits)
    }
}

fn open_database(path: &Path) -> sled::Result<sled::Db> {
    let config = sled::Config::new().path(path);
    config.cache_capacity(8 << 20).flush_every_ms(None).open()
}

/// Reads a copy of the database, because opening a damaged one would overwrite what is left.
fn inspect(folder: &Path, sealed: u64) -> Result<(), Fault> {
    let copy = folder.join("circuits.check");
    if copy.exists() {
        fs::remove_dir_all(&copy)?;
    }
    copy_tree(&folder.join(DATABASE), &copy)?;
    let outcome = catch_unwind(|| read(&open_database(&copy)?, sealed).map(drop));
    fs::remove_dir_all(&copy)?;
    outcome.unwrap_or_else(|_| Err(Fault::Damaged("sled cannot read it".into())))
}

fn read(database: &sled::Db, sealed: u64) -> Result<(Summary, Contents), Fault> {
    let damaged = |what: &str| Fault::Damaged(format!("{what} is unreadable"));
    if let Some(version) = database.get(format::VERSION_KEY)? {
        let version = version.as_ref().try_into().map(u32::from_be_bytes);
        let version = version.map_err(|_| damaged("its format version"))?;
        if version > format::VERSION {
            return Err(Fault::Newer(version));
        }
    }
    let summary = match database.get(format::SUMMARY_KEY)? {
        Some(octets) => Summary::parse(&octets).ok_or_else(|| damaged("its summary"))?,
        None => Summary::default(),
    };
    if summary.commits < sealed {
        let held = summary.commits;
        return Err(Fault::Damaged(format!(
            "it holds {held} of its {sealed} commits"
        )));
    }
    let (mut rest, mut contents) = (summary, Contents::new());
    for entry in database.scan_prefix(format::PAGE_PREFIX) {
        let (key, value) = entry?;
        let page = format::parse_page(&key, &value);
        let (trunk, records) = page.ok_or_else(|| damaged("a record"))?;
        contents.entry(trunk.into()).or_default().extend(records);
        rest.toggle(&key, &value);
    }
    if rest.checksum != 0 {
        return Err(Fault::Damaged("its records fail their checksum".into()));
    }
    Ok((summary, contents))
}

fn copy_tree(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        copy_tree(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}

/// Syncs a file, or a folder and all in it. sled may delete a file of its own meanwhile.
fn sync_tree(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        for entry in fs::read_dir(path)? {
            match sync_tree(&entry?.path()) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                outcome => outcome?,
            }
        }
    }
    File::open(path)?.sync_all()
}

#[cfg(test)]
mod tests;
