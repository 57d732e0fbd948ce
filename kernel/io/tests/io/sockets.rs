//! Unix and TCP ports: order, back-pressure, reconnection and socket files.

use std::net::TcpListener;
use std::os::unix::net::UnixListener;
use std::path::PathBuf;

use socket2::{Domain, SockAddr, Socket, Type};
use tandem_io::{Address, Endpoint, Error, Ring};
use tempfile::TempDir;

use crate::rig::Rig;

fn unix() -> (TempDir, PathBuf, String) {
    let folder = tempfile::tempdir().expect("a folder");
    let path = folder.path().join("link.sock");
    let address = format!("unix:{}", path.display());
    (folder, path, address)
}

fn tcp() -> String {
    let free = TcpListener::bind("127.0.0.1:0").and_then(|socket| socket.local_addr());
    format!("tcp:{}", free.expect("a free port"))
}

fn plain_peer(path: &PathBuf) -> Socket {
    let peer = Socket::new(Domain::UNIX, Type::SEQPACKET, None).expect("a socket");
    let address = SockAddr::unix(path).expect("an address");
    peer.connect(&address).expect("a connection");
    peer
}

fn numbered(count: usize) -> Vec<Vec<u8>> {
    let message = |n: usize| {
        n.to_le_bytes()
            .repeat(if n % 97 == 1 { n % 1000 + 1 } else { 1 })
    };
    (0..count).map(message).collect()
}

#[test]
fn datagrams_keep_their_order_and_bounds_through_a_full_socket() {
    let (_folder, _, address) = unix();
    let mut rig = Rig::new();
    let (a, b) = rig.pair(&address);
    let messages = numbered(30_000);
    for message in &messages {
        rig.ring.send(a, |buffer| buffer.extend(message));
    }
    assert!(!rig.ring.has_room(a));
    let seen = rig.until(b, |seen| seen.data.len() == messages.len());
    assert!(seen.data == messages);
    assert_eq!(rig.seen[&a].writable, 1);
    assert!(rig.ring.has_room(a));
}

#[test]
fn a_stream_keeps_its_order() {
    let mut rig = Rig::new();
    let (a, b) = rig.pair(&tcp());
    let messages = numbered(100_000);
    for message in &messages {
        rig.ring.send(b, |buffer| buffer.extend(message));
    }
    let sent = messages.concat();
    let seen = rig.until(a, |seen| {
        seen.data.iter().map(Vec::len).sum::<usize>() == sent.len()
    });
    assert!(seen.data.concat() == sent);
}

#[test]
fn both_ends_meet_again_after_either_hangs_up() {
    let (_folder, _, unix) = unix();
    for address in [unix, tcp()] {
        let mut rig = Rig::new();
        let (a, b) = rig.pair(&address);
        for (round, (leaver, other)) in [(a, b), (b, a)].into_iter().enumerate() {
            rig.ring.send(leaver, |buffer| buffer.extend(b"bye"));
            rig.ring.hang_up(leaver);
            rig.until(leaver, |seen| seen.connections == round + 2);
            let seen = rig.until(other, |seen| seen.connections == round + 2);
            assert_eq!(seen.data, [b"bye"]);
            assert_eq!(seen.ends[round], "closed by the peer");
            assert_eq!(rig.seen[&leaver].ends[round], "closed by this end");
        }
    }
}

#[test]
fn a_caller_keeps_trying_until_there_is_a_listener() {
    let (_folder, _, unix) = unix();
    for address in [unix, tcp()] {
        let mut rig = Rig::new();
        let caller = rig.connect(&address);
        rig.until(caller, |seen| seen.failures.len() == 1);
        let listener = rig.listen(&address);
        rig.until(caller, |seen| seen.connections == 1);
        rig.ring.close(listener);
        assert_eq!(rig.listen(&address), listener);
        rig.until(caller, |seen| seen.connections == 2);
    }
}

#[test]
fn a_flood_on_one_port_does_not_hold_up_another() {
    let ((_one, _, flooded), (_two, _, quiet)) = (unix(), unix());
    let mut rig = Rig::new();
    let ((flood_in, flood_out), (quiet_in, quiet_out)) = (rig.pair(&flooded), rig.pair(&quiet));
    for _ in 0..50_000 {
        rig.ring.send(flood_out, |buffer| buffer.push(0));
    }
    rig.ring.send(quiet_out, |buffer| buffer.push(1));
    rig.until(quiet_in, |seen| seen.data.len() == 1);
    assert!(rig.seen[&flood_in].data.len() <= 256);
}

