//! Whether a shard that is woken takes its core at once.
//!
//! A neighbour on the same machine is often stopped at its first message that way, and both then
//! work in small batches. At a high rate it is cheaper to let it finish. On a core of its own a
//! shard waits for nobody either way.

use std::time::Duration;

use tandem_switch::time::Time;

const PERIOD: Duration = Duration::from_millis(100);
/// The inputs a second above which a shard becomes polite. It stays so down to half of them.
const BUSY: u32 = 15_000;

#[derive(Default)]
pub(super) struct Manners {
    polite: bool,
    since: Time,
    inputs: u32,
}

impl Manners {
    /// Counts a turn's inputs. If the shard is to change, returns whether to being polite.
    pub(super) fn count(&mut self, inputs: u32, now: Time) -> Option<bool> {
        self.inputs += inputs;
        let period = now - self.since;
        if period < PERIOD {
            return None;
        }
        let rate = f64::from(self.inputs) / period.as_secs_f64();
        let polite = rate > f64::from(if self.polite { BUSY / 2 } else { BUSY });
        (self.since, self.inputs) = (now, 0);
        (std::mem::replace(&mut self.polite, polite) != polite).then_some(polite)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shard_is_polite_from_a_high_rate_until_half_of_it() {
        let mut manners = Manners::default();
        let periods = (1..).zip([1400, 1600, 800, 700]);
        let changes = periods.map(|(n, inputs)| manners.count(inputs, Time::ZERO + PERIOD * n));
        assert_eq!(
            Vec::from_iter(changes),
            [None, Some(true), None, Some(false)]
        );
    }
}
