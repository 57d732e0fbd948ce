//! A message with its service information octet and routing label (Q.704 2.2, 14).

use super::{Malformed, Network, PointCode, ServiceIndicator, Sls};

/// The MTP-TRANSFER primitive: a user part's message and its addresses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// The network that the point codes belong to.
    pub network: Network,
    /// The user part.
    pub service: ServiceIndicator,
    /// Where the message comes from.
    pub opc: PointCode,
    /// Where it goes.
    pub dpc: PointCode,
    /// Which link it takes.
    pub sls: Sls,
    /// What follows the routing label.
    pub data: Vec<u8>,
}

impl Transfer {
    /// The most data that fits a signalling information field of 272 octets.
    pub const MAX_DATA: usize = 268;

    /// Reads the service information octet and signalling information field of a message.
    pub fn parse(octets: &[u8]) -> Result<Self, Malformed> {
        Self::parse_into(octets, Vec::new())
    }

    /// As [`parse`](Self::parse), keeping the data in a used buffer.
    pub fn parse_into(octets: &[u8], mut data: Vec<u8>) -> Result<Self, Malformed> {
        let (&[sio, a, b, c, d], rest) = octets.split_first_chunk().ok_or(Malformed::Truncated)?;
        data.clear();
        data.extend_from_slice(rest);
        Ok(Self {
            network: Network::from_bits(sio >> 6),
            service: ServiceIndicator::from_bits(sio),
            opc: PointCode::from_bits(u16::from_le_bytes([c, d]) << 2 | u16::from(b >> 6)),
            dpc: PointCode::from_bits(u16::from_le_bytes([a, b])),
            sls: Sls::from_bits(d >> 4),
            data,
        })
    }

    /// Appends the service information octet, the label and the data.
    pub fn emit(&self, out: &mut Vec<u8>) {
        out.push(self.network.get() << 6 | self.service.get());
        let label = u32::from(self.dpc.get())
            | u32::from(self.opc.get()) << 14
            | u32::from(self.sls.get()) << 28;
        out.extend_from_slice(&label.to_le_bytes());
        out.extend_from_slice(&self.data);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_lie_as_in_figure_3_of_q704() {
        let octets = [0x85, 0x02, 0x40, 0x00, 0x98, 0xaa];
        let message = Transfer::parse(&octets).unwrap();
        assert_eq!(message.network, Network::National);
        assert_eq!(message.service, ServiceIndicator::ISUP);
        assert_eq!((message.dpc.get(), message.opc.get()), (2, 0x2001));
        assert_eq!((message.sls.get(), &message.data[..]), (9, &[0xaa][..]));
        let mut emitted = Vec::new();
        message.emit(&mut emitted);
        assert_eq!(emitted, octets);
        assert_eq!(Transfer::parse(&octets[..4]), Err(Malformed::Truncated));
    }
}
