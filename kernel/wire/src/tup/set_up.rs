//! The messages of several fields: IAM and IAI (Q.723 3.3), GSM (3.4.1) and EUM (3.7.2).

use std::mem;

use super::address::{read_called, write_called};
use super::field::{Field, read_if, write_if};
use super::{
    ClosedGroupIndicator, Identity, MessageIndicators, ResponseIndicators, SubsequentNumber,
    Unsuccessful,
};
use crate::isup::Parameter;
use crate::mtp::PointCode;
use crate::terms::define::{Packed, records};
use crate::terms::{Category, ClosedUserGroup};

/// The first indicator octet of an IAI.
mod first {
    pub(super) const FACILITY: u8 = 0x01;
    pub(super) const CLOSED_GROUP: u8 = 0x02;
    /// Additional calling party and routing information, whose formats were never defined.
    pub(super) const UNDEFINED: u8 = 0x0c;
    pub(super) const CALLING: u8 = 0x10;
    pub(super) const ORIGINAL_CALLED: u8 = 0x20;
}

/// The response type indicators of a GSM.
mod response {
    pub(super) const CATEGORY: u8 = 0x01;
    pub(super) const CALLING: u8 = 0x02;
    pub(super) const TRANSIT: u8 = 0x04;
    pub(super) const ORIGINAL_CALLED: u8 = 0x08;
}

/// A category has six bits, and two spare ones.
const CATEGORY: u8 = 0x3f;

records! {
    /// What an IAM says, and an IAI begins with.
    #[derive(Copy)]
    InitialAddress {
        /// The calling party's category.
        category: Category,
        /// The message indicators.
        indicators: MessageIndicators,
        /// The called number so far.
        called: SubsequentNumber,
    }

    /// What only an IAI says.
    Additional {
        /// Network capability or user facility information, for national use.
        facility: Option<u8>,
        /// Closed user group information.
        closed_group: Option<ClosedGroup>,
        /// The calling line identity.
        calling: Option<Identity>,
        /// The original called address.
        original_called: Option<Identity>,
        /// The bits of the first indicator octet that announce [`Self::unread`].
        unread_indicators: Option<u8>,
        /// The first field of no defined format, and all that follows it.
        unread: Option<Vec<u8>>,
    }

    /// Closed user group information.
    #[derive(Copy)]
    ClosedGroup {
        /// What kind of call it is.
        indicator: ClosedGroupIndicator,
        /// The group.
        interlock: ClosedUserGroup,
    }

    /// The answer to a general request.
    Information {
        /// What has been provided.
        indicators: ResponseIndicators,
        /// The calling party's category.
        category: Option<Category>,
        /// The calling line identity.
        calling: Option<Identity>,
        /// The incoming trunk and transit exchange identity, as it came.
        transit: Option<Vec<u8>>,
        /// The original called address.
        original_called: Option<Identity>,
    }

    /// An extended unsuccessful backward set-up message.
    #[derive(Copy)]
    Refusal {
        /// Why the call failed.
        reason: Unsuccessful,
        /// The exchange that says so.
        origin: PointCode,
    }
}

impl Field for InitialAddress {
    fn read(octets: &mut &[u8]) -> Option<Self> {
        let category = Category(u8::read(octets)? & CATEGORY);
        let low = u8::read(octets)?;
        let (high, called) = read_called(octets)?;
        Some(Self {
            category,
            indicators: Packed::unpack(u16::from_le_bytes([low, high])),
            called,
        })
    }

    fn write(&self, out: &mut Vec<u8>) -> Option<()> {
        let [low, high] = self.indicators.pack().to_le_bytes();
        out.extend_from_slice(&[self.category.0 & CATEGORY, low]);
        write_called(high, &self.called, out)
    }
}

