//! What a termination does with a call: how far it lets it come, what it plays, and how it ends.

use std::time::Duration;

use tandem_wire::terms::{
    BackwardIndicators, Bearer, CalledCategory, CalledStatus, Cause, CauseValue, Charge,
};

use crate::call::Event;
use crate::speech::Sound;
use crate::tone::{SAMPLE_RATE, alaw};

/// The silence after each playing of an announcement.
const PAUSE: Duration = Duration::from_secs(1);

/// The bearers of data calls that take one timeslot.
const DIGITAL: [Bearer; 2] = [Bearer::UNRESTRICTED_64, Bearer::ALTERNATE_UNRESTRICTED];

/// How far a call comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The address is complete, and the caller is told to listen.
    InBand,
    /// The caller is told that the called party is being alerted.
    Ringing,
    /// The call is answered.
    Answered,
}

/// What a termination does with each call.
#[derive(Clone, Debug, PartialEq)]
pub struct Treatment {
    /// How far the call comes.
    pub stage: Stage,
    /// What the caller hears.
    pub sound: Sound,
    /// When this end clears, if it does. With zero the call is refused.
    pub duration: Option<Duration>,
    /// What it clears with.
    pub cause: Cause,
    /// Whether the caller's exchange is told to charge.
    pub charged: bool,
}

impl Treatment {
    /// The sound of a recording with a pause after it, and the time that `times` playings take.
    /// That ends in the middle of the last pause, so nothing is cut off and nothing begins again.
    pub fn announcement(samples: &[i16], times: u16) -> (Sound, Duration) {
        let sample = Duration::from_secs(1) / SAMPLE_RATE.into();
        let pause = usize::try_from(PAUSE.as_nanos() / sample.as_nanos()).unwrap_or(0);
        let mut clip: Vec<u8> = samples.iter().copied().map(alaw::encode).collect();
        clip.resize(samples.len() + pause, alaw::SILENCE);
        let once = sample * clip.len().try_into().unwrap_or(u32::MAX);
        let duration = (once * times.into()).saturating_sub(PAUSE / 2);
        (Sound::Clip(clip.into()), duration)
    }

    /// The cause with which a call is turned away at once, if it is. A data call cannot hear why
    /// it failed, so it gets the cause without the tone (Q.767 D.2.2.4).
    pub(super) fn refusal(&self, bearer: Bearer) -> Option<Cause> {
        let is_audible = bearer.is_audible();
        if self.duration == Some(Duration::ZERO) || (self.stage == Stage::InBand && !is_audible) {
            return Some(self.cause);
        }
        let unsupported = Cause::new(CauseValue::BEARER_NOT_IMPLEMENTED, self.cause.location);
        (!is_audible && !DIGITAL.contains(&bearer)).then_some(unsupported)
    }

    pub(super) fn backward_events(&self) -> impl Iterator<Item = Event> + use<> {
        let in_band = self.stage == Stage::InBand;
        let mut indicators = BackwardIndicators {
            charge: if self.charged {
                Charge::CHARGE
            } else {
                Charge::NO_CHARGE
            },
            isup_all_the_way: true,
            ..BackwardIndicators::default()
        };
        if !in_band {
            indicators.called_status = CalledStatus::FREE;
            indicators.called_category = CalledCategory::ORDINARY;
        }
        let answer = (self.stage == Stage::Answered).then_some(Event::Answer {
            indicators: None,
            connected: None,
        });
        std::iter::once(Event::AddressComplete {
            indicators,
            in_band,
        })
        .chain(answer)
    }
}
