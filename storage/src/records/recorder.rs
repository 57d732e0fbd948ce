//! The thread that writes and syncs what the clerks hand in.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::thread::{self, JoinHandle};
use std::time::{Duration, SystemTime};

use super::files::{self, Files};
use super::journal::Journal;
use super::line::Formatter;
use super::{BUFFER, Lines, Records, Rotation, Shared};

const PERIOD: Duration = Duration::from_millis(400);

/// The thread that writes. Dropping it writes out everything that has been handed in.
pub struct Recorder {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Recorder {
    /// The folder of the records, in an exchange's data folder.
    pub fn folder(data_dir: &Path) -> PathBuf {
        data_dir.join("cdr")
    }

    /// Gives the calls that a crash cut short their records, then starts the thread.
    pub fn start(data_dir: &Path, rotation: Rotation, records: &Records) -> io::Result<Self> {
        let mut desk = Desk::open(&Self::folder(data_dir), rotation, records)?;
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        let thread = thread::Builder::new().name("records".into());
        let thread = thread.spawn(move || desk.work(&stopped))?;
        records.0.recorder.get_or_init(|| thread.thread().clone());
        let thread = Some(thread);
        Ok(Self { stop, thread })
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.stop.store(true, Release);
        let Some(thread) = self.thread.take() else {
            return;
        };
        thread.thread().unpark();
        if thread.join().is_err() {
            tracing::error!("the writer of call records panicked");
        }
    }
}

pub(super) struct Desk {
    shared: Arc<Shared>,
    formatter: Formatter,
    files: Files,
    journal: Journal,
    unwritten: Vec<Lines>,
}

impl Desk {
    pub(super) fn open(folder: &Path, rotation: Rotation, records: &Records) -> io::Result<Self> {
        std::fs::create_dir_all(folder)?;
        let recent = files::mend_and_read_latest(folder)?;
        let (journal, text) = Journal::recover(folder, &recent)?;
        let count = text.iter().filter(|octet| **octet == b'\n').count() as u64;
        if count > 0 {
            tracing::warn!("{count} calls were cut short by the last stop, and now have records");
        }
        records.0.waiting.fetch_add(text.len(), Relaxed);
        let mut desk = Self {
            shared: records.0.clone(),
            formatter: Formatter::new(records.0.clone()),
            files: Files::new(folder, rotation),
            journal,
            unwritten: vec![Lines { text, count }],
        };
        desk.round();
        Ok(desk)
    }

    fn work(&mut self, stop: &AtomicBool) {
        let mut last = false;
        while !last {
            thread::park_timeout(PERIOD);
            last = stop.load(Acquire);
            self.round();
        }
        if let count @ 1.. = self.count() {
            tracing::error!("{count} call records could not be written");
        }
    }

    fn count(&self) -> u64 {
        self.unwritten.iter().map(|lines| lines.count).sum()
    }

    pub(super) fn round(&mut self) {
        self.collect();
        let outcome = self.write();
        match (self.shared.failing.swap(outcome.is_err(), Relaxed), outcome) {
            (false, Err(error)) => tracing::error!("call records cannot be written: {error}"),
            (true, Ok(())) => tracing::info!("call records are being written again"),
            _ => {}
        }
    }

    fn collect(&mut self) {
        self.formatter.read_clock();
        let batches = std::iter::from_fn(|| self.shared.batches.pop());
        for batch in batches.take(self.shared.batches.len()) {
            self.shared.waiting.fetch_sub(batch.journal_size(), Relaxed);
            self.journal.note(batch.opened, &batch.closed);
            if batch.lines.count > 0 {
                self.unwritten.push(batch.lines);
            }
        }
    }

    /// The journal forgets a call only when its record is on disk.
    fn write(&mut self) -> io::Result<()> {
        let (now, count) = (SystemTime::now(), self.count());
        if count > 0 {
            let texts: Vec<&[u8]> = self.unwritten.iter().map(|l| &l.text[..]).collect();
            self.files.append(&texts, now)?;
            let size = texts.iter().map(|text| text.len()).sum();
            self.shared.waiting.fetch_sub(size, Relaxed);
            self.shared.written.fetch_add(count, Relaxed);
        }
        for Lines { mut text, .. } in self.unwritten.drain(..) {
            if text.capacity() == BUFFER {
                text.clear();
                let _ = self.shared.spares.push(text);
            }
        }
        self.journal.commit(&mut self.formatter, now)
    }
}
