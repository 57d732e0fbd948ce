//! The circuit identification code (Q.763 1.2).

use std::{fmt, str::FromStr};

/// Names one circuit between two signalling points: 0 to 4095.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cic(u16);

/// A text that is no circuit identification code.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a CIC: expected a number from 0 to 4095")]
pub struct CicError(String);

impl Cic {
    /// The highest code.
    pub const MAX: Self = Self(0x0fff);

    /// The code with this value, if it fits in twelve bits.
    pub const fn new(value: u16) -> Option<Self> {
        if value <= Self::MAX.0 {
            Some(Self(value))
        } else {
            None
        }
    }

    /// The code in the low twelve bits of `bits`.
    pub const fn from_bits(bits: u16) -> Self {
        Self(bits & Self::MAX.0)
    }

    /// The code as a number.
    pub const fn get(self) -> u16 {
        self.0
    }

    /// The code that lies `offset` above this one, if there is one.
    pub const fn checked_add(self, offset: u16) -> Option<Self> {
        Self::new(self.0.saturating_add(offset))
    }

    /// The signalling link selection for this circuit's messages (Q.763 1.1).
    pub const fn sls(self) -> u8 {
        self.0.to_le_bytes()[0] & 0x0f
    }
}

impl From<Cic> for u16 {
    fn from(cic: Cic) -> Self {
        cic.0
    }
}

impl FromStr for Cic {
    type Err = CicError;

    fn from_str(text: &str) -> Result<Self, CicError> {
        let value = text.parse().ok().and_then(Self::new);
        value.ok_or_else(|| CicError(text.to_owned()))
    }
}

impl fmt::Display for Cic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
