//! The metrics that each call adds to when it ends.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use opentelemetry::KeyValue;
use opentelemetry::metrics::{AsyncInstrument, Histogram};
use rustc_hash::FxHashMap;
use tandem_actors::{Handle, Tally};
use tandem_switch::call::{CallRecord, GroupId};

/// The labels of a count of calls.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Kind {
    group: GroupId,
    answered: bool,
    cause: u8,
    incoming: bool,
}

/// One shard's counts, each with the name of its trunk. The SDK's own counter would hash its labels
/// each time.
type Counts = Arc<Mutex<FxHashMap<Kind, (KeyValue, u64)>>>;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The counts of every shard.
#[derive(Clone, Default)]
pub(super) struct Totals(Arc<Mutex<Vec<Counts>>>);

impl Totals {
    pub(super) fn add_shard(&self, exchange: Handle, setup_delay: Histogram<f64>) -> ShardTally {
        let counts = Counts::default();
        lock(&self.0).push(counts.clone());
        ShardTally {
            exchange,
            counts,
            setup_delay,
        }
    }

    pub(super) fn observe(&self, out: &dyn AsyncInstrument<u64>) {
        let mut totals = FxHashMap::default();
        for counts in lock(&self.0).iter() {
            for (kind, (trunk, count)) in lock(counts).iter() {
                totals.entry(*kind).or_insert_with(|| (trunk.clone(), 0)).1 += count;
            }
        }
        for (kind, (trunk, count)) in totals {
            let labels = [
                KeyValue::new("answered", kind.answered),
                KeyValue::new("cause", i64::from(kind.cause)),
                KeyValue::new("direction", if kind.incoming { "in" } else { "out" }),
                trunk,
            ];
            out.observe(count, &labels);
        }
    }
}

pub(super) struct ShardTally {
    exchange: Handle,
    counts: Counts,
    setup_delay: Histogram<f64>,
}

fn label(exchange: &Handle, group: GroupId) -> KeyValue {
    let name = exchange.name_of(group).map(|group| group.name);
    KeyValue::new("trunk", name.unwrap_or_default())
}

impl Tally for ShardTally {
    fn ended(&mut self, record: &CallRecord) {
        let (exchange, mut counts) = (&self.exchange, lock(&self.counts));
        let outgoing = record.tried.map(|group| (false, group));
        for (incoming, group) in [(true, record.id.0.group)].into_iter().chain(outgoing) {
            let kind = Kind {
                group,
                answered: record.answered.is_some(),
                cause: record.ending.map_or(0, |ending| ending.cause.0),
                incoming,
            };
            let (trunk, count) =
                (counts.entry(kind)).or_insert_with(|| (label(exchange, group), 0));
            *count += 1;
            if !incoming && let Some(at) = record.address_complete {
                let delay = (at - record.began).as_secs_f64();
                self.setup_delay.record(delay, std::slice::from_ref(trunk));
            }
        }
    }
}
