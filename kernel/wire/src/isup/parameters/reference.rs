//! The parameters that name a signalling point, a call or its circuits
//! (Q.763 3.8, 3.17, 3.40, 3.50 and 3.69).

use super::contents::{Buffer, Contents, wrappers};
use crate::mtp::PointCode;
use crate::terms::define::{code_points, records};

wrappers! {
    /// The signalling point code (3.50) at which a call failed.
    #[derive(Copy)]
    SignallingPointCode(PointCode);
    /// The origination ISC point code (3.40).
    #[derive(Copy)]
    OriginationIsc(PointCode);
}

code_points! {
    /// The kind of digital path that a circuit assignment map covers.
    MapType: 6 {
        T1 = 1 "1544 kbit/s",
        E1 = 2 "2048 kbit/s",
    }
}

records! {
    /// The call reference (3.8).
    #[derive(Copy)]
    CallReference {
        /// The call's number, in 24 bits.
        identity: u32,
        /// The signalling point that gave the number.
        point_code: PointCode,
    }

    /// The connection request (3.17), for an SCCP connection from end to end.
    #[derive(Copy)]
    ConnectionRequest {
        /// The connection's local reference, in 24 bits.
        local_reference: u32,
        /// The signalling point that asks.
        point_code: PointCode,
        /// The protocol class. It is 2 if absent.
        protocol_class: Option<u8>,
        /// The window size. It is sent only with a protocol class.
        credit: Option<u8>,
    }

    /// The circuit assignment map (3.69) of an N x 64 kbit/s call.
    #[derive(Copy)]
    CircuitAssignmentMap {
        /// The kind of path.
        map_type: MapType,
        /// One bit for each circuit, with circuit 1 as the least significant.
        circuits: u32,
    }
}

impl Contents for CallReference {
    fn read(octets: &[u8]) -> Option<Self> {
        let (&[high, middle, low], rest) = octets.split_first_chunk()?;
        let identity = u32::from_be_bytes([0, high, middle, low]);
        Some(Self {
            identity,
            point_code: Contents::read(rest)?,
        })
    }

    fn write(&self, out: &mut Buffer) {
        out.extend_from_slice(&self.identity.to_be_bytes()[1..]);
        self.point_code.write(out);
    }
}

impl Contents for ConnectionRequest {
    fn read(octets: &[u8]) -> Option<Self> {
        let CallReference {
            identity,
            point_code,
        } = Contents::read(octets)?;
        let (protocol_class, credit) = (octets.get(5).copied(), octets.get(6).copied());
        Some(Self {
            local_reference: identity,
            point_code,
            protocol_class,
            credit,
        })
    }

    fn write(&self, out: &mut Buffer) {
        CallReference {
            identity: self.local_reference,
            point_code: self.point_code,
        }
        .write(out);
        out.extend(self.protocol_class);
        out.extend(self.protocol_class.and(self.credit));
    }
}

impl MapType {
    fn octets(self) -> usize {
        if self == Self::T1 { 3 } else { 4 }
    }
}

impl Contents for CircuitAssignmentMap {
    fn read(octets: &[u8]) -> Option<Self> {
        let map_type = MapType::read(octets)?;
        let map = octets.get(1..=map_type.octets())?;
        let circuits = map
            .iter()
            .rfold(0, |bits, &octet| bits << 8 | u32::from(octet));
        Some(Self { map_type, circuits })
    }

    fn write(&self, out: &mut Buffer) {
        self.map_type.write(out);
        out.extend_from_slice(&self.circuits.to_le_bytes()[..self.map_type.octets()]);
    }
}
