//! `tandem check`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::harness::{Printed, Site, TRANSIT, check};

fn configurations_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let found = entries.flat_map(|path| match path.is_dir() {
        true => configurations_in(&path),
        false => vec![path],
    });
    found
        .filter(|path| path.extension().is_some_and(|e| e == "toml"))
        .collect()
}

#[test]
fn every_example_is_valid() {
    let examples = configurations_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../deploy"));
    assert!(!examples.is_empty());
    for example in examples {
        let output = std::process::Command::new(env!("CARGO_BIN_EXE_tandem"))
            .arg("check")
            .arg(&example)
            .output();
        let printed = Printed::from(output.unwrap());
        assert!(
            printed.success && printed.errors.is_empty(),
            "{example:?}: {printed:?}"
        );
    }
}

#[test]
fn what_is_printed_has_the_defaults_and_means_the_same() {
    let understood = check(TRANSIT).out;
    for line in [
        "profile = \"etsi-v3\"",
        "t7 = \"20s\"",
        "t7 = \"25s\"",
        "shards = 1",
    ] {
        assert!(understood.lines().any(|l| l == line), "{line}");
    }
    assert_eq!(check(&understood).out, understood);
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let mistakes = [
        ("point_code = 2", "point_code = 20000", "point code"),
        (
            "data_dir = \"data\"",
            "data_dri = \"data\"",
            "unknown key `data_dri`; did you mean `data_dir`?",
        ),
        ("hunt = \"ascending\"", "hunts = 1", "did you mean `hunt`?"),
        (
            "hunt = \"ascending\"",
            "hunt = \"up\"",
            "expected controlled, ascending, descending",
        ),
        (
            "linkset = \"east\"",
            "linkset = \"eats\"",
            "no linkset `eats`; did you mean `east`?",
        ),
        (
            "trunks = [\"east\"]",
            "trunks = [\"north\"]",
            "no trunk `north`",
        ),
        (
            "{ cics = \"1-30\" }",
            "{ cics = \"1-30\" }, { cics = \"29-40\" }",
            "CICs 29-30 overlap",
        ),
        ("{ cics = \"1-30\" }", "{ cics = \"1-4096\" }", "0 to 4095"),
        ("t7 = \"20s\"", "t77 = \"20s\"", "no timer `t77`"),
        ("t7 = \"20s\"", "t7 = 20", "unit"),
        ("prefix = \"\"", "prefix = \"+44\"", "`+` is not a digit"),
        ("prefix = \"\"", "prefix = 44", "in quotes"),
        (
            "signalling = \"isup\"",
            "signalling = \"sip\"",
            "must be isup",
        ),
        ("network = \"national\"", "network = national", "quoted"),
        ("slc = 0", "slc = \"0\"", "leave out the quotes"),
        (
            "hunt = \"ascending\"",
            "trusted = \"true\"",
            "leave out the quotes",
        ),
        ("name = \"lon1\"", "name =\u{a0}\"lon1\"", "no-break space"),
    ];
    for (right, wrong, words) in mistakes {
        let line = TRANSIT
            .lines()
            .position(|line| line.contains(right))
            .unwrap()
            + 1;
        let place = format!("tandem.toml, line {line}:");
        check(TRANSIT.replacen(right, wrong, 1)).refused(&[&place, words]);
    }
}

#[test]
fn trunks_to_one_point_cannot_share_a_code_nor_routes_a_prefix() {
    let trunk = "[[trunk]]\nname = \"more\"\nlinkset = \"west\"\ncircuits = [{ cics = \"30-60\" }]";
    check(format!("{TRANSIT}{trunk}")).refused(&["CICs 30 overlap those of trunk `west`"]);
    let route = "[[route]]\nfrom = [\"west\"]\ntrunks = [\"west\"]";
    check(format!("{TRANSIT}{route}")).refused(&["an earlier route"]);
}

#[test]
fn a_timer_outside_the_standards_range_is_only_a_warning() {
    let printed = check(TRANSIT.replace("20s", "2s"));
    assert!(printed.success);
    assert!(
        printed
            .errors
            .contains("t7 is 2s, but the standard has 20s to 30s"),
        "{printed:?}"
    );
}

#[test]
fn however_a_file_was_saved_it_means_the_same() {
    let text = TRANSIT.replace("lon1", "Zürich");
    let utf16 = |mark: &str| format!("{mark}{text}").encode_utf16().collect::<Vec<_>>();
    let windows = text.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let loose = text
        .replace("\"isup\"", "\"ISUP\"")
        .replace("national", "National");
    let forms: [Vec<u8>; 6] = [
        format!("\u{feff}{text}").into(),
        utf16("\u{feff}")
            .iter()
            .flat_map(|unit| unit.to_le_bytes())
            .collect(),
        utf16("")
            .iter()
            .flat_map(|unit| unit.to_be_bytes())
            .collect(),
        windows,
        text.replace('\n', "\r\n").into(),
        loose.replace("1-30", " 1 - 30").into(),
    ];
    let expected = check(&text).out;
    assert!(expected.contains("Zürich"));
    for form in forms {
        assert_eq!(check(form).out, expected);
    }
}

#[test]
fn a_missing_or_empty_file_is_named() {
    Site::new("")
        .tandem("check other.toml")
        .refused(&["cannot read other.toml"]);
    check("").refused(&["`exchange` is missing"]);
}

#[test]
fn a_name_in_a_code_page_gets_a_warning_and_a_comment_does_not() {
    let with = |line: &[u8]| Site::new([b"[exchange]\npoint_code = 2\n", line].concat());
    let named = with(b"name = \"Orl\xe9ans\"").tandem("check tandem.toml");
    assert!(named.out.contains("Orléans"), "{named:?}");
    assert!(
        named
            .errors
            .contains("line 3: the file was read as Windows-1252")
    );
    assert_eq!(with(b"# Orl\xe9ans").tandem("check tandem.toml").errors, "");
}
