//! A whole message: the end of the label (Q.723 2.2), the heading and the fields.

use super::address::{called_from, read_called, write_called};
use super::field::Field;
use super::heading::Format;
use super::{
    Additional, AddressCompleteIndicators, CongestionLevel, Heading, Information, InitialAddress,
    RangeAndStatus, Refusal, RequestIndicators, SubsequentNumber,
};
use crate::isup::Parameter;
use crate::mtp::{Sls, Transfer};
use crate::terms::{Cic, Describe, Digits, Value};

/// The circuit that a message is about. Its code begins in the link selection field, and ends in
/// the first octet after the routing label.
pub fn cic(sls: Sls, data: &[u8]) -> Option<Cic> {
    let high = u16::from(*data.first()?);
    Some(Cic::from_bits(high << 4 | u16::from(sls.get())))
}

/// The link selection, and the first octet after the routing label, that name a circuit.
pub(crate) fn label(cic: Cic) -> (Sls, u8) {
    (Sls::from_bits(cic.sls()), (cic.get() >> 4).to_le_bytes()[0])
}

/// One TUP message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// The circuit that it is about, or the first of a group.
    pub cic: Cic,
    /// Its type.
    pub kind: Heading,
    /// Its fields, which must be those of its type.
    pub body: Body,
}

/// What follows the heading.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// Most signals are only a heading.
    Nothing,
    /// IAM, or with additional information IAI.
    InitialAddress(InitialAddress, Option<Box<Additional>>),
    /// SAM or SAO.
    Digits(SubsequentNumber),
    /// GSM.
    Information(Box<Information>),
    /// GRQ.
    Request(RequestIndicators),
    /// ACM.
    AddressComplete(AddressCompleteIndicators),
    /// EUM.
    Refusal(Refusal),
    /// A circuit group supervision message. GRS has no status, nor has any with range 0.
    Group(RangeAndStatus),
    /// ACC.
    Congestion(CongestionLevel),
    /// CHG, or a message of unknown type.
    Octets(Vec<u8>),
}

/// A format error. The message is to be discarded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    /// There is not even a CIC and a heading.
    #[error("the message ends before its heading")]
    NoHeading,
    /// A field is cut off.
    #[error("{1} on circuit {0} ends before its last field")]
    TooShort(Cic, Heading),
}

/// A message's fields are not those of its type, or there are too many or too few digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the fields do not fit the format of {0}")]
pub struct EmitError(Heading);

impl Message {
    /// A message that is only a heading.
    pub const fn signal(cic: Cic, kind: Heading) -> Self {
        let body = Body::Nothing;
        Self { cic, kind, body }
    }

    /// Reads the link selection and what follows the routing label. Octets after the last field
    /// are ignored.
    pub fn parse(sls: Sls, data: &[u8]) -> Result<Self, ParseError> {
        let (Some(cic), [_, kind, fields @ ..]) = (cic(sls, data), data) else {
            return Err(ParseError::NoHeading);
        };
        let kind = Heading(*kind);
        let body = Body::read(kind.format(), fields).ok_or(ParseError::TooShort(cic, kind))?;
        Ok(Self { cic, kind, body })
    }

    /// The link selection, and what follows the routing label.
    pub fn emit(&self) -> Result<(Sls, Vec<u8>), EmitError> {
        let (sls, high) = label(self.cic);
        // The buffer is used again for a received message.
        let mut out = Vec::with_capacity(64);
        out.extend_from_slice(&[high, self.kind.0]);
        match self.body.write(self.kind.format(), &mut out) {
            Some(()) if out.len() <= Transfer::MAX_DATA => Ok((sls, out)),
            _ => Err(EmitError(self.kind)),
        }
    }
}

impl Body {
    fn read(format: Format, mut octets: &[u8]) -> Option<Self> {
        let rest = &mut octets;
        Some(match format {
            Format::Nothing => Self::Nothing,
            Format::InitialAddress => Self::InitialAddress(Field::read(rest)?, None),
            Format::InitialAddressAndMore => {
                Self::InitialAddress(Field::read(rest)?, Some(Box::new(Field::read(rest)?)))
            }
            Format::Digits => Self::Digits(read_called(rest)?.1),
            Format::OneDigit => Self::Digits(called_from([u8::read(rest)? & 0x0f].into_iter())),
            Format::Information => Self::Information(Box::new(Field::read(rest)?)),
            Format::Request => Self::Request(Field::read(rest)?),
            Format::AddressComplete => Self::AddressComplete(Field::read(rest)?),
            Format::Refusal => Self::Refusal(Field::read(rest)?),
            Format::RangeAndStatus if *rest.first()? > 0 => {
                Self::Group(RangeAndStatus::decode(rest).filter(RangeAndStatus::has_status)?)
            }
            Format::Range | Format::RangeAndStatus => {
                Self::Group(RangeAndStatus::range_only(u8::read(rest)?))
            }
            Format::Congestion => Self::Congestion(CongestionLevel(u8::read(rest)? & 0x03)),
            Format::Octets => Self::Octets(rest.to_vec()),
        })
    }

    fn write(&self, format: Format, out: &mut Vec<u8>) -> Option<()> {
        match (format, self) {
            (Format::Nothing, Self::Nothing) => Some(()),
            (Format::InitialAddress, Self::InitialAddress(address, None)) => address.write(out),
            (Format::InitialAddressAndMore, Self::InitialAddress(address, Some(more))) => {
                address.write(out).and_then(|()| more.write(out))
            }
            (Format::Digits, Self::Digits(called)) => write_called(0, called, out),
            (Format::OneDigit, Self::Digits(called)) => {
                match (called.digits.signals(), called.complete) {
                    ([digit], false) => digit.write(out),
                    ([], true) => Digits::END.write(out),
                    _ => None,
                }
            }
            (Format::Information, Self::Information(information)) => information.write(out),
            (Format::Request, Self::Request(request)) => request.write(out),
            (Format::AddressComplete, Self::AddressComplete(indicators)) => indicators.write(out),
            (Format::Refusal, Self::Refusal(refusal)) => refusal.write(out),
            (Format::Range | Format::RangeAndStatus, Self::Group(group)) => {
                out.extend_from_slice(group.encode().as_ref());
                let needs_status = format == Format::RangeAndStatus && group.range() > 0;
                (group.has_status() == needs_status).then_some(())
            }
            (Format::Congestion, Self::Congestion(level)) => level.write(out),
            (Format::Octets, Self::Octets(octets)) => {
                out.extend_from_slice(octets);
                Some(())
            }
            _ => None,
        }
    }
}

/// The fields after the heading, by name.
impl Describe for Message {
    fn describe(&self) -> Value {
        let one = |name, field: &dyn Describe| Value::fields([(name, field.describe())]);
        match &self.body {
            Body::Nothing => Value::fields([]),
            Body::InitialAddress(address, more) => {
                let parts = [address.describe(), more.as_deref().describe()];
                Value::fields(parts.into_iter().flat_map(|part| match part {
                    Value::Fields(fields) => fields,
                    _ => Vec::new(),
                }))
            }
            Body::Digits(called) => one("called", called),
            Body::Information(information) => information.describe(),
            Body::Request(request) => one("indicators", request),
            Body::AddressComplete(indicators) => one("indicators", indicators),
            Body::Refusal(refusal) => refusal.describe(),
            Body::Group(group) => group.describe(),
            Body::Congestion(level) => one("congestion_level", level),
            Body::Octets(octets) => one("octets", octets),
        }
    }
}
