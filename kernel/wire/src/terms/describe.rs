//! Any term as a tree of named values, for printing.

use crate::mtp::PointCode;

/// A field's value, in a form that can be printed without knowing the field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// An optional field that is not there.
    Absent,
    /// One bit.
    Flag(bool),
    /// A count or an identifier.
    Number(i64),
    /// A code point, with its meaning unless it is spare.
    Code(u8, Option<&'static str>),
    /// Address signals or characters.
    Text(String),
    /// Octets that the network does not interpret.
    Octets(Vec<u8>),
    /// Values of one kind.
    List(Vec<Value>),
    /// Values by name.
    Fields(Vec<(&'static str, Value)>),
}

impl Value {
    /// The fields that are present.
    pub(crate) fn fields(fields: impl IntoIterator<Item = (&'static str, Value)>) -> Self {
        let present = |(_, value): &(_, Value)| *value != Self::Absent;
        Self::Fields(fields.into_iter().filter(present).collect())
    }

    /// The description of each item.
    pub(crate) fn list<T: Describe>(items: impl IntoIterator<Item = T>) -> Self {
        Self::List(items.into_iter().map(|item| item.describe()).collect())
    }
}

/// Something that can name its fields and their values.
pub trait Describe {
    /// Every field, by name.
    fn describe(&self) -> Value;
}

impl Describe for bool {
    fn describe(&self) -> Value {
        Value::Flag(*self)
    }
}

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Describe for $type {
            fn describe(&self) -> Value {
                Value::Number((*self).into())
            }
        }
    )*};
}
numbers!(u8, u16, u32);

impl Describe for PointCode {
    fn describe(&self) -> Value {
        self.get().describe()
    }
}

impl Describe for Vec<u8> {
    fn describe(&self) -> Value {
        Value::Octets(self.clone())
    }
}

impl<T: Describe> Describe for Option<T> {
    fn describe(&self) -> Value {
        self.as_ref().map_or(Value::Absent, T::describe)
    }
}

impl<T: Describe> Describe for &T {
    fn describe(&self) -> Value {
        T::describe(self)
    }
}