impl Field for Additional {
    fn read(octets: &mut &[u8]) -> Option<Self> {
        let bits = &mut u8::read(octets)?;
        let mut fields = Self {
            facility: read_if(bits, first::FACILITY, octets)?,
            closed_group: read_if(bits, first::CLOSED_GROUP, octets)?,
            ..Self::default()
        };
        if *bits & first::UNDEFINED == 0 {
            fields.calling = read_if(bits, first::CALLING, octets)?;
            fields.original_called = read_if(bits, first::ORIGINAL_CALLED, octets)?;
        }
        if *bits != 0 {
            fields.unread_indicators = Some(*bits);
            fields.unread = Some(mem::take(octets).to_vec());
        }
        Some(fields)
    }

    fn write(&self, out: &mut Vec<u8>) -> Option<()> {
        let (at, unread) = (out.len(), self.unread_indicators.unwrap_or(0));
        out.push(unread);
        write_if(&self.facility, at, first::FACILITY, out)?;
        write_if(&self.closed_group, at, first::CLOSED_GROUP, out)?;
        if unread & first::UNDEFINED == 0 {
            write_if(&self.calling, at, first::CALLING, out)?;
            write_if(&self.original_called, at, first::ORIGINAL_CALLED, out)?;
        } else if self.calling.or(self.original_called).is_some() {
            return None;
        }
        out.extend(self.unread.iter().flatten());
        Some(())
    }
}

/// The interlock code is kept in the order of ISUP's: four digits, then a binary code.
impl Field for ClosedGroup {
    fn read(octets: &mut &[u8]) -> Option<Self> {
        Some(Self {
            indicator: Field::read(octets)?,
            interlock: Parameter::decode(octets.split_off(..4)?)?,
        })
    }

    fn write(&self, out: &mut Vec<u8>) -> Option<()> {
        (self.interlock.network.len() == 4).then_some(())?;
        self.indicator.write(out)?;
        out.extend_from_slice(self.interlock.encode().as_ref());
        Some(())
    }
}

/// The incoming trunk and transit exchange identity. Only its length matters here.
struct Transit(Vec<u8>);

impl Field for Transit {
    fn read(octets: &mut &[u8]) -> Option<Self> {
        const POINT_CODE: u8 = 1;
        let exchange = match *octets.first()? {
            first if first & 0x03 == POINT_CODE => 2,
            first => usize::from(first >> 4).div_ceil(2),
        };
        let trunk = usize::from(octets.get(1 + exchange)? >> 4);
        Some(Self(octets.split_off(..2 + exchange + trunk)?.to_vec()))
    }

    fn write(&self, out: &mut Vec<u8>) -> Option<()> {
        out.extend_from_slice(&self.0);
        Some(())
    }
}

impl Field for Information {
    fn read(octets: &mut &[u8]) -> Option<Self> {
        let bits = &mut u8::read(octets)?;
        Some(Self {
            category: read_if(bits, response::CATEGORY, octets)?
                .map(|code: u8| Category(code & CATEGORY)),
            calling: read_if(bits, response::CALLING, octets)?,
            transit: read_if(bits, response::TRANSIT, octets)?.map(|Transit(octets)| octets),
            original_called: read_if(bits, response::ORIGINAL_CALLED, octets)?,
            indicators: Packed::unpack((*bits).into()),
        })
    }

    fn write(&self, out: &mut Vec<u8>) -> Option<()> {
        let at = out.len();
        self.indicators.write(out)?;
        let category = self.category.map(|category| category.0 & CATEGORY);
        write_if(&category, at, response::CATEGORY, out)?;
        write_if(&self.calling, at, response::CALLING, out)?;
        let transit = self.transit.clone().map(Transit);
        write_if(&transit, at, response::TRANSIT, out)?;
        write_if(&self.original_called, at, response::ORIGINAL_CALLED, out)
    }
}

impl Field for Refusal {
    fn read(octets: &mut &[u8]) -> Option<Self> {
        Some(Self {
            reason: Field::read(octets)?,
            origin: Field::read(octets)?,
        })
    }

    fn write(&self, out: &mut Vec<u8>) -> Option<()> {
        self.reason.write(out)?;
        self.origin.write(out)
    }
}
