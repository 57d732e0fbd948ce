//! One trunk's share of admission control: which of its neighbour's calls are refused, and when.

use std::mem;
use std::time::Duration;

use super::Load;
use crate::time::Time;

/// So much of a rate may be saved up; or more, for calls that a long turn has gathered.
const BURST: Duration = Duration::from_millis(200);
const LONGEST_BURST: Duration = Duration::from_secs(2);

/// A refusal takes three messages to a call's ten, so a flood could be refused at the cost of all
/// useful work. Only one for so many allowed calls is made at once, or at least so many a second.
const CALLS_A_REFUSAL: u32 = 16;
const LEAST_REFUSALS: u32 = 100;

/// Lets things through at a set rate.
#[derive(Debug, Default)]
struct Bucket {
    /// The time that each takes up: none while there is no limit.
    interval: Duration,
    credit: Duration,
    last: Time,
}

impl Bucket {
    fn limit(&mut self, rate: Option<u32>) {
        self.interval = rate.map_or(Duration::ZERO, |rate| Duration::from_secs(1) / rate.max(1));
    }

    fn passes(&mut self, now: Time) -> bool {
        let gap = now - mem::replace(&mut self.last, now);
        if !gap.is_zero() {
            self.credit = (self.credit + gap).min(gap.clamp(BURST, LONGEST_BURST));
        }
        let left = self.credit.checked_sub(self.interval);
        self.credit = left.unwrap_or(self.credit);
        left.is_some()
    }
}

/// Keeps the calls from a neighbour within the allowance that admission control has set.
#[derive(Debug, Default)]
pub(super) struct Ration {
    /// While no work is queueing, a refusal would only leave the exchange idle.
    pub(super) late: bool,
    calls: Bucket,
    refusals: Bucket,
    renewed: Time,
    offered: u32,
    refused: u32,
    load: Load,
}

impl Ration {
    pub(super) fn admits(&mut self, now: Time) -> bool {
        self.offered = self.offered.saturating_add(1);
        let has_room = self.calls.passes(now) || !self.late;
        if !has_room {
            self.refused = self.refused.saturating_add(1);
            self.load = self.load.max(Load::High);
        }
        has_room
    }

    pub(super) fn refuses_promptly(&mut self, now: Time) -> bool {
        self.refusals.passes(now)
    }

    /// Only a neighbour that is being refused is asked for fewer calls.
    pub(super) fn load(&self) -> Load {
        self.load
    }

    /// Sets the allowance, and returns the calls a second that were offered under the last.
    pub(super) fn renew(&mut self, allowance: Option<u32>, now: Time) -> u32 {
        let (offered, refused) = (mem::take(&mut self.offered), mem::take(&mut self.refused));
        self.calls.limit(allowance);
        (self.refusals).limit(allowance.map(|calls| LEAST_REFUSALS.max(calls / CALLS_A_REFUSAL)));
        self.load = match refused {
            _ if refused == 0 || allowance.is_none() => Load::Normal,
            _ if refused <= offered / 2 => Load::High,
            _ => Load::Severe,
        };
        let period = now - mem::replace(&mut self.renewed, now);
        let rate = u128::from(offered) * 1_000_000 / period.as_micros().max(1);
        rate.try_into().unwrap_or(u32::MAX)
    }
}
