//! What there is to say about one message, in a form that serves both text and JSON.

use tandem_wire::isup::{self, CallingNumber, MessageType, ParameterCode, SubsequentNumber};
use tandem_wire::mtp::mtp3::{LinkTest, Management};
use tandem_wire::mtp::{ServiceIndicator, Transfer};
use tandem_wire::terms::{CalledNumber, Cause, Cic, Describe, Value};
use tandem_wire::{iup, tup};

use super::Si4;
use super::layers::Message;

const UNKNOWN: &str = "unknown";

#[derive(Default)]
pub(super) struct Record<'a> {
    pub(super) label: Option<&'a Transfer>,
    pub(super) protocol: String,
    /// The acronym of the message type.
    pub(super) kind: String,
    pub(super) code: Option<u8>,
    pub(super) title: Option<&'static str>,
    /// Only the messages of a circuit-related user part have one.
    pub(super) cic: Option<Cic>,
    /// The few fields that most readers look for.
    pub(super) summary: Vec<(&'static str, Value)>,
    pub(super) parameters: Vec<Parameter>,
    /// The fields of a message that is not made of parameters.
    pub(super) fields: Vec<(&'static str, Value)>,
    pub(super) passed_along: Option<Box<Record<'a>>>,
    pub(super) error: Option<String>,
    /// What follows the routing label.
    pub(super) octets: Vec<u8>,
    /// The octets say more than the fields do.
    pub(super) opaque: bool,
    pub(super) reencoded: Option<Vec<u8>>,
}

pub(super) struct Parameter {
    pub(super) code: ParameterCode,
    /// Absent if the parameter is unknown or cannot be read.
    pub(super) value: Option<Value>,
    pub(super) octets: Vec<u8>,
}

impl Record<'_> {
    fn typed(self, code: u8, name: Option<&str>, title: Option<&'static str>) -> Self {
        Self {
            kind: name.unwrap_or(UNKNOWN).to_owned(),
            code: Some(code),
            title,
            ..self
        }
    }
}

pub(super) fn describe(message: &Message, si4: Si4, reencode: bool) -> Record<'_> {
    let transfer = match message {
        Message::Isup(octets) => return isup_octets(octets, reencode),
        Message::Link(protocol, name) => return named(protocol, Ok::<_, String>(name.clone())),
        Message::Transfer(transfer) => transfer,
    };
    let data = transfer.data.as_slice();
    let record = match transfer.service {
        ServiceIndicator::ISUP => isup_octets(data, reencode),
        ServiceIndicator::MANAGEMENT => named("MTP3", Management::parse(data).map(management)),
        ServiceIndicator::TESTING => {
            let name = |test: LinkTest| if test.answer { "SLTA" } else { "SLTM" }.to_owned();
            named("MTP3", LinkTest::parse(data).map(name))
        }
        ServiceIndicator::TUP => match si4 {
            Si4::Tup => tup_octets(transfer),
            Si4::Iup => iup_octets(transfer),
        },
        ServiceIndicator::SCCP => undecoded("SCCP"),
        other => undecoded(&format!("user part {other}")),
    };
    Record {
        label: Some(transfer),
        octets: data.to_vec(),
        ..record
    }
}

fn management(message: Management) -> String {
    let text = format!("{message:?}");
    let (name, field) = text.split_at(text.find('(').unwrap_or(text.len()));
    format!("{} {field}", name.to_uppercase())
        .trim_end()
        .to_owned()
}

fn undecoded(protocol: &str) -> Record<'static> {
    Record {
        protocol: protocol.to_owned(),
        kind: UNKNOWN.to_owned(),
        opaque: true,
        ..Record::default()
    }
}

fn named(protocol: &str, name: Result<String, impl ToString>) -> Record<'static> {
    match name {
        Ok(kind) => Record {
            kind,
            opaque: false,
            ..undecoded(protocol)
        },
        Err(error) => Record {
            error: Some(error.to_string()),
            ..undecoded(protocol)
        },
    }
}

