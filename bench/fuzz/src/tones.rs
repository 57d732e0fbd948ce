//! The receivers of register and line signals, with signals that are cut, distorted or made up.
//! Whatever they hear, each signal must end before the next begins.

use std::mem;

use tandem_switch::tone::mf::{
    Band, Combination, Duty, Heard, LineTone, Recognition, Sending, Signaller,
};

use crate::choices::Choices;

const BANDS: [Band; 3] = [Band::R2Forward, Band::R2Backward, Band::No5];
pub(crate) const TONES: [LineTone; 3] = [LineTone::F1, LineTone::F2, LineTone::Both];

fn sending(choices: &mut Choices) -> Sending {
    match (choices.below(3), Combination::new(choices.octet() & 15)) {
        (0, Some(code)) => Sending::Register(choices.pick(&BANDS), code),
        (1, _) => Sending::Line(choices.pick(&TONES)),
        _ => Sending::Silence,
    }
}

pub(crate) fn fuzz(input: &[u8]) {
    let mut choices = Choices(input);
    let (mut sender, mut receiver) = (Signaller::default(), Signaller::default());
    receiver.set(Duty {
        send: None,
        register: Some(choices.pick(&BANDS)),
        interruption: choices.pause(8),
        line: Some(choices.pick(&[Recognition::Short, Recognition::Long])),
    });
    let mut present = [false; 3];
    while !choices.is_over() {
        let mut samples = vec![0; 4 * usize::from(choices.octet()) + 1];
        sender.set(Duty {
            send: Some(sending(&mut choices)),
            ..Duty::default()
        });
        sender.fill(&mut samples);
        for (sample, noise) in samples.iter_mut().zip(choices.octets().iter().cycle()) {
            *sample ^= noise;
        }
        receiver.hear(&samples, |heard| {
            let (kind, begins) = match heard {
                Heard::Register(signal) => (0, signal.is_some()),
                Heard::Line(signal) => (1, signal.is_some()),
                Heard::Split(split) => (2, split),
            };
            assert_ne!(
                mem::replace(&mut present[kind], begins),
                begins,
                "{heard:?}"
            );
        });
    }
}
