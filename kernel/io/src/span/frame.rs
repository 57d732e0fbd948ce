//! The datagrams of a virtual span, as docs/spans.md gives them.

const AUDIO: u8 = 1;
const SIGNALLING: u8 = 2;
const REMOTE_ALARM: u8 = 0x01;
const AIS: u8 = 0x02;

/// The timeslots of a span, counting timeslot 0.
pub(super) const TIMESLOTS: usize = 32;
/// The most samples of one timeslot in one datagram.
pub(super) const MOST_SAMPLES: usize = 240;

/// One datagram.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(clippy::large_enum_variant, reason = "a view that is never stored")]
pub enum Frame<'a> {
    /// The whole span, sent every 10 ms.
    Audio(Audio<'a>),
    /// One HDLC frame of a timeslot.
    Signalling(u8, &'a [u8]),
}

/// What a span has carried since its last such datagram.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Audio<'a> {
    /// The sender receives nothing usable.
    pub remote_alarm: bool,
    /// The sender has nothing usable to send.
    pub ais: bool,
    /// Each timeslot's four signalling bits.
    pub bits: [u8; TIMESLOTS],
    /// Each timeslot's samples: 80 on average, and at most 240.
    pub samples: [&'a [u8]; TIMESLOTS],
}

impl<'a> Frame<'a> {
    /// Reads a datagram, unless it is malformed.
    pub fn parse(datagram: &'a [u8]) -> Option<Self> {
        match *datagram {
            [AUDIO, alarms, ref rest @ ..] => Audio::parse(alarms, rest).map(Self::Audio),
            [SIGNALLING, timeslot @ 1..32, ref frame @ ..] if !frame.is_empty() => {
                Some(Self::Signalling(timeslot, frame))
            }
            _ => None,
        }
    }

    /// Appends the datagram. Samples beyond the limit are left out.
    pub fn emit(&self, datagram: &mut Vec<u8>) {
        match self {
            Self::Audio(audio) => {
                let alarms =
                    (u8::from(audio.remote_alarm) * REMOTE_ALARM) | (u8::from(audio.ais) * AIS);
                let samples = audio.samples.map(|s| &s[..s.len().min(MOST_SAMPLES)]);
                datagram.extend([AUDIO, alarms]);
                datagram.extend(audio.bits.map(|bits| bits & 0x0f));
                datagram.extend(samples.map(|s| s.len().to_le_bytes()[0]));
                for samples in samples {
                    datagram.extend_from_slice(samples);
                }
            }
            Self::Signalling(timeslot, frame) => {
                datagram.extend([SIGNALLING, *timeslot]);
                datagram.extend_from_slice(frame);
            }
        }
    }
}

impl<'a> Audio<'a> {
    fn parse(alarms: u8, rest: &'a [u8]) -> Option<Self> {
        let (bits, rest) = rest.split_first_chunk::<TIMESLOTS>()?;
        let (counts, mut rest) = rest.split_first_chunk::<TIMESLOTS>()?;
        let mut audio = Self {
            remote_alarm: alarms & REMOTE_ALARM != 0,
            ais: alarms & AIS != 0,
            bits: bits.map(|bits| bits & 0x0f),
            ..Self::default()
        };
        for (samples, &count) in audio.samples.iter_mut().zip(counts) {
            let count = Some(usize::from(count)).filter(|count| *count <= MOST_SAMPLES)?;
            (*samples, rest) = rest.split_at_checked(count)?;
        }
        rest.is_empty().then_some(audio)
    }
}
