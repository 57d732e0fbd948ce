//! Two exchanges joined by an IUP trunk.

use serde_json::json;

use crate::pair::{blocks, pair, wait_until_available};

/// The donor's and the recipient's routes for the ported numbers that begin with 3.
const PORTING: &str = r#"
[[route]]
prefix = "3"
nature = "national"
add = "5123450"
new_nature = "unknown"
trunks = ["old"]
[[route]]
prefix = "5123450"
nature = "unknown"
strip = 7
new_nature = "national"
trunks = ["tone"]
"#;

#[test]
fn calls_blocks_and_resets_work_and_blocks_outlive_both_exchanges() {
    let [near, far] = pair("iup", PORTING);
    let running = [near.run(), far.run()];
    let available = |count| [&near, &far].map(|site| wait_until_available(site, count));
    available(4);

    // The far exchange sends the last back with its porting prefix.
    for call in ["1234 --calling 2079460000", "1234 --bearer 64k", "3456"] {
        let answered = near.ctl(&format!("call old {call} --duration 1ms"));
        assert!(answered.success, "{call}: {answered:?}");
    }
    near.ctl("call old 2345").refused(&["cause 17"]);
    near.ctl("call old 4567").refused(&["cause 1 "]);
    near.ctl("call old 1234 --bearer 384k")
        .refused(&["cause 65"]);

    available(4);
    near.json("block old 290-291");
    near.json("reset old 290-293");
    available(2);
    drop(running);
    let _running = [near.run(), far.run()];
    available(2);
    let [ours, theirs] = [&near, &far].map(blocks);
    assert_eq!((ours, theirs), (json!(["local"]), json!(["remote"])));
    near.json("unblock old 290-291");
    available(4);
}

#[test]
fn its_keys_are_checked() {
    let check = |keys| pair("iup", keys)[0].tandem("check tandem.toml");
    let understood = check("direction = \"incoming\"\ntimers = { to09 = \"40s\" }");
    assert!(understood.success, "{understood:?}");
    for line in ["direction = \"incoming\"", "isdn = true", "to12 = \"25s\""] {
        assert!(understood.out.contains(line), "{line}: {understood:?}");
    }
    assert!(understood.errors.contains("to09 is 40s"), "{understood:?}");
    check("partial_identity = \"0102\"").refused(&["nine octets", "17"]);
    check("routing_control = 16").refused(&["15", "17"]);
    check("gateway = true").refused(&["within a country"]);
}
