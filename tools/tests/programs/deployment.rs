//! `tandem init`, and moving an exchange's state to another place.

use std::process::Command;

use rustix::process::Signal;
use serde_json::json;

use crate::harness::{Site, TRANSIT, wait_for};

#[test]
fn the_first_call_works_on_what_init_writes() {
    let site = Site::new("mine");
    site.tandem("init").refused(&["tandem.toml", "exists"]);
    std::fs::remove_file(site.path("tandem.toml")).unwrap();
    assert!(site.tandem("init").success);
    let _exchange = site.run();
    wait_for("the circuits", || {
        let trunks = &site.json("status")["trunks"];
        trunks[0]["available"] == 30 && trunks[1]["available"] == 30
    });
    let call = site.ctl("call carrier 100 --duration 10ms");
    assert!(call.success, "{call:?}");
    site.ctl("call carrier 200").refused(&["nallocated"]);
}

#[test]
fn blocks_come_back_from_a_backup_or_from_a_copy_of_the_folder() {
    let old = Site::new(TRANSIT);
    let exchange = old.run();
    old.ctl("block west 3-5 --wait 1ms");
    old.ctl("block east 9 --hardware --wait 1ms");
    let backup = old.json("backup");
    let blocks = json!([
        { "trunk": "west", "cics": "3-5", "hardware": false },
        { "trunk": "east", "cics": "9", "hardware": true },
    ]);
    assert_eq!(backup["blocks"], blocks);
    exchange.stop(Signal::TERM);

    let copy = Site::new(TRANSIT);
    let mut cp = Command::new("cp");
    assert!(
        cp.arg("-a")
            .args([old.path("data"), copy.path("data")])
            .status()
            .unwrap()
            .success()
    );
    let _exchange = copy.run();
    assert_eq!(copy.json("backup"), backup);

    let new = Site::new(TRANSIT);
    let exchange = new.run();
    new.write("wrong.json", backup.to_string().replace("\"9\"", "\"99\""));
    new.ctl("restore wrong.json")
        .refused(&["nothing was restored", "99"]);
    assert_eq!(new.json("backup")["blocks"], json!([]));
    new.write("backup.json", backup.to_string());
    assert_eq!(new.json("restore backup.json")["restored"], 4);
    drop(exchange);
    let _exchange = new.run();
    assert_eq!(new.json("backup"), backup);
}
