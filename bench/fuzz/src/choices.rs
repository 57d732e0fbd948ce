//! A fuzzer's input, read as a series of choices.

use std::time::Duration;

use tandem_wire::terms::Digits;

pub(crate) struct Choices<'a>(pub(crate) &'a [u8]);

impl<'a> Choices<'a> {
    pub(crate) fn is_over(&self) -> bool {
        self.0.is_empty()
    }

    /// The next octet, or 0 after the last.
    pub(crate) fn octet(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        usize::from(self.octet()) % count
    }

    pub(crate) fn pick<T: Clone>(&mut self, from: &[T]) -> T {
        from[self.below(from.len())].clone()
    }

    /// A length, and so many octets.
    pub(crate) fn octets(&mut self) -> &'a [u8] {
        let length = usize::from(self.octet()).min(self.0.len());
        self.0.split_off(..length).unwrap_or_default()
    }

    /// Four decimal digits.
    pub(crate) fn number(&mut self) -> Digits {
        let signals = [(); 4].map(|()| self.octet() % 10);
        Digits::from_signals(&signals).expect("digits")
    }

    /// A power of two milliseconds, with an exponent below `limit`.
    pub(crate) fn pause(&mut self, limit: usize) -> Duration {
        Duration::from_millis(1 << self.below(limit))
    }

    /// Changes one octet of a message, or gives it another ending.
    pub(crate) fn tamper(&mut self, message: &mut Vec<u8>) {
        let place = self.below(message.len() + 1);
        if place < message.len() && self.below(2) == 0 {
            message[place] ^= self.octet();
        } else {
            message.truncate(place);
            message.extend(self.octets());
        }
    }
}
