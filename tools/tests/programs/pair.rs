//! Two exchanges joined by a trunk of any user part.

use serde_json::Value;

use crate::harness::{Site, wait_for};

/// An exchange whose trunk `old` leads to the other one. It answers 1..., and 2... is busy.
fn exchange(system: &str, own: u16, other: u16, link: &str, keys: &str) -> Site {
    Site::new(format!(
        r#"[exchange]
name = "x{own}"
point_code = {own}
network = "national"
data_dir = "data"
[admin]
listen = "unix:admin.sock"
[[linkset]]
name = "old"
adjacent = {other}
links = [{{ slc = 0, {link} }}]
[[trunk]]
name = "old"
signalling = "{system}"
linkset = "old"
circuits = [{{ cics = "290-293" }}]
{keys}
[[termination]]
name = "tone"
kind = "test-tone"
[[termination]]
name = "busy"
kind = "busy"
[[route]]
prefix = "1"
trunks = ["tone"]
[[route]]
prefix = "2"
trunks = ["busy"]
"#
    ))
}

/// Two exchanges, whose trunks have these keys. What follows them may be further tables.
pub(crate) fn pair(system: &str, keys: &str) -> [Site; 2] {
    let near = exchange(system, 1, 2, r#"listen = "unix:link.sock""#, keys);
    let link = format!(r#"connect = "unix:{}""#, near.path("link.sock").display());
    [near, exchange(system, 2, 1, &link, keys)]
}

pub(crate) fn wait_until_available(site: &Site, count: u16) {
    wait_for("the circuits", || {
        site.json("status")["trunks"][0]["available"] == count
    });
}

pub(crate) fn blocks(site: &Site) -> Value {
    site.json("circuits old")["circuits"][0]["blocks"].clone()
}
