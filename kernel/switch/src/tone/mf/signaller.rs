//! The signalling equipment of one timeslot. Only what its duty calls for exists and runs.

use std::time::Duration;

use super::sender::Sender;
use super::{Band, Combination, LineTone, Recognition, Sending, line, register};

/// What a timeslot's signalling equipment is to do, whatever else the timeslot is used for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Duty {
    /// What goes to the line instead of what its use would send.
    pub send: Option<Sending>,
    /// Listen for register signals.
    pub register: Option<Band>,
    /// The longest gap within a register signal, where the standard's is not enough.
    pub interruption: Duration,
    /// Listen for No. 5 line signals.
    pub line: Option<Recognition>,
}

/// What the receivers report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heard {
    /// A register signal has begun, or (`None`) ended.
    Register(Option<Combination>),
    /// A line signal has lasted for its recognition time, or (`None`) ended.
    Line(Option<LineTone>),
    /// What may be a line signal has begun (`true`) and must go no further, or has ended.
    Split(bool),
}

/// A timeslot's sender and receivers.
#[derive(Clone, Debug, Default)]
pub struct Signaller {
    duty: Duty,
    sender: Option<Sender>,
    register: Option<Box<register::Receiver>>,
    line: Option<Box<line::Receiver>>,
}

impl Signaller {
    /// Takes up a new duty. What it shares with the last goes on undisturbed. Returns whether it
    /// has something new to send.
    pub fn set(&mut self, duty: Duty) -> bool {
        let changed = duty.send != self.duty.send;
        if changed {
            self.sender = duty.send.as_ref().map(Sender::new);
        }
        if duty.register != self.duty.register {
            let receiver = |band| Box::new(register::Receiver::new(band, duty.interruption));
            self.register = duty.register.map(receiver);
        }
        if duty.line.is_some() != self.line.is_some() {
            self.line = duty.line.map(|_| Box::new(line::Receiver::new()));
        }
        self.duty = duty;
        changed && self.sends()
    }

    /// Whether the line is to be fed from [`Self::fill`].
    pub(crate) fn sends(&self) -> bool {
        self.sender.is_some()
    }

    /// Whether what comes from the line is wanted by [`Self::hear`].
    pub(crate) fn listens(&self) -> bool {
        self.register.is_some() || self.line.is_some()
    }

    /// Writes the next A-law samples for the line, if it sends.
    pub fn fill(&mut self, samples: &mut [u8]) {
        if let Some(sender) = &mut self.sender {
            sender.fill(samples);
        }
    }

    /// Takes the next A-law samples from the line.
    pub fn hear(&mut self, samples: &[u8], mut report: impl FnMut(Heard)) {
        if let Some(receiver) = &mut self.register {
            receiver.hear(samples, |signal| report(Heard::Register(signal)));
        }
        if let (Some(receiver), Some(recognition)) = (&mut self.line, self.duty.line) {
            receiver.hear(samples, recognition, report);
        }
    }
}