#[test]
fn a_stream_is_passed_on_a_piece_a_turn_and_its_wait_is_measured() {
    let mut rig = Rig::new();
    let (near, far) = rig.pair(&tcp());
    rig.ring.send(far, |buffer| buffer.extend(vec![7; 500_000]));
    let (mut total, mut waited) = (0, std::time::Duration::ZERO);
    while total < 500_000 {
        rig.turn();
        let pieces = std::mem::take(&mut rig.seen.entry(near).or_default().data);
        let octets = pieces.concat().len();
        assert!(octets < 17_000, "{octets} octets in one turn");
        (total, waited) = (total + octets, waited.max(rig.ring.waited()));
    }
    assert!(!waited.is_zero());
}

#[test]
fn a_peer_that_never_reads_is_dropped() {
    let (_folder, path, address) = unix();
    let mut rig = Rig::new();
    let port = rig.listen(&address);
    let _deaf = plain_peer(&path);
    rig.until(port, |seen| seen.connections == 1);
    for _ in 0..10_000 {
        rig.ring.send(port, |buffer| buffer.extend([0; 1000]));
    }
    let seen = rig.until(port, |seen| !seen.ends.is_empty());
    assert_eq!(seen.ends, ["the peer has stopped reading"]);
}

#[test]
fn an_empty_datagram_is_not_the_end() {
    let (_folder, path, address) = unix();
    let mut rig = Rig::new();
    let port = rig.listen(&address);
    let peer = plain_peer(&path);
    peer.send(b"").unwrap();
    peer.send(b"next").unwrap();
    let seen = rig.until(port, |seen| !seen.data.is_empty());
    assert_eq!(seen.data, [b"next"]);
    assert!(seen.ends.is_empty());
}

#[test]
fn only_a_stale_socket_file_is_replaced() {
    let (_folder, path, address) = unix();
    let endpoint = Endpoint::listen(&address).unwrap();
    let mut ring = Ring::new().unwrap();
    std::fs::write(&path, "precious").unwrap();
    assert!(matches!(ring.open(&endpoint), Err(Error::NotASocket(_))));
    std::fs::remove_file(&path).unwrap();
    drop(UnixListener::bind(&path).unwrap());
    let port = ring.open(&endpoint).unwrap();
    assert!(matches!(ring.open(&endpoint), Err(Error::PathInUse(_))));
    assert!(path.exists());
    ring.close(port);
    assert!(!path.exists());
    let long = Endpoint::listen(&format!("{address}{}", "x".repeat(100))).unwrap();
    assert!(matches!(ring.open(&long), Err(Error::PathTooLong { .. })));
}

#[test]
fn a_listener_admits_only_allowed_peers() {
    let address = tcp();
    let mut rig = Rig::new();
    let listener = rig.open(&Endpoint {
        allow: vec!["127.0.0.2".parse().unwrap()],
        ..Endpoint::listen(&address).unwrap()
    });
    let stranger = rig.connect(&address);
    let seen = rig.until(listener, |seen| !seen.failures.is_empty());
    assert!(seen.failures[0].contains("from 127.0.0.1"));
    assert_eq!(seen.connections, 0);
    rig.ring.close(stranger);
    rig.open(&Endpoint {
        source: Some("127.0.0.2:0".parse().unwrap()),
        ..Endpoint::connect(&address).unwrap()
    });
    rig.until(listener, |seen| seen.connections == 1);
}

#[test]
fn another_thread_ends_an_endless_wait() {
    let mut ring = Ring::new().unwrap();
    for _ in 0..100 {
        let waker = ring.waker();
        let thread = std::thread::spawn(move || waker.wake());
        ring.turn(None, |_, event| panic!("{event:?} without a port"));
        thread.join().unwrap();
    }
}

#[test]
fn addresses_print_as_they_are_written() {
    for text in ["unix:a/b.sock", "tcp:[::1]:2905", "sctp:10.0.0.1,stp:2905"] {
        assert_eq!(text.parse::<Address>().unwrap().to_string(), text);
    }
    for text in [
        "a.sock",
        "unix:",
        "tcp:a",
        "tcp:a,b:1",
        "tcp:a:0",
        "sctp:::1:1",
    ] {
        assert!(text.parse::<Address>().is_err(), "{text}");
    }
}
