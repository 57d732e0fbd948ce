//! Telephone user part messages (Q.723).
//!
//! ```
//! use tandem_wire::tup::{Heading, Message};
//!
//! let (sls, data) = Message::signal("37".parse()?, Heading::SSB).emit()?;
//! assert_eq!((sls.get(), &data[..]), (5, &[0x02, 0x65][..]));
//! assert_eq!(Message::parse(sls, &data)?.kind, Heading::SSB);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod address;
mod field;
mod heading;
mod indicators;
mod message;
mod set_up;
#[cfg(test)]
mod tests;

pub use address::{Identity, MAX_SIGNALS};
pub use heading::Heading;
pub use indicators::{
    AddressCompleteIndicators, AddressCompleteKind, ClosedGroupIndicator, IdentityIndicators,
    MessageIndicators, Nature, RequestIndicators, ResponseIndicators, Unsuccessful,
};
pub(crate) use message::label;
pub use message::{Body, EmitError, Message, ParseError, cic};
pub use set_up::{Additional, ClosedGroup, Information, InitialAddress, Refusal};

pub use crate::isup::{CongestionLevel, RangeAndStatus, SubsequentNumber};
