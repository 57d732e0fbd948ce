//! `tandemctl reload` and `drain`, and SIGHUP.

use rustix::process::Signal;
use serde_json::json;

use crate::harness::{Site, TRANSIT, wait_for};
use crate::neighbour::{IAM, Neighbour, REL, RLC, both_sides, complete_call, hold_call};

fn end_call([west, east]: &[Neighbour; 2]) {
    west.send(9, REL);
    west.expect(9, RLC);
    east.expect(1, REL);
    east.send(1, RLC);
}

#[test]
fn routes_timers_and_trunks_change_under_a_call() {
    let site = Site::new(TRANSIT);
    let exchange = site.run();
    let sides = both_sides(&site);
    hold_call(&sides);
    let more = "[[trunk]]\nname = \"more\"\nlinkset = \"east\"\ncircuits = [{ cics = \"99\" }]\n\
                [[route]]\nprefix = \"12\"\ntrunks = [\"more\"]\n";
    site.write(
        "tandem.toml",
        more.to_owned() + &TRANSIT.replace("20s", "21s"),
    );

    let changes = json!([
        "~ trunk east: timers.t7: \"20s\" -> \"21s\"",
        "+ trunk more",
        "+ route { prefix = \"12\", trunks = [\"more\"] }",
    ]);
    assert_eq!(site.json("reload --dry-run")["changes"], changes);
    complete_call(&sides, 2);

    exchange.signal(Signal::HUP);
    sides[1].expect(99, "12");
    sides[1].send(99, RLC);
    wait_for("the new trunk", || {
        site.json("status")["trunks"][0]["available"] == 1
    });
    complete_call(&sides, 99);
    assert_eq!(site.json("reload")["changes"], json!([]));
    end_call(&sides);
}

#[test]
fn a_removed_circuit_drains_first() {
    let site = Site::new(TRANSIT);
    let _exchange = site.run();
    let sides = both_sides(&site);
    hold_call(&sides);
    let (before, after) = TRANSIT.rsplit_once("1-30").unwrap();
    site.write("tandem.toml", format!("{before}2-30{after}"));
    site.json("reload");
    sides[1].expect(1, "13");
    sides[1].send(1, "15");
    assert_eq!(
        site.json("circuits east")["circuits"][0]["blocks"],
        json!(["draining"])
    );
    end_call(&sides);
    wait_for("the circuit to go", || {
        site.json("status")["trunks"][1]["circuits"] == 29
    });
    complete_call(&sides, 2);
}

#[test]
fn a_bad_file_changes_nothing() {
    let site = Site::new(TRANSIT);
    let _exchange = site.run();
    let sides = both_sides(&site);
    let barring = TRANSIT.replace("trunks = [\"east\"]", "bar = 21");
    let mistakes = [
        ("hunt =", "hnut =", "unknown key `hnut`"),
        ("point_code = 2", "point_code = 7", "need a restart"),
        (
            "name = \"east\"\nsignalling = \"isup\"",
            "name = \"east\"\nsignalling = \"tup\"",
            "east",
        ),
    ];
    for (right, wrong, words) in mistakes {
        let text = barring.replace("timers = { t7 = \"20s\" }", "");
        site.write("tandem.toml", text.replace(right, wrong));
        site.ctl("reload").refused(&["nothing was changed", words]);
    }
    complete_call(&sides, 1);
}

#[test]
fn a_drain_waits_for_the_calls_that_are_up() {
    let site = Site::new(TRANSIT);
    let _exchange = site.run();
    let sides = both_sides(&site);
    hold_call(&sides);
    site.ctl("drain east --wait 0s")
        .refused(&["1 circuits are still busy"]);
    sides[1].expect(1, "18 00 01 05 1d ffffff3f");
    sides[1].send(1, "1a 00 01 05 1d ffffff3f");
    sides[0].send(5, IAM);
    sides[0].expect(5, "0c 02 00 02 83 a2");
    sides[0].send(5, RLC);
    end_call(&sides);
    assert_eq!(site.json("drain east --wait 500000000000years")["busy"], 0);

    site.json("undrain");
    sides[1].expect(1, "19 00 01 05 1d ffffff3f");
}
