//! The readers of WAV files, captures, hexadecimal text and the journal of open calls. The length
//! of the input chooses the options of `decode`.

use std::path::Path;
use std::sync::LazyLock;

use clap::Parser;

use crate::{decode, journal, save};

#[derive(Parser)]
struct Decode {
    #[command(flatten)]
    args: decode::Args,
}

const FILE: &str = "input";
const OPTIONS: [&[&str]; 4] = [&[], &["--si4=iup"], &["--reencode"], &["--layer=mtp2"]];

static ARGS: LazyLock<[decode::Args; 4]> = LazyLock::new(|| {
    OPTIONS.map(|options| Decode::parse_from(["decode", FILE].iter().chain(options)).args)
});

pub(crate) fn fuzz(contents: &[u8]) {
    if contents.starts_with(b"{") {
        return journal::fuzz(contents);
    }
    save(FILE, contents);
    if contents.starts_with(b"RIFF") {
        _ = tandem_io::wav::read(Path::new(FILE));
    } else {
        _ = decode::run(&ARGS[contents.len() & 3], contents.len() & 4 != 0);
    }
}
