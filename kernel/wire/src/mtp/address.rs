//! The fields that address a message: the service information octet (Q.704 14.2) and the parts of
//! the routing label (Q.704 2.2).

use std::fmt;
use std::str::FromStr;

use super::InvalidValue;

/// The 14-bit address of a signalling point. Reads `2` and `0-0-2`; prints `2`, or `0-0-2` with
/// `{:#}`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointCode(u16);

impl PointCode {
    const MAX: u16 = 0x3fff;

    /// The point code `value`, if it fits 14 bits.
    pub const fn new(value: u16) -> Option<Self> {
        if value <= Self::MAX {
            Some(Self(value))
        } else {
            None
        }
    }

    /// The point code in the low 14 bits of a field.
    pub const fn from_bits(bits: u16) -> Self {
        Self(bits & Self::MAX)
    }

    /// The point code as a number.
    pub const fn get(self) -> u16 {
        self.0
    }
}

impl FromStr for PointCode {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        let parts: Option<Vec<u16>> = text.split('-').map(|part| part.parse().ok()).collect();
        let code = match parts.as_deref() {
            Some(&[whole]) => Self::new(whole),
            Some(&[zone @ 0..8, area @ 0..256, point @ 0..8]) => {
                Self::new(zone << 11 | area << 3 | point)
            }
            _ => None,
        };
        code.ok_or(InvalidValue(
            "a point code from 0 to 16383, or from 0-0-0 to 7-255-7",
        ))
    }
}

impl fmt::Display for PointCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() {
            write!(f, "{}-{}-{}", self.0 >> 11, self.0 >> 3 & 0xff, self.0 & 7)
        } else {
            self.0.fmt(f)
        }
    }
}

/// The network indicator: which numbering plan the point codes belong to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Network {
    /// The international network.
    International,
    /// Spare, for international use.
    InternationalSpare,
    /// A national network.
    #[default]
    National,
    /// Reserved for national use, often the network between operators.
    NationalSpare,
}

impl Network {
    /// In the order of their codes.
    const NAMES: [(Self, &str); 4] = [
        (Self::International, "international"),
        (Self::InternationalSpare, "international-spare"),
        (Self::National, "national"),
        (Self::NationalSpare, "national-spare"),
    ];

    /// The network in the low two bits of a field.
    pub(super) const fn from_bits(bits: u8) -> Self {
        Self::NAMES[(bits & 3) as usize].0
    }

    /// The two-bit code.
    pub(super) const fn get(self) -> u8 {
        self as u8
    }
}

impl FromStr for Network {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        let found = Self::NAMES.iter().find(|(_, name)| *name == text);
        found.map(|(network, _)| *network).ok_or(InvalidValue(
            "national, international, national-spare or international-spare",
        ))
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::NAMES[usize::from(self.get())].1)
    }
}

macro_rules! four_bits {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u8);

        impl $name {
            /// How many values there are.
            pub const COUNT: usize = 16;

            /// `value`, if it fits four bits.
            pub const fn new(value: u8) -> Option<Self> {
                if value < 16 { Some(Self(value)) } else { None }
            }

            /// The low four bits of a field.
            pub const fn from_bits(bits: u8) -> Self {
                Self(bits & 0x0f)
            }

            /// The value as a number.
            pub const fn get(self) -> u8 {
                self.0
            }

            /// Every value, in order.
            pub fn all() -> impl Iterator<Item = Self> {
                (0..16).map(Self)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

four_bits! {
    /// Signalling link selection: messages with the same value stay in order.
    Sls
}

four_bits! {
    /// Signalling link code: the number that both ends give a link within its linkset.
    Slc
}

four_bits! {
    /// Which user of the message transfer part a message is for.
    ServiceIndicator
}

impl ServiceIndicator {
    /// Signalling network management.
    pub const MANAGEMENT: Self = Self(0);
    /// Signalling network testing and maintenance.
    pub const TESTING: Self = Self(1);
    /// The signalling connection control part.
    pub const SCCP: Self = Self(3);
    /// The telephone user part, and the UK's interconnect user part.
    pub const TUP: Self = Self(4);
    /// The ISDN user part.
    pub const ISUP: Self = Self(5);
}

/// Messages about a link carry its code in place of the link selection (Q.704 15.2).
impl From<Slc> for Sls {
    fn from(slc: Slc) -> Self {
        Self(slc.0)
    }
}

impl From<Sls> for Slc {
    fn from(sls: Sls) -> Self {
        Self(sls.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn point_codes_read_in_both_notations() {
        assert_eq!("2".parse(), Ok(PointCode(2)));
        assert_eq!("0-0-2".parse(), Ok(PointCode(2)));
        assert_eq!("7-255-7".parse(), Ok(PointCode(16383)));
        assert_eq!(format!("{0} {0:#}", PointCode(4643)), "4643 2-68-3");
        for bad in ["", "16384", "8-0-0", "0-256-0", "0-0-8", "1-2", "-1", "x"] {
            assert!(bad.parse::<PointCode>().is_err(), "{bad}");
        }
    }

    #[test]
    fn networks_have_the_codes_of_q704() {
        assert_eq!("international".parse().map(Network::get), Ok(0));
        assert_eq!("national".parse().map(Network::get), Ok(2));
        assert_eq!(Network::from_bits(3).to_string(), "national-spare");
    }
}
