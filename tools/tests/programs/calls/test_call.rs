//! `tandemctl call`.

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use tandem_io::wav;
use tandem_switch::tone::alaw;

use super::{ACM, ANM, OUR_IAM};
use crate::harness::{Site, TRANSIT, finish, wait_for};
use crate::neighbour::{Neighbour, REL, RLC};

/// An exchange whose trunk `out` comes back to it over a virtual span, and ends in a loop.
const LOOPED: &str = r#"
exchange = { point_code = 2 }
span = [{ name = "a", listen = "unix:span.sock" }, { name = "b", connect = "unix:span.sock" }]
linkset = [
  { name = "a", adjacent = 3, links = [{ listen = "unix:link.sock" }] },
  { name = "b", point_code = 3, adjacent = 2, links = [{ connect = "unix:link.sock" }] },
]
trunk = [
  { name = "out", linkset = "a", circuits = [{ cics = "1-2", span = "a", timeslots = "1-2" }] },
  { name = "in", linkset = "b", circuits = [{ cics = "1-2", span = "b", timeslots = "1-2" }] },
]
termination = [{ name = "loop", kind = "loop" }]
route = [{ from = ["in"], trunks = ["loop"] }]
"#;

#[test]
fn a_call_on_a_chosen_circuit_shows_its_progress_and_hangs_up() {
    let site = Site::new(TRANSIT);
    let _exchange = site.run();
    let east = Neighbour::in_service(&site, "east", 3);
    let options = "--cic 7 --calling 5500 --restrict --category test --bearer audio --duration 1ms";
    let call = site.spawn(&format!("--json call east +4412 {options}"));
    let iam = "01 00 2001 0d 03 02 07 05 84 10 44 21 0f 0a 04 0317 5500 1d 03 9090a3 00";
    east.expect(7, iam);
    east.send(7, ACM);
    east.send(7, ANM);
    east.expect(7, REL);
    let printed = finish(call);
    assert!(printed.success, "{printed:?}");
    let lines = printed.out.lines();
    let lines = lines.map(|line| serde_json::from_str::<Value>(line).unwrap());
    let seen: Vec<_> = lines
        .map(|line| json!([line["event"], line["type"], line["cic"], line["cause"]]))
        .collect();
    let expected = json!([
        ["alerting", "ACM", 7, null],
        ["answered", "ANM", 7, null],
        ["released", null, null, 16],
    ]);
    assert_eq!(json!(seen), expected);
}

#[test]
fn a_call_that_is_not_answered_fails_and_says_why() {
    let site = Site::new(TRANSIT);
    let _exchange = site.run();
    site.ctl("call east 1234").refused(&["cause 34"]);
    let east = Neighbour::in_service(&site, "east", 3);

    let call = site.spawn("call east 1234 --cic 1");
    east.expect(1, OUR_IAM);
    east.send(1, "0c 02 00 02 80 91");
    east.expect(1, RLC);
    finish(call).refused(&["REL on circuit 1", "not answered", "17 (user busy)"]);

    let call = site.spawn("call east 1234 --cic 2 --wait 1ms");
    east.expect(2, OUR_IAM);
    east.expect(2, REL);
    finish(call).refused(&["gave up after 1ms"]);

    let call = site.spawn("call east 1234 --cic 3");
    east.expect(3, OUR_IAM);
    kill_process(Pid::from_child(&call), Signal::INT).unwrap();
    east.expect(3, REL);
    finish(call).refused(&["interrupted"]);
}

#[test]
fn a_mistake_is_explained_and_spoils_no_recording() {
    let site = Site::new(TRANSIT);
    let _exchange = site.run();
    site.write("kept.wav", "an earlier recording");
    for (arguments, words) in [
        ("eats 1234 --record kept.wav", "did you mean `east`"),
        ("east 1234 --record kept.wav", "has no span"),
        ("east 1234 --cic 31", "no circuit 31"),
        ("east 12x4", "`x` is not a digit"),
        ("east 1234 --subscriber desk", "no subscriber `desk`"),
        ("east 1234 --play kept.wav", "cannot play kept.wav"),
    ] {
        site.ctl(&format!("call {arguments}")).refused(&[words]);
    }
    let kept = std::fs::read(site.path("kept.wav")).unwrap();
    assert_eq!(kept, b"an earlier recording");
}

#[test]
fn what_is_played_into_a_loop_is_recorded_bit_for_bit() {
    let site = Site::new(LOOPED);
    let _exchange = site.run();
    wait_for("the trunks", || {
        let status = site.json("status");
        (0..2).all(|trunk| status["trunks"][trunk]["available"] == 2)
    });
    let played: Vec<i16> = (0..=u8::MAX).map(alaw::decode).collect();
    let mut writer = wav::Writer::create(&site.path("played.wav")).unwrap();
    writer.write(played.iter().copied()).unwrap();
    writer.finish().unwrap();

    site.write("heard.wav", "an earlier recording");
    site.ctl("call out 1x --record heard.wav").refused(&["`x`"]);
    let kept = std::fs::read(site.path("heard.wav")).unwrap();
    assert_eq!(kept, b"an earlier recording");
    (site.ctl("call out 1 --record none/heard.wav")).refused(&["cannot write none/heard.wav"]);

    // A busy machine may take longer than one call to bring the first sound back.
    wait_for("the clip to return", || {
        let printed = site.ctl("call out 1 --play played.wav --record heard.wav --duration 500ms");
        assert!(printed.success, "{printed:?}");
        let heard = wav::read(&site.path("heard.wav")).unwrap_or_default();
        heard.windows(played.len()).any(|window| window == played)
    });
}

#[test]
fn a_call_that_loses_its_exchange_exits_as_other_commands_do() {
    let site = Site::new(TRANSIT);
    let exchange = site.run();
    let east = Neighbour::in_service(&site, "east", 3);
    let mut call = site.spawn("call east 1234 --cic 1");
    east.expect(1, OUR_IAM);
    drop(exchange);
    assert_eq!(call.wait().unwrap().code(), Some(3));
}
