//! The recovery of open calls from their journal. Whatever it holds, each line that comes of it is
//! a record with an end.
#![expect(dead_code, reason = "only the reading is fuzzed")]

#[path = "../../../storage/src/records/files.rs"]
mod files;
#[path = "../../../storage/src/records/line.rs"]
mod line;
#[path = "../../../storage/src/records/journal.rs"]
mod open_calls;

use std::path::Path;

pub(crate) fn fuzz(contents: &[u8]) {
    crate::save("open-calls.journal", contents);
    let recovered = open_calls::Journal::recover(Path::new(""), "");
    let (_, records) = recovered.expect("damage does not stop a start");
    for line in records.split_inclusive(|octet| *octet == b'\n') {
        let record: serde_json::Value = serde_json::from_slice(line).expect("a record is JSON");
        assert!(record["end"].is_string());
    }
}
