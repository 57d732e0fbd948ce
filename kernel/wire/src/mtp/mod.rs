//! The message transfer part and its SIGTRAN adaptations.

mod address;
mod error;
pub mod m2pa;
pub mod m3ua;
pub mod mtp2;
pub mod mtp3;
pub mod sigtran;
#[cfg(test)]
mod tests;
mod transfer;

pub use address::{Network, PointCode, ServiceIndicator, Slc, Sls};
pub use error::{InvalidValue, Malformed};
pub use transfer::Transfer;
