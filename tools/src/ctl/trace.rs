//! `tandemctl trace`: messages as they pass, as an arrow diagram, as JSON or as pcapng.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::Context as _;
use pcap_file::DataLink;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};
use serde_json::json;
use tandem_api::trace_event::Event;
use tandem_api::watch_client::WatchClient;
use tandem_api::{TraceRequest, TracedMessage};
use tandem_switch::ranges::Ranges;
use tandem_wire::mtp::Transfer;

use super::{Context, answer, next};
use crate::config::value::Number;
use crate::decode::brief::Brief;
use crate::words::numbers;

/// The columns of a neighbour's name and circuit, and of an arrow.
const NAME: usize = 12;
const ARROW: usize = 12;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Only both halves of new calls whose called or calling number begins so
    #[arg(long)]
    number: Option<Number>,
    /// Only this trunk's
    #[arg(long)]
    trunk: Option<String>,
    /// Only these circuits', such as 1-15
    #[arg(long)]
    cic: Option<Ranges>,
    /// Write pcapng to this file, or with - to standard output
    #[arg(long, short, value_name = "FILE")]
    write: Option<PathBuf>,
    /// Stop after so many messages, and not only at Ctrl-C
    #[arg(long, short)]
    count: Option<u64>,
}

impl Args {
    pub(super) async fn run(self, context: &Context) -> anyhow::Result<()> {
        let request = TraceRequest {
            cics: numbers(&self.cic.unwrap_or_default()),
            trunk: self.trunk,
            number: self.number.map(String::from),
        };
        let mut client = WatchClient::new(context.connect().await?);
        let mut events = answer(client.trace(request).await)?;
        let mut capture = self.write.as_deref().map(Capture::create).transpose()?;
        let mut stop = std::pin::pin!(crate::run::termination()?);
        writeln!(io::stderr(), "Tracing; times are in UTC. Ctrl-C stops.")?;
        let mut count = 0;
        while self.count.is_none_or(|most| count < most) {
            let event = tokio::select! {
                event = next(&mut events) => event?.event,
                () = &mut stop => break,
            };
            count += u64::from(matches!(event, Some(Event::Message(_))));
            match (event, &mut capture) {
                (Some(Event::Message(message)), Some(capture)) => capture.write(&message)?,
                (Some(Event::Message(message)), None) => show(context, &message)?,
                (Some(Event::Lost(lost)), capture) => {
                    let text = format!("({lost} messages were lost: the reader was too slow)");
                    match capture {
                        Some(_) => writeln!(io::stderr(), "{text}")?,
                        None => context.print(&json!({ "lost": lost }), &text)?,
                    }
                }
                (None, _) => {}
            }
        }
        if capture.is_some() {
            writeln!(io::stderr(), "Wrote {count} messages.")?;
        }
        Ok(())
    }
}

/// The exchange is the line in the middle. Calls come from the left and go to the right.
fn show(context: &Context, traced: &TracedMessage) -> anyhow::Result<()> {
    let mut brief = Brief::of(Transfer::parse(&traced.octets)?, &traced.signalling);
    let time = SystemTime::UNIX_EPOCH + Duration::from_micros(traced.time_us);
    let time = humantime::format_rfc3339_micros(time).to_string();
    let (label, shaft) = (format!(" {} ", brief.kind), ARROW - 1);
    let arrow = match traced.sent == traced.outgoing {
        true => format!("{label:-^shaft$}>"),
        false => format!("<{label:-^shaft$}"),
    };
    let cic = brief.cic.map(|cic| format!(" {cic}")).unwrap_or_default();
    let name = format!("{}{cic}", traced.trunk);
    let line = match traced.outgoing {
        true => format!("{:NAME$} {:ARROW$}|{arrow} {name:NAME$}", "", ""),
        false => format!("{name:>NAME$} {arrow}|{:ARROW$} {:NAME$}", "", ""),
    };
    let text = format!("{} {line} {}", &time[11..23], brief.remark);
    let direction = if traced.sent { "sent" } else { "received" };
    let place = [
        ("time", &*time),
        ("trunk", &traced.trunk),
        ("direction", direction),
    ];
    (brief.json).extend(place.map(|(key, value)| (key.into(), value.into())));
    context.print(&brief.json.into(), &text)
}

/// A pcapng file of MTP3 messages, with an interface for each trunk.
struct Capture {
    writer: PcapNgWriter<Box<dyn Write>>,
    trunks: Vec<String>,
}

impl Capture {
    fn create(path: &Path) -> anyhow::Result<Self> {
        let out: Box<dyn Write> = if path.as_os_str() == "-" {
            Box::new(io::stdout())
        } else {
            let failure = || format!("cannot create {}", path.display());
            Box::new(File::create(path).with_context(failure)?)
        };
        let mut writer = PcapNgWriter::new(out)?;
        writer.get_mut().flush()?;
        let trunks = Vec::new();
        Ok(Self { writer, trunks })
    }

    fn interface(&mut self, trunk: &str) -> anyhow::Result<u32> {
        let known = self.trunks.iter().position(|name| name == trunk);
        if known.is_none() {
            let mut interface = InterfaceDescriptionBlock::new(DataLink::MTP3, 0);
            interface.options = vec![
                InterfaceDescriptionOption::IfName(trunk.into()),
                // The writer counts nanoseconds.
                InterfaceDescriptionOption::IfTsResol(9),
            ];
            self.writer.write_pcapng_block(interface)?;
            self.trunks.push(trunk.into());
        }
        Ok(known.unwrap_or(self.trunks.len() - 1).try_into()?)
    }

    fn write(&mut self, message: &TracedMessage) -> anyhow::Result<()> {
        let direction = if message.sent { 0b10 } else { 0b01 };
        let packet = EnhancedPacketBlock {
            interface_id: self.interface(&message.trunk)?,
            timestamp: Duration::from_micros(message.time_us),
            original_len: message.octets.len().try_into()?,
            data: message.octets.as_slice().into(),
            options: vec![EnhancedPacketOption::Flags(direction)],
        };
        self.writer.write_pcapng_block(packet)?;
        Ok(self.writer.get_mut().flush()?)
    }
}
