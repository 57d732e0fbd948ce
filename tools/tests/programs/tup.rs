//! Two exchanges joined by a TUP trunk.

use serde_json::json;

use crate::pair::{blocks, pair, wait_until_available};

#[test]
fn calls_blocks_and_resets_work_and_blocks_outlive_both_exchanges() {
    let [near, far] = pair("tup", "");
    let running = [near.run(), far.run()];
    wait_until_available(&near, 4);
    wait_until_available(&far, 4);

    let answered = near.ctl("call old 1234 --duration 1ms");
    assert!(answered.success, "{answered:?}");
    near.ctl("call old 2345").refused(&["cause 17"]);
    near.ctl("call old 3456").refused(&["cause 1 "]);
    near.ctl("call old 1234 --bearer 384k")
        .refused(&["cause 65"]);
    near.ctl("query old 290")
        .refused(&["TUP has no circuit query"]);

    near.json("block old 290-291");
    near.json("reset old 290-293");
    wait_until_available(&far, 2);
    drop(running);
    let _running = [near.run(), far.run()];
    wait_until_available(&near, 2);
    wait_until_available(&far, 2);
    assert_eq!(
        [&near, &far].map(blocks),
        [json!(["local"]), json!(["remote"])]
    );

    near.json("unblock old 290-291");
    wait_until_available(&far, 4);
}

#[test]
fn its_keys_are_checked() {
    let check = |keys| pair("tup", keys)[0].tandem("check tandem.toml");
    let understood = check("calling_line_identity = true\ntimers = { t2 = \"40s\" }");
    assert!(understood.success, "{understood:?}");
    for line in [
        "calling_line_identity = true",
        "double_group_messages = true",
        "t6 = \"10s\"",
    ] {
        assert!(understood.out.contains(line), "{line}: {understood:?}");
    }
    assert!(understood.errors.contains("t2 is 40s"), "{understood:?}");
    check("profile = \"q767\"").refused(&["profile", "17"]);
    check("timers = { t38 = \"1s\" }").refused(&["t38"]);
}
