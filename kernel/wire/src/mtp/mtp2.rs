//! Signal units, without their flags and check bits (Q.703 2.2, 11.1 and Annex A).

use super::Malformed;

/// The check bits that end a frame on a link. The card, not this code, fills and verifies them.
pub const FCS: [u8; 2] = [0; 2];

/// The service information octet and the longest signalling information field.
const MAX_BODY: usize = 273;

/// How wide the sequence numbers are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// Seven bits.
    #[default]
    Basic,
    /// Twelve bits, for high-speed links.
    Extended,
}

impl Format {
    /// The highest sequence number.
    pub const fn max_sequence(self) -> u32 {
        match self {
            Self::Basic => 0x7f,
            Self::Extended => 0xfff,
        }
    }

    /// The octets in each of the header's three fields.
    const fn width(self) -> usize {
        match self {
            Self::Basic => 1,
            Self::Extended => 2,
        }
    }

    const fn indicator_bit(self) -> u32 {
        1 << (8 * self.width() - 1)
    }

    const fn max_length_indicator(self) -> u32 {
        match self {
            Self::Basic => 0x3f,
            Self::Extended => 0x1ff,
        }
    }

    fn length_indicator(self, body: usize) -> u32 {
        let body = u32::try_from(body).unwrap_or(u32::MAX);
        body.min(self.max_length_indicator())
    }
}

/// The sequence numbers and indicator bits that every signal unit carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Backward sequence number: the last message accepted.
    pub bsn: u32,
    /// Backward indicator bit: inverted to ask for retransmission.
    pub bib: bool,
    /// Forward sequence number: this message, or the last one sent.
    pub fsn: u32,
    /// Forward indicator bit: inverted when retransmission starts.
    pub fib: bool,
}

impl Header {
    /// Appends a signal unit whose body `write` appends.
    pub fn emit(self, format: Format, out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
        let width = format.width();
        let start = out.len();
        out.resize(start + 3 * width, 0);
        write(out);
        let number = |sequence: u32, bit: bool| {
            (sequence & format.max_sequence()) | (u32::from(bit) * format.indicator_bit())
        };
        let fields = [
            number(self.bsn, self.bib),
            number(self.fsn, self.fib),
            format.length_indicator(out.len() - start - 3 * width),
        ];
        for (octets, field) in out[start..].chunks_mut(width).zip(fields) {
            for (octet, value) in octets.iter_mut().zip(field.to_le_bytes()) {
                *octet = value;
            }
        }
    }
}

/// What a link status signal unit says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// SIO.
    OutOfAlignment,
    /// SIN.
    Normal,
    /// SIE.
    Emergency,
    /// SIOS.
    OutOfService,
    /// SIPO.
    ProcessorOutage,
    /// SIB.
    Busy,
}

impl Status {
    /// In the order of their codes.
    const ALL: [Self; 6] = [
        Self::OutOfAlignment,
        Self::Normal,
        Self::Emergency,
        Self::OutOfService,
        Self::ProcessorOutage,
        Self::Busy,
    ];
}

/// What follows the header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// Nothing: a fill-in signal unit.
    FillIn,
    /// A link status signal unit.
    Status(Status),
    /// A message signal unit: the service information octet and signalling information field.
    Message(&'a [u8]),
}

/// One signal unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SignalUnit<'a> {
    /// Its sequence numbers.
    pub header: Header,
    /// Its contents.
    pub body: Body<'a>,
}

impl<'a> SignalUnit<'a> {
    /// Reads a signal unit that has no check bits after it.
    pub fn parse(octets: &'a [u8], format: Format) -> Result<Self, Malformed> {
        let width = format.width();
        let (head, rest) = octets
            .split_at_checked(3 * width)
            .ok_or(Malformed::Truncated)?;
        let [backward, forward, length] = [0, 1, 2].map(|index| {
            let field = head[index * width..][..width].iter();
            field.rfold(0, |high, &octet| high << 8 | u32::from(octet))
        });
        let length = length & format.max_length_indicator();
        if rest.len() > MAX_BODY || length != format.length_indicator(rest.len()) {
            return Err(Malformed::Length);
        }
        let body = match rest {
            [] => Body::FillIn,
            [code] | [code, _] => {
                let status = Status::ALL.get(usize::from(code & 7));
                Body::Status(*status.ok_or(Malformed::Field("link status"))?)
            }
            message => Body::Message(message),
        };
        let header = Header {
            bsn: backward & format.max_sequence(),
            bib: backward & format.indicator_bit() != 0,
            fsn: forward & format.max_sequence(),
            fib: forward & format.indicator_bit() != 0,
        };
        Ok(Self { header, body })
    }

    /// Appends the signal unit, without check bits.
    pub fn emit(&self, format: Format, out: &mut Vec<u8>) {
        self.header.emit(format, out, |out| match self.body {
            Body::FillIn => {}
            Body::Status(status) => out.push(status as u8),
            Body::Message(message) => out.extend_from_slice(message),
        });
    }
}
