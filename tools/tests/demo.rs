//! `tandem demo`, as a new user runs it.
//!
//! It checks speech in real time, so it is a program of its own and runs beside no other test.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

fn demo(temporary: &tempfile::TempDir) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tandem"));
    command.arg("demo").env("TMPDIR", temporary.path());
    command
}

#[test]
fn the_demo_shows_a_call_and_leaves_nothing_behind() {
    let temporary = tempfile::tempdir().unwrap();
    let output = demo(&temporary).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{text}{errors}");

    // Figure D-1 of Q.767, then D-7: each message crosses both trunks.
    let (ss7, r2) = text.split_once("An R2 call").unwrap();
    let arrows = ss7.lines().filter(|line| line.contains("--"));
    let messages: Vec<_> = arrows
        .filter_map(|line| {
            line.split(' ')
                .find(|word| word.starts_with(char::is_uppercase))
        })
        .collect();
    assert_eq!(
        messages[..7],
        ["IAM", "IAM", "ACM", "ACM", "ANM", "ANM", "REL"]
    );
    let mut clearing = messages[7..10].to_vec();
    clearing.sort_unstable();
    assert_eq!(clearing, ["REL", "RLC", "RLC"]);

    // The same from IUP, where both ends send REL and CCF (ND1006 3.2.4.2).
    assert_eq!(
        messages[10..17],
        ["IFAM", "IAM", "ACM", "ACM", "ANM", "ANS", "REL"]
    );
    let mut clearing = messages[17..].to_vec();
    clearing.sort_unstable();
    assert_eq!(clearing, ["CCF", "CCF", "REL", "REL", "RLC"]);

    for arrow in ["A-5 send category", "IAM 1, to 123", "B-6", "release guard"] {
        assert!(r2.contains(arrow), "{text}");
    }
    assert!(text.contains(" sent, 0 lost or changed"), "{text}");
    assert!(text.ends_with("Every call ended as planned.\n"), "{text}");
    assert_eq!(temporary.path().read_dir().unwrap().count(), 0);
}

/// Ends the demo even if the test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn a_kept_demo_answers_the_command_it_prints() {
    let temporary = tempfile::tempdir().unwrap();
    let spawned = demo(&temporary)
        .arg("--keep")
        .stdout(Stdio::piped())
        .spawn();
    let mut demo = Running(spawned.unwrap());
    let mut lines = BufReader::new(demo.0.stdout.take().unwrap()).lines();
    let line = lines.find(|line| line.as_ref().unwrap().contains(" --admin "));
    let line = line.unwrap().unwrap();
    let (program, arguments) = line.trim().split_once(" --admin ").unwrap();

    let (address, subcommand) = arguments.rsplit_once(' ').unwrap();
    let status = Command::new(program)
        .args(["--admin", address, subcommand])
        .output()
        .unwrap();
    assert!(status.status.success());
    assert!(String::from_utf8(status.stdout).unwrap().contains("west"));

    kill_process(Pid::from_child(&demo.0), Signal::INT).unwrap();
    assert!(demo.0.wait().unwrap().success());
    assert_eq!(temporary.path().read_dir().unwrap().count(), 0);
}