fn tup_octets(transfer: &Transfer) -> Record<'static> {
    let record = Record {
        cic: tup::cic(transfer.sls, &transfer.data),
        ..undecoded("TUP")
    };
    let record = match transfer.data.get(1).copied().map(tup::Heading) {
        Some(kind) => record.typed(kind.0, kind.name(), kind.title()),
        None => record,
    };
    with_fields(record, tup::Message::parse(transfer.sls, &transfer.data))
}

/// An IUP message has two heading codes, and so no one type code.
fn iup_octets(transfer: &Transfer) -> Record<'static> {
    let parsed = iup::Message::parse(transfer.sls, &transfer.data);
    let mut record = Record {
        cic: tup::cic(transfer.sls, &transfer.data),
        ..undecoded("IUP")
    };
    if let [_, h0, h1, ..] = transfer.data[..] {
        let kind = iup::MessageType(h0, h1);
        record.kind = kind.name().unwrap_or(UNKNOWN).to_owned();
        record.title = kind.title();
    }
    if let Ok(message) = &parsed {
        let calling = message.get::<iup::Origin>().and(message.get());
        let calling = calling.map(|identity: iup::LineIdentity| identity.digits);
        record.summary = vec![
            ("called", message.get::<iup::CalledAddress>().describe()),
            ("calling", calling.describe()),
        ];
    }
    with_fields(record, parsed)
}

fn with_fields(record: Record<'_>, parsed: Result<impl Describe, impl ToString>) -> Record<'_> {
    match parsed.map(|message| message.describe()) {
        Ok(Value::Fields(fields)) => Record {
            fields,
            opaque: false,
            ..record
        },
        Ok(_) => record,
        Err(error) => Record {
            error: Some(error.to_string()),
            ..record
        },
    }
}

fn isup_heading(cic: Cic, kind: MessageType) -> Record<'static> {
    Record {
        cic: Some(cic),
        ..undecoded("ISUP")
    }
    .typed(kind.0, kind.name(), kind.title())
}

fn isup_octets(octets: &[u8], reencode: bool) -> Record<'static> {
    let record = match (isup::Message::parse(octets), octets) {
        (Ok(message), _) => {
            let reencoded = reencode.then(|| rebuilt(&message).emit().ok()).flatten();
            Record {
                reencoded,
                ..isup_message(&message, true)
            }
        }
        (Err(error), &[low, high, kind, ..]) => Record {
            error: Some(error.to_string()),
            ..isup_heading(
                Cic::from_bits(u16::from_le_bytes([low, high])),
                MessageType(kind),
            )
        },
        (Err(error), _) => named("ISUP", Err(error)),
    };
    Record {
        octets: octets.to_vec(),
        ..record
    }
}

fn isup_message(message: &isup::Message, outermost: bool) -> Record<'static> {
    let mut record = isup_heading(message.cic(), message.kind());
    record.opaque = message.body().is_some();
    let called = message.get().map(|number: CalledNumber| number.digits);
    let more = || message.get().map(|number: SubsequentNumber| number.digits);
    record.summary = vec![
        ("called", called.or_else(more).describe()),
        (
            "calling",
            message
                .get()
                .map(|CallingNumber(number)| number.digits)
                .describe(),
        ),
        (
            "cause",
            message.get().map(|cause: Cause| cause.value.0).describe(),
        ),
    ];
    record
        .parameters
        .extend(message.parameters().map(|(code, octets)| Parameter {
            code,
            value: code.describe_contents(octets),
            octets: octets.to_vec(),
        }));
    match message.passed_along().filter(|_| outermost) {
        Some(Ok(inner)) => record.passed_along = Some(Box::new(isup_message(&inner, false))),
        Some(Err(error)) => record.error = Some(error.to_string()),
        None => {}
    }
    record
}

/// The message with each known parameter written afresh from its fields.
fn rebuilt(message: &isup::Message) -> isup::Message {
    let mut rebuilt = message.clone();
    rebuilt.retain(|_, _| false);
    for (code, octets) in message.parameters() {
        rebuilt.push_raw(
            code,
            code.rewrite_contents(octets).as_deref().unwrap_or(octets),
        );
    }
    rebuilt
}
