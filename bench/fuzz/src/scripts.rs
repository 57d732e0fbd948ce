//! The acceptance tester's plans and scripts, as `conformance --list` reads them. An input that
//! begins with `test` is a script.

use std::sync::LazyLock;

use clap::Parser;
use tandem_bench::conformance;

use crate::save;

#[derive(Parser)]
struct Conformance {
    #[command(flatten)]
    args: conformance::Args,
}

const PLAN: &[u8] = include_bytes!("../../conformance/plan.toml");

static LIST: LazyLock<conformance::Args> = LazyLock::new(|| {
    Conformance::parse_from(["conformance", "plan", "--list", "--script=script"]).args
});

pub(crate) fn fuzz(input: &[u8]) {
    let (plan, script) = match input.starts_with(b"test") {
        true => (PLAN, input),
        false => (input, &[][..]),
    };
    save("plan", plan);
    save("script", script);
    _ = conformance::run(&LIST);
}
