//! MTP2, M2PA, M3UA and MTP3 as state machines: two nodes in service, with the fuzzer between them.

use std::time::Duration;

use tandem_switch::mtp::{
    Command, ErrorCorrection, LinkConfig, LinkId, LinksetConfig, M3uaOptions, Medium, Mtp2Options,
    Node, NodeConfig, Protocol,
};
use tandem_switch::time::Time;
use tandem_wire::mtp::mtp2::Format;
use tandem_wire::mtp::{Network, PointCode, ServiceIndicator, Slc, Sls, Transfer};

use crate::choices::Choices;

const LINKS: [LinkId; 2] = [LinkId(0), LinkId(1)];
const POINTS: [PointCode; 2] = [PointCode::from_bits(1), PointCode::from_bits(2)];
const COMMANDS: [Command; 8] = [
    Command::Activate,
    Command::Deactivate,
    Command::Inhibit,
    Command::Uninhibit,
    Command::Outage(true),
    Command::Outage(false),
    Command::Busy(true),
    Command::Busy(false),
];

struct Pair {
    nodes: [Node; 2],
    now: Time,
}

impl Pair {
    fn new(choices: &mut Choices) -> Self {
        let m3ua = Protocol::M3ua(M3uaOptions::default());
        let preventive = Mtp2Options {
            error_correction: ErrorCorrection::Preventive { n2: 500 },
            ..Mtp2Options::default()
        };
        let extended = Mtp2Options {
            format: Format::Extended,
            ..Mtp2Options::default()
        };
        let (protocol, medium) = choices.pick(&[
            (Protocol::default(), Medium::Socket),
            (Protocol::Mtp2(preventive), Medium::Socket),
            (Protocol::Mtp2(extended), Medium::Socket),
            (Protocol::M2pa, Medium::Socket),
            (Protocol::M2pa, Medium::Stream),
            (m3ua.clone(), Medium::Socket),
            (m3ua, Medium::Stream),
        ]);
        let nodes = [0, 1].map(|side| {
            let links = [0, 1].map(|slc| LinkConfig {
                slc: Slc::from_bits(slc),
                medium,
                initiator: side == 0,
            });
            let linkset = LinksetConfig {
                protocol: protocol.clone(),
                ..LinksetConfig::new(POINTS[1 - side], links.into())
            };
            let config = NodeConfig::new(POINTS[side], Network::National, vec![linkset]);
            Node::new(config, Time::ZERO)
        });
        let now = Time::ZERO;
        Self { nodes, now }
    }

    fn reconnect(&mut self, link: LinkId) {
        for node in &mut self.nodes {
            node.disconnected(link, self.now, &mut Vec::new());
            node.connected(link, self.now, &mut Vec::new());
        }
    }

    /// Carries one frame, if there is one to send.
    fn carry(&mut self, from: usize, link: LinkId, tamper: impl FnOnce(&mut Vec<u8>)) -> bool {
        let mut frame = Vec::new();
        let sent = self.nodes[from].poll_transmit(link, self.now, &mut frame);
        if sent.is_some() {
            tamper(&mut frame);
            self.nodes[1 - from].received(link, &frame, self.now, &mut Vec::new());
        }
        sent.is_some()
    }

    /// Lets time pass, with the frames carried unchanged or else held up.
    fn run(&mut self, span: Duration, carrying: bool) {
        let end = self.now + span;
        for _ in 0..200 {
            let mut busy = false;
            for (from, link) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
                busy |= carrying && self.carry(from, LINKS[link], |_| ());
            }
            let next = self.nodes.iter().filter_map(Node::deadline).min();
            match next.filter(|next| *next <= end) {
                _ if busy => continue,
                Some(next) => self.now = self.now.max(next),
                None => return self.now = end,
            }
            for node in &mut self.nodes {
                node.timeout(self.now, &mut Vec::new());
            }
        }
    }
}

pub(crate) fn fuzz(input: &[u8]) {
    let mut choices = Choices(input);
    let mut pair = Pair::new(&mut choices);
    LINKS.into_iter().for_each(|link| pair.reconnect(link));
    pair.run(Duration::from_millis(choices.pick(&[2000, 0])), true);
    while !choices.is_over() {
        let choice = usize::from(choices.octet());
        let (side, link) = (choice & 1, LINKS[choice >> 1 & 1]);
        let (node, now, out) = (&mut pair.nodes[side], pair.now, &mut Vec::new());
        match choice >> 2 & 7 {
            0 => node.received(link, choices.octets(), now, out),
            1 => {
                let [service, sls] = [choices.octet(), choices.octet()];
                let message = Transfer {
                    network: Network::National,
                    service: ServiceIndicator::from_bits(service),
                    opc: POINTS[side],
                    dpc: POINTS[1 - side],
                    sls: Sls::from_bits(sls),
                    data: choices.octets().into(),
                };
                node.transfer(message, now, out);
            }
            2 => _ = node.command(link, choices.pick(&COMMANDS), now, out),
            3 => node.line_error(link, now, out),
            4 => pair.reconnect(link),
            5 => _ = pair.carry(side, link, |frame| choices.tamper(frame)),
            _ => pair.run(choices.pause(16), choice & 4 == 0),
        }
    }
    pair.run(Duration::from_secs(1), true);
    std::hint::black_box(pair.nodes.map(|node| node.status()));
}
