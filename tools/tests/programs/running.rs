//! `tandem run` and `tandemctl`, with neighbours on virtual links.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use rustix::process::Signal;
use serde_json::json;

use crate::harness::{Site, TRANSIT, finish, wait_for};
use crate::neighbour::{IAM, Neighbour, both_sides, complete_call};

const BLO: &str = "13";
const BLA: &str = "15";

#[test]
fn a_call_crosses_one_shard_or_two_and_a_signal_stops_the_exchange() {
    for (shards, signal) in [(1, Signal::TERM), (2, Signal::INT)] {
        let site =
            Site::new(TRANSIT.replace("[exchange]", &format!("[exchange]\nshards = {shards}")));
        let exchange = site.run();
        let sides = both_sides(&site);
        complete_call(&sides, 1);
        wait_for("idle circuits", || {
            site.json("status")["trunks"][1]["available"] == 30
        });
        let status = site.json("status");
        assert_eq!(status["calls"], 0);
        assert_eq!(status["trunks"][0]["incoming_calls"], 1);
        assert_eq!(status["trunks"][1]["answered_calls"], 1);
        assert!(exchange.stop(signal).success());
        assert!(!site.path("admin.sock").exists() && !site.path("west0.sock").exists());
    }
}

#[test]
fn bad_messages_are_counted_and_logged_sparingly_and_the_next_call_works() {
    let site = Site::new(TRANSIT);
    let _exchange = site.run();
    let sides = both_sides(&site);
    for _ in 0..100 {
        sides[0].send(5, "01 00 20");
        sides[0].send(5, "01 00 2001 0a 00 7f 00 05 83 10 21 43 0f");
        sides[0].send(999, IAM);
    }
    complete_call(&sides, 1);
    assert_eq!(site.json("status")["trunks"][0]["discarded_messages"], 300);
    let log = site.log();
    assert!(
        log.contains("trunk west: circuit 999: discarded IAM"),
        "{log}"
    );
    assert!(log.lines().count() < 200, "{log}");
}

#[test]
fn a_block_survives_a_crash_and_is_said_again() {
    let site = Site::new(TRANSIT);
    let exchange = site.run();
    let east = Neighbour::in_service(&site, "east", 3);
    let block = site.spawn("block east 1");
    east.expect(1, BLO);
    east.send(1, BLA);
    let printed = finish(block);
    assert_eq!(
        (printed.success, &*printed.out),
        (true, "block east 1: stored, acknowledged\n")
    );
    drop((exchange, east));

    let _exchange = site.run();
    let sides = both_sides(&site);
    sides[1].expect(1, BLO);
    sides[1].send(1, BLA);
    complete_call(&sides, 2);
    assert_eq!(
        site.json("circuits east")["circuits"][0]["blocks"],
        json!(["local"])
    );
}

#[test]
fn a_block_says_what_is_missing_and_status_shows_what_is_awaited() {
    let site = Site::new(TRANSIT);
    let _exchange = site.run();
    wait_for("the block to be stored", || {
        let printed = site.ctl("block east 3-4 --wait 100ms");
        printed.refused(&["NOT ACKNOWLEDGED by the neighbour for 3-4"]);
        printed.out.contains(": stored")
    });
    let status = site.ctl("status").out;
    assert!(
        status.contains("trunk east: block of 3-4 has had no answer for"),
        "{status}"
    );
    assert!(
        status.contains("trunk west: reset of 1-30 has had no answer for"),
        "{status}"
    );
}

#[test]
fn a_wrong_command_changes_nothing() {
    let site = Site::new(TRANSIT);
    site.ctl("status")
        .refused(&["cannot reach an exchange at unix:admin.sock"]);
    let _exchange = site.run();
    site.ctl("block eats 1")
        .refused(&["no trunk `eats`; did you mean `east`?"]);
    site.ctl("block east 30-31")
        .refused(&["no circuit 31; nothing was changed"]);
    site.ctl("reset east 9-3").refused(&["runs backwards"]);
    assert_eq!(site.json("status")["trunks"][1]["blocked_locally"], 0);
}

#[test]
fn only_the_owner_and_group_can_open_the_api() {
    let site = Site::new(TRANSIT);
    let _exchange = site.run();
    let mode = fs::metadata(site.path("admin.sock"))
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o660);
}

#[test]
fn a_second_exchange_is_refused_and_leaves_the_first_alone() {
    let site = Site::new(TRANSIT);
    let _exchange = site.run();
    site.tandem("run tandem.toml")
        .refused(&["another exchange is using data"]);
    complete_call(&both_sides(&site), 1);
}

#[test]
fn a_damaged_store_is_refused_with_advice() {
    let site = Site::new(TRANSIT);
    assert!(site.run().stop(Signal::TERM).success());
    site.write("data/circuits/db", "");
    site.tandem("run tandem.toml")
        .refused(&["is damaged", "backup"]);
}
