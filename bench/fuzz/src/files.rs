//! The readers of WAV files, captures, hexadecimal text, the journal of open calls and the store's
//! pages. The length of the input chooses the options of `decode`.

use std::path::Path;
use std::sync::LazyLock;

use clap::Parser;

use crate::{decode, format, journal, save};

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
    if contents.starts_with(format::PAGE_PREFIX) {
        return page(contents);
    }
    save(FILE, contents);
    if contents.starts_with(b"RIFF") {
        _ = tandem_io::wav::read(Path::new(FILE));
    } else {
        _ = decode::run(&ARGS[contents.len() & 3], contents.len() & 4 != 0);
    }
}

/// A key, and then its value. A page that is read must be what its records would be stored as.
fn page(contents: &[u8]) {
    let (key, value) = contents.split_at(contents.len().saturating_sub(format::BLANK.len()));
    _ = format::Summary::parse(key);
    let Some((trunk, records)) = format::parse_page(key, value) else {
        return;
    };
    for (cic, record) in records {
        let (first, at) = format::place(cic);
        assert_eq!(format::page_key(trunk, first), key);
        assert_eq!(record.bits(), value[at]);
    }
}
