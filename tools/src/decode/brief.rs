//! A message in a few words, for a trace.

use tandem_wire::mtp::Transfer;
use tandem_wire::terms::Cic;

use super::layers::Message;
use super::{Si4, print, record};

pub(crate) struct Brief {
    /// The acronym of its type.
    pub(crate) kind: String,
    pub(crate) cic: Option<Cic>,
    /// Its numbers or its cause, or why it cannot be read.
    pub(crate) remark: String,
    /// All that `decode --json` says of it.
    pub(crate) json: serde_json::Map<String, serde_json::Value>,
}

impl Brief {
    /// Describes a message of a trunk whose `signalling` is given.
    pub(crate) fn of(message: Transfer, signalling: &str) -> Self {
        let si4 = match signalling {
            "iup" => Si4::Iup,
            _ => Si4::Tup,
        };
        let message = Message::Transfer(message);
        let record = record::describe(&message, si4, false);
        let json = print::message_json(&record);
        let fact = |(key, _): &(&str, _)| {
            let value = json.get(*key)?;
            let text = value
                .as_str()
                .map_or_else(|| value.to_string(), String::from);
            Some(format!("{key} {text}"))
        };
        let facts = record
            .summary
            .iter()
            .filter_map(fact)
            .chain(record.error.clone());
        Self {
            remark: facts.collect::<Vec<_>>().join(", "),
            kind: record.kind,
            cic: record.cic,
            json,
        }
    }
}
