//! The answered calls that are still up, kept on disk so that a crash cannot lose them.
//!
//! The file has three kinds of line: a call's record as if it were cut short; `-` and the id of a
//! call that has ended; and `@` and a moment at which the exchange was still running.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use humantime::{format_rfc3339_millis, parse_rfc3339};
use rustc_hash::FxHashMap;
use serde_json::Value;
use tandem_switch::call::{CallId, CallRecord};

use super::files::{Appender, sync_folder_of};
use super::line::{Formatter, id_of};

const NAME: &str = "open-calls.journal";

/// The file is written afresh when it is this much longer than its open calls need.
const SLACK: u64 = 1 << 20;
const OCTETS_A_CALL: u64 = 1500;

pub(super) struct Journal {
    path: PathBuf,
    /// `None` until it has been written afresh: at the start, and after a failure.
    file: Option<Appender>,
    /// Answered since the last commit. Boxed, since a table has spare room and is copied as it grows.
    fresh: FxHashMap<CallId, Box<CallRecord>>,
    written: FxHashMap<CallId, Box<CallRecord>>,
    /// Those of `written` that have ended since the last commit.
    ended: Vec<CallId>,
}

impl Journal {
    /// Returns the records of the calls that were up when the exchange last stopped, unless they
    /// are among the `recent` ones. The first commit empties the file.
    pub(super) fn recover(folder: &Path, recent: &str) -> io::Result<(Self, Vec<u8>)> {
        let path = folder.join(NAME);
        let octets = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            other => other?,
        };
        let text = String::from_utf8_lossy(&octets);
        let (mut open, mut last_alive) = (BTreeMap::new(), None);
        for line in text.lines() {
            if let Some(id) = id_of(line) {
                open.insert(id, line);
            } else if let Some(id) = line.strip_prefix('-') {
                open.remove(id);
            } else if let Some(moment) = line.strip_prefix('@') {
                last_alive = parse_rfc3339(moment).ok().or(last_alive);
            }
        }
        for id in recent.lines().filter_map(id_of) {
            open.remove(id);
        }
        let records = open.values().filter_map(|line| close(line, last_alive));
        let journal = Self {
            path,
            file: None,
            fresh: FxHashMap::default(),
            written: FxHashMap::default(),
            ended: Vec::new(),
        };
        Ok((journal, records.collect::<String>().into()))
    }

    pub(super) fn note(&mut self, opened: Vec<CallRecord>, closed: &[CallId]) {
        (self.fresh).extend(opened.into_iter().map(|r| (r.id, Box::new(r))));
        for id in closed {
            if self.fresh.remove(id).is_none() && self.written.remove(id).is_some() {
                self.ended.push(*id);
            }
        }
    }

    pub(super) fn commit(&mut self, formatter: &mut Formatter, now: SystemTime) -> io::Result<()> {
        let needed = self.written.len() as u64 * OCTETS_A_CALL + SLACK;
        let file = self.file.take().filter(|file| file.len() < needed);
        let (mut lines, ended) = (Vec::new(), std::mem::take(&mut self.ended));
        if file.is_some() {
            for id in ended {
                lines.push(b'-');
                formatter.write_id(id, &mut lines);
                lines.push(b'\n');
            }
        } else {
            for record in self.written.values() {
                formatter.write(record, &mut lines);
            }
        }
        for (id, record) in self.fresh.drain() {
            formatter.write(&record, &mut lines);
            self.written.insert(id, record);
        }
        if !self.written.is_empty() {
            writeln!(lines, "@{}", format_rfc3339_millis(now))?;
        }
        self.file = Some(match file {
            Some(file) if lines.is_empty() => file,
            Some(mut file) => file.append(&[&lines]).map(|()| file)?,
            None => self.replace(&lines)?,
        });
        Ok(())
    }

    fn replace(&self, lines: &[u8]) -> io::Result<Appender> {
        let draft = self.path.with_extension("new");
        let _ = fs::remove_file(&draft);
        let mut file = Appender::create(&draft)?;
        file.append(&[lines])?;
        fs::rename(draft, &self.path)?;
        sync_folder_of(&self.path)?;
        Ok(file)
    }
}

/// A journal line, ended at the last moment at which the call is known to have been up.
fn close(line: &str, last_alive: Option<SystemTime>) -> Option<String> {
    let mut record: Value = serde_json::from_str(line).ok()?;
    let answer = parse_rfc3339(record["answer"].as_str()?).ok()?;
    let end = last_alive.unwrap_or(answer).max(answer);
    let talk = end.duration_since(answer).ok()?.as_millis();
    record["end"] = format_rfc3339_millis(end).to_string().into();
    record["duration_ms"] = u64::try_from(talk).ok()?.into();
    Some(format!("{record}\n"))
}
