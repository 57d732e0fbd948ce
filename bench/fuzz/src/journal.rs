//! The recovery of open calls from their journal. Whatever it holds, each line that comes of it is
//! a record with an end.

use std::path::Path;
use std::time::{Duration, Instant};

use tandem_storage::records::{self, Recorder, Records, Rotation};

const ROTATION: Rotation = Rotation {
    size: u64::MAX,
    period: Duration::MAX,
};

pub(crate) fn fuzz(contents: &[u8]) {
    let folder = Recorder::folder(Path::new(""));
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir(&folder).expect("the working folder is writable");
    std::fs::write(folder.join("open-calls.journal"), contents).expect("so is this one");
    let recorder = Recorder::start(Path::new(""), ROTATION, &Records::new(Instant::now()));
    drop(recorder.expect("damage does not stop a start"));
    for file in records::list(&folder).expect("the folder is there") {
        for line in std::fs::read_to_string(file)
            .expect("records are text")
            .lines()
        {
            let record: serde_json::Value = serde_json::from_str(line).expect("a record is JSON");
            assert!(record["end"].is_string());
        }
    }
}
