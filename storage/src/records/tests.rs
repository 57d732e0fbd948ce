use std::fs;
use std::io::Write;
use std::time::Duration;

use serde_json::{Value, json};
use tandem_switch::call::{Ending, LegId, Numbers, Party};
use tandem_switch::time::Time;
use tandem_wire::terms::{
    Bearer, CalledNumber, Category, CauseValue, Location, NatureOfAddress, PartyNumber,
    Presentation,
};
use tempfile::{TempDir, tempdir};

use super::files::Files;
use super::recorder::Desk;
use super::*;

const DAILY: Rotation = Rotation {
    size: 1 << 20,
    period: Duration::from_secs(86_400),
};

fn answered(generation: u32) -> CallRecord {
    let leg = |group, slot| LegId {
        group: GroupId(group),
        slot: Slot(slot),
        generation,
    };
    let numbers = |called: &str| Numbers {
        called: CalledNumber::new(NatureOfAddress::NATIONAL, called.parse().unwrap()),
        calling: Some(PartyNumber {
            presentation: Presentation::RESTRICTED,
            ..PartyNumber::new(NatureOfAddress::NATIONAL, "0207".parse().unwrap())
        }),
    };
    CallRecord {
        id: CallId(leg(0, 5)),
        tried: Some(GroupId(1)),
        outgoing: Some(leg(1, 9)),
        attempts: 1,
        route: Some("route 1".into()),
        received: numbers("0123"),
        sent: Some(numbers("44123")),
        category: Category::ORDINARY,
        bearer: Bearer::SPEECH,
        began: Time::ZERO,
        address_complete: None,
        answered: Some(Time::ZERO),
        ending: None,
    }
}

fn ended(generation: u32) -> CallRecord {
    let ending = Ending {
        at: Time::ZERO + Duration::from_millis(1500),
        cause: CauseValue::NORMAL_CLEARING,
        location: Location::USER,
        by: Party::Called,
    };
    CallRecord {
        ending: Some(ending),
        ..answered(generation)
    }
}

/// A desk with no thread, whose exchange started a minute ago.
fn open(folder: &TempDir, rotation: Rotation) -> (Desk, Records) {
    let records = Records::new(Instant::now() - Duration::from_secs(60));
    for (id, name, cics) in [(0, "west", 100..110), (1, "desk", 0..0)] {
        let (name, cics) = (name.into(), cics.map(Cic::from_bits).collect());
        records.name(GroupId(id), GroupName { name, cics });
    }
    let desk = Desk::open(folder.path(), rotation, &records).unwrap();
    (desk, records)
}

/// Hands in one batch.
fn submit(records: &Records, calls: impl IntoIterator<Item = CallRecord>) {
    let mut clerk = Clerk::new(records);
    for record in calls {
        clerk.take(&record, Time::ZERO);
    }
    clerk.hand_in(Time::ZERO);
}

fn read(folder: &TempDir) -> Vec<Value> {
    let files = list(folder.path()).unwrap().into_iter();
    let text: String = files
        .map(|path| fs::read_to_string(path).unwrap())
        .collect();
    text.lines()
        .map(|l| serde_json::from_str(l).unwrap())
        .collect()
}

