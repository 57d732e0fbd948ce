//! The words for bearers, categories, natures of address and causes.

use std::fmt;
use std::str::FromStr;

use tandem_wire::terms::{Bearer, Category, CauseValue, NatureOfAddress};

use super::value::keywords;

keywords!(pub(crate) BearerKey(Bearer) {
    "speech" => Bearer::SPEECH,
    "audio" => Bearer::AUDIO,
    "64k" => Bearer::UNRESTRICTED_64,
    "64k-preferred" => Bearer::PREFERRED_64,
    "alternate-speech" => Bearer::ALTERNATE_SPEECH,
    "alternate-64k" => Bearer::ALTERNATE_UNRESTRICTED,
    "2x64k" => Bearer::UNRESTRICTED_2X64,
    "384k" => Bearer::UNRESTRICTED_384,
    "1536k" => Bearer::UNRESTRICTED_1536,
    "1920k" => Bearer::UNRESTRICTED_1920,
} or a number up to 255);

keywords!(pub(crate) CategoryKey(Category) {
    "ordinary" => Category::ORDINARY,
    "priority" => Category::PRIORITY,
    "data" => Category::DATA,
    "test" => Category::TEST,
    "payphone" => Category::PAYPHONE,
    "unknown" => Category::UNKNOWN,
    "operator" => Category::NATIONAL_OPERATOR,
} or a number up to 255);

keywords!(pub(crate) NatureKey(NatureOfAddress) {
    "national" => NatureOfAddress::NATIONAL,
    "international" => NatureOfAddress::INTERNATIONAL,
    "subscriber" => NatureOfAddress::SUBSCRIBER,
    "unknown" => NatureOfAddress::UNKNOWN,
} or a number up to 127);

/// A cause, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct CauseKey(pub(super) CauseValue);

impl FromStr for CauseKey {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let value = text.parse().ok().filter(|value| (1..=127).contains(value));
        Ok(Self(CauseValue(
            value.ok_or("a cause is a number from 1 to 127")?,
        )))
    }
}

impl fmt::Display for CauseKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.0.fmt(f)
    }
}
