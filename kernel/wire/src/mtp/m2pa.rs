//! M2PA messages (RFC 4165 2).

use super::{Malformed, Transfer, sigtran};

/// The SCTP payload protocol identifier.
pub const PAYLOAD_PROTOCOL: u32 = 5;
/// The highest sequence number.
pub const MAX_SEQUENCE: u32 = 0xff_ffff;

const CLASS: u8 = 11;
const USER_DATA: u8 = 1;
const LINK_STATUS: u8 = 2;

/// What a link status message says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Stands for SIO.
    Alignment = 1,
    /// Stands for SIN.
    ProvingNormal,
    /// Stands for SIE.
    ProvingEmergency,
    /// Proving is over, or the numbering is agreed after a processor outage.
    Ready,
    /// Stands for SIPO.
    ProcessorOutage,
    /// The processor outage is over.
    ProcessorRecovered,
    /// Stands for SIB.
    Busy,
    /// The receiving side is no longer congested.
    BusyEnded,
    /// Stands for SIOS.
    OutOfService,
}

impl State {
    const ALL: [Self; 9] = [
        Self::Alignment,
        Self::ProvingNormal,
        Self::ProvingEmergency,
        Self::Ready,
        Self::ProcessorOutage,
        Self::ProcessorRecovered,
        Self::Busy,
        Self::BusyEnded,
        Self::OutOfService,
    ];
}

/// The sequence numbers that every message carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The last user data received.
    pub bsn: u32,
    /// This user data, or the last sent.
    pub fsn: u32,
}

impl Header {
    /// Appends user data; without a message, it only acknowledges.
    pub fn emit_data(self, message: Option<&Transfer>, out: &mut Vec<u8>) {
        sigtran::emit(CLASS, USER_DATA, out, |out| {
            self.emit(out);
            if let Some(message) = message {
                // The priority, which only Japan's MTP uses.
                out.push(0);
                message.emit(out);
            }
        });
    }

    /// Appends a link status message.
    pub fn emit_status(self, state: State, out: &mut Vec<u8>) {
        sigtran::emit(CLASS, LINK_STATUS, out, |out| {
            self.emit(out);
            out.extend_from_slice(&(state as u32).to_be_bytes());
        });
    }

    fn emit(self, out: &mut Vec<u8>) {
        for sequence in [self.bsn, self.fsn] {
            out.extend_from_slice(&(sequence & MAX_SEQUENCE).to_be_bytes());
        }
    }
}

/// What follows the headers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// User data without a message.
    Acknowledgement,
    /// User data: the service information octet and signalling information field.
    Data(&'a [u8]),
    /// A link status, without its filler.
    Status(State),
}

/// One message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// Its sequence numbers.
    pub header: Header,
    /// Its contents.
    pub body: Body<'a>,
}

impl<'a> Message<'a> {
    /// Reads one whole message.
    pub fn parse(octets: &'a [u8]) -> Result<Self, Malformed> {
        let (class, kind, rest) = sigtran::parse(octets)?;
        if class != CLASS {
            return Err(Malformed::Field("message class"));
        }
        let (bsn, rest) = word(rest)?;
        let (fsn, rest) = word(rest)?;
        let body = match (kind, rest) {
            (USER_DATA, []) => Body::Acknowledgement,
            (USER_DATA, [_priority, message @ ..]) => Body::Data(message),
            (LINK_STATUS, _) => {
                let (code, _filler) = word(rest)?;
                let state = State::ALL.into_iter().find(|&state| state as u32 == code);
                Body::Status(state.ok_or(Malformed::Field("link state"))?)
            }
            _ => return Err(Malformed::UnknownType(kind)),
        };
        let header = Header {
            bsn: bsn & MAX_SEQUENCE,
            fsn: fsn & MAX_SEQUENCE,
        };
        Ok(Self { header, body })
    }
}

fn word(octets: &[u8]) -> Result<(u32, &[u8]), Malformed> {
    let (word, rest) = octets.split_first_chunk().ok_or(Malformed::Truncated)?;
    Ok((u32::from_be_bytes(*word), rest))
}