#[test]
fn a_call_has_one_line_with_both_legs() {
    let folder = tempdir().unwrap();
    let (mut desk, records) = open(&folder, DAILY);
    submit(&records, [answered(1), ended(1)]);
    desk.round();
    let [record] = &read(&folder)[..] else {
        panic!()
    };
    let expected = json!({
        "in_trunk": "west", "in_cic": 105, "out_trunk": "desk", "out_cic": null, "called": "0123",
        "called_out": "44123", "calling": "0207", "presentation": "restricted", "duration_ms": 1500,
        "cause": 16, "location": 0, "released_by": "called", "cut_short": false,
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(record[field], *value, "{field}");
    }
    assert_eq!(records.health().written, 1);
}

#[test]
fn a_crash_gives_each_open_call_one_record_cut_short() {
    let folder = tempdir().unwrap();
    let (mut desk, records) = open(&folder, DAILY);
    submit(&records, (1..=3).map(answered));
    desk.round();
    submit(&records, [ended(1)]);
    desk.round();
    // The crash comes between the second call's record and the journal, and in mid-line.
    let journal = folder.path().join("open-calls.journal");
    let before = fs::read(&journal).unwrap();
    submit(&records, [ended(2)]);
    desk.round();
    fs::write(journal, before).unwrap();
    let newest = list(folder.path()).unwrap().pop().unwrap();
    let mut newest = fs::File::options().append(true).open(newest).unwrap();
    newest.write_all(b"{\"id\":\"torn").unwrap();
    drop(desk);

    for _ in 0..2 {
        drop(open(&folder, DAILY));
        let lines = read(&folder);
        let cut: Vec<_> = lines.iter().map(|line| line["cut_short"] == true).collect();
        assert_eq!(cut, [false, false, true]);
        assert!(lines[2]["id"].as_str().unwrap().ends_with("-0-5-3"));
        assert!(lines[2]["duration_ms"].as_u64().unwrap() >= 59_999);
    }
}

#[test]
fn files_rotate_by_size_and_by_time() {
    let folder = tempdir().unwrap();
    let mut files = Files::new(folder.path(), Rotation { size: 4, ..DAILY });
    for (second, line) in [(1, "a\n"), (2, "b\n"), (3, "c\n"), (86_400, "d\n")] {
        let now = SystemTime::UNIX_EPOCH + Duration::from_secs(second);
        files.append(&[line.as_bytes()], now).unwrap();
    }
    let contents = list(folder.path())
        .unwrap()
        .into_iter()
        .map(fs::read_to_string);
    assert_eq!(
        contents.flatten().collect::<Vec<_>>(),
        ["a\nb\n", "c\n", "d\n"]
    );
}

#[test]
fn records_wait_for_a_disk_that_fails() {
    let folder = tempdir().unwrap();
    let (mut desk, records) = open(&folder, DAILY);
    fs::remove_dir_all(folder.path()).unwrap();
    submit(&records, [ended(1)]);
    desk.round();
    assert!(records.health().failing);
    fs::create_dir(folder.path()).unwrap();
    desk.round();
    assert_eq!((read(&folder).len(), records.health().failing), (1, false));
}

#[test]
fn a_disk_that_hangs_costs_records_beyond_a_bound_but_leaves_no_call_open() {
    let folder = tempdir().unwrap();
    let (mut desk, records) = open(&folder, DAILY);
    submit(&records, [answered(1)]);
    let mut clerk = Clerk::new(&records);
    records.0.waiting.fetch_add(MAX_WAITING, Relaxed);
    clerk.take(&ended(1), Time::ZERO);
    clerk.timeout(clerk.deadline().unwrap());
    assert_eq!((records.0.batches.len(), records.health().lost), (1, 1));

    records.0.waiting.fetch_sub(MAX_WAITING, Relaxed);
    clerk.timeout(clerk.deadline().unwrap());
    desk.round();
    assert_eq!(
        (clerk.deadline(), records.0.waiting.load(Relaxed)),
        (None, 0)
    );
    drop((desk, open(&folder, DAILY)));
    assert_eq!(read(&folder).len(), 0);
}

#[test]
fn a_group_that_is_named_again_has_its_new_circuits_in_the_next_record() {
    let folder = tempdir().unwrap();
    let (mut desk, records) = open(&folder, DAILY);
    let mut clerk = Clerk::new(&records);
    clerk.take(&ended(1), Time::ZERO);
    let (name, cics) = ("desk".into(), (1..=10).map(Cic::from_bits).collect());
    records.name(GroupId(1), GroupName { name, cics });
    clerk.take(&ended(2), Time::ZERO);
    clerk.hand_in(Time::ZERO);
    desk.round();
    let cics: Vec<_> = read(&folder).iter().map(|r| r["out_cic"].clone()).collect();
    assert_eq!(cics, [json!(null), json!(10)]);
}
