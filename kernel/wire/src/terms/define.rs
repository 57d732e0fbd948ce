//! The macros that state a code point, a set of indicators or a record once, for the parser, the
//! emitter and the printer alike.

use crate::mtp::PointCode;

/// A value that fits in one or two octets. Bit A of the first octet is the least significant.
pub(crate) trait Packed: Copy {
    /// How many octets the value takes when it stands alone.
    const OCTETS: usize = 1;

    fn unpack(bits: u16) -> Self;
    fn pack(self) -> u16;

    /// Reads the value from the bits that `mask` selects.
    fn extract(bits: u16, mask: u16) -> Self {
        Self::unpack((bits & mask) >> mask.trailing_zeros())
    }

    /// Moves the value into the bits that `mask` selects.
    fn place(self, mask: u16) -> u16 {
        (self.pack() << mask.trailing_zeros()) & mask
    }
}

impl Packed for bool {
    fn unpack(bits: u16) -> Self {
        bits & 1 != 0
    }

    fn pack(self) -> u16 {
        self.into()
    }
}

impl Packed for u8 {
    fn unpack(bits: u16) -> Self {
        bits.to_le_bytes()[0]
    }

    fn pack(self) -> u16 {
        self.into()
    }
}

impl Packed for PointCode {
    const OCTETS: usize = 2;

    fn unpack(bits: u16) -> Self {
        Self::from_bits(bits)
    }

    fn pack(self) -> u16 {
        self.get()
    }
}

/// Defines open newtypes: `Type: WIDTH_IN_BITS { CONSTANT = value "name", .. }`.
macro_rules! code_points {
    ($($(#[$doc:meta])* $type:ident: $width:literal {
        $($constant:ident = $value:literal $name:literal,)*
    })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $type(pub u8);

        impl $type {
            $(#[doc = $name] pub const $constant: Self = Self($value);)*

            /// What the value means, unless it is spare.
            pub const fn name(self) -> Option<&'static str> {
                match self {
                    $(Self::$constant => Some($name),)*
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.name() {
                    Some(name) => f.pad(name),
                    None => f.pad(&format!("code {}", self.0)),
                }
            }
        }

        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.0 {
                    $($value => f.write_str(stringify!($constant)),)*
                    spare => write!(f, "{}({spare})", stringify!($type)),
                }
            }
        }

        impl $crate::terms::define::Packed for $type {
            fn unpack(bits: u16) -> Self {
                Self(bits.to_le_bytes()[0] & (u8::MAX >> (8 - $width)))
            }

            fn pack(self) -> u16 {
                (self.0 & (u8::MAX >> (8 - $width))).into()
            }
        }

        impl $crate::terms::Describe for $type {
            fn describe(&self) -> $crate::terms::Value {
                $crate::terms::Value::Code(self.0, self.name())
            }
        }
    )*};
}

/// Defines structs of bit fields: `Type: OCTETS { field: Type = mask, .. }`. With
/// `Type: OCTETS | mask`, the extension bits in that mask are always sent as ones.
macro_rules! indicators {
    ($($(#[$doc:meta])* $type:ident: $octets:literal $(| $ones:literal)? {
        $($(#[$field_doc:meta])* $field:ident: $field_type:ty = $mask:literal,)*
    })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct $type {
            $($(#[$field_doc])* pub $field: $field_type,)*
            /// The spare and national bits in their places, with bit A as the least significant.
            pub spare: u16,
        }

        impl $type {
            const SPARE: u16 = (u16::MAX >> (16 - 8 * $octets)) $(& !$mask)* $(& !$ones)?;
        }

        impl $crate::terms::define::Packed for $type {
            const OCTETS: usize = $octets;

            fn unpack(bits: u16) -> Self {
                Self {
                    $($field: $crate::terms::define::Packed::extract(bits, $mask),)*
                    spare: bits & Self::SPARE,
                }
            }

            fn pack(self) -> u16 {
                (self.spare & Self::SPARE)
                    $(| $crate::terms::define::Packed::place(self.$field, $mask))*
                    $(| $ones)?
            }
        }

        impl $crate::terms::Describe for $type {
            fn describe(&self) -> $crate::terms::Value {
                let mut fields =
                    vec![$((stringify!($field), $crate::terms::Describe::describe(&self.$field))),*];
                if self.spare != 0 {
                    fields.push(("spare", $crate::terms::Value::Number(self.spare.into())));
                }
                $crate::terms::Value::Fields(fields)
            }
        }
    )*};
}

/// Defines structs whose fields are all public and are printed under their own names.
macro_rules! records {
    ($($(#[$doc:meta])* $type:ident {
        $($(#[$field_doc:meta])* $field:ident: $field_type:ty,)*
    })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
        pub struct $type {
            $($(#[$field_doc])* pub $field: $field_type,)*
        }

        impl $crate::terms::Describe for $type {
            fn describe(&self) -> $crate::terms::Value {
                $crate::terms::Value::fields([
                    $((stringify!($field), $crate::terms::Describe::describe(&self.$field))),*
                ])
            }
        }
    )*};
}

pub(crate) use {code_points, indicators, records};
