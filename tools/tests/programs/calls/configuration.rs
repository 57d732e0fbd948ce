//! `[[subscriber]]` tables.

use crate::harness::{Site, TRANSIT, check};

fn with_subscriber(keys: &str) -> Site {
    Site::new(format!("{TRANSIT}\n[[subscriber]]\n{keys}\n"))
}

#[test]
fn a_subscriber_is_printed_with_its_defaults_and_reads_back_the_same() {
    let groups = "closed_groups = [{ index = 1, network = \"0044\", code = 9 }]";
    let site = with_subscriber(&format!("name = \"built-in\"\n{groups}"));
    let printed = site.tandem("check tandem.toml");
    for line in ["trusted = false", "max_calls = 1000", "response = \"8s\""] {
        assert!(printed.out.contains(line), "{line}: {printed:?}");
    }
    site.write("again.toml", &printed.out);
    assert_eq!(site.tandem("check again.toml").out, printed.out);
}

#[test]
fn a_mistake_in_a_subscriber_is_explained_at_its_line() {
    let group = |index, network| format!("{{ index = {index}, network = {network}, code = 9 }}");
    let groups = |list: &[String]| format!("closed_groups = [{}]", list.join(", "));
    for (key, words) in [
        ("max_calls = 0".into(), "1 to 65535"),
        ("number = 5500".into(), "in quotes"),
        ("clir = \"yes\"".into(), "on-request"),
        ("preferential_group = 1".into(), "none of `closed_groups`"),
        ("applications = [200]".into(), "1 to 127"),
        ("timers = { responce = \"5s\" }".into(), "`response`"),
        ("shard = 1".into(), "no shard 1"),
        (groups(&[group(1, "\"44\"")]), "four digits"),
        (groups(&[1, 2].map(|n| group(n, "\"0044\""))), "earlier"),
    ] {
        let site = with_subscriber(&format!("name = \"desk\"\n{key}"));
        site.tandem("check tandem.toml").refused(&[words, &key]);
    }
    let site = with_subscriber("name = \"west\"");
    site.tandem("check tandem.toml").refused(&["is taken"]);
}

#[test]
fn only_a_subscriber_may_be_named_built_in() {
    let trunk = TRANSIT.replace(
        "[[trunk]]\nname = \"west\"",
        "[[trunk]]\nname = \"built-in\"",
    );
    let termination = format!("{TRANSIT}[[termination]]\nname = \"built-in\"\nkind = \"loop\"");
    for text in [trunk, termination] {
        check(text).refused(&["belongs to the subscriber", "name = \"built-in\""]);
    }
}
