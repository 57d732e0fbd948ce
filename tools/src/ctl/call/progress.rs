//! A test call under way: its events are shown, its sound recorded, and its time limits kept.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context as _, bail, ensure};
use serde_json::json;
use tandem_api::{CallCause, CallEvent, CallEventKind};
use tandem_io::wav;
use tandem_switch::tone::alaw;
use tandem_wire::isup::MessageType;
use tandem_wire::terms::{Cause, CauseValue, Location, Presentation, ProgressEvent};
use tokio::time::{Instant, sleep};
use tonic::Streaming;

use crate::ctl::{Context, next};
use crate::words::Word;

const RELEASE_WAIT: Duration = Duration::from_secs(10);

pub(super) struct Progress<'a> {
    context: &'a Context,
    start: Instant,
    answered: bool,
    /// With the file's name.
    recording: Option<(wav::Writer, String)>,
}

impl<'a> Progress<'a> {
    /// Starts the clock, and the recording if there is to be one.
    pub(super) fn new(context: &'a Context, record: Option<&Path>) -> anyhow::Result<Self> {
        let recording = record.map(|path| {
            let name = path.display().to_string();
            let writer = wav::Writer::create(path).with_context(|| format!("cannot write {name}"));
            writer.map(|writer| (writer, name))
        });
        Ok(Self {
            context,
            start: Instant::now(),
            answered: false,
            recording: recording.transpose()?,
        })
    }

    /// Completes the recording, and says whether the call was answered.
    pub(super) fn finish(self) -> anyhow::Result<bool> {
        if let Some((writer, name)) = self.recording {
            (writer.finish()).with_context(|| format!("cannot write {name}"))?;
        }
        Ok(self.answered)
    }

    /// Shows the call until it ends, and returns how it ended. `limits` are the time to wait for the
    /// answer, and to stay after it.
    pub(super) async fn follow(
        &mut self,
        events: &mut Streaming<CallEvent>,
        [wait, stay]: [Duration; 2],
        interrupt: impl Future<Output = ()>,
        hang_up: impl Fn(),
    ) -> anyhow::Result<String> {
        let (mut limit, mut interrupt) = (Box::pin(sleep(wait)), Box::pin(interrupt));
        let mut gave_up: Option<String> = None;
        loop {
            let woken = tokio::select! {
                event = next(events) => Ok(event?),
                () = &mut limit => Err(format!("gave up after {}", humantime::format_duration(wait))),
                () = &mut interrupt, if gave_up.is_none() => Err("interrupted".into()),
            };
            let event = match woken {
                Ok(event) => event,
                Err(why) => {
                    ensure!(
                        gave_up.is_none(),
                        "the exchange has not confirmed the release"
                    );
                    gave_up = Some(why);
                    hang_up();
                    limit.set(sleep(RELEASE_WAIT));
                    continue;
                }
            };
            match event.kind() {
                CallEventKind::Refused => bail!("{}", event.error),
                CallEventKind::Audio => self.record(&event.audio)?,
                CallEventKind::Answered if gave_up.is_none() => {
                    self.answered = true;
                    limit.set(sleep(stay));
                    self.show(&event)?;
                }
                CallEventKind::Released => {
                    self.show(&event)?;
                    let cause = event.cause.as_ref().map(cause);
                    return Ok(gave_up.or(cause).unwrap_or_default());
                }
                _ => self.show(&event)?,
            }
        }
    }

    fn record(&mut self, samples: &[u8]) -> anyhow::Result<()> {
        let Some((writer, name)) = &mut self.recording else {
            return Ok(());
        };
        let written = writer.write(samples.iter().copied().map(alaw::decode));
        written.with_context(|| format!("cannot write {name}"))
    }

    fn show(&self, event: &CallEvent) -> anyhow::Result<()> {
        let seconds = self.start.elapsed().as_millis() as f64 / 1000.0;
        let name = event.kind().word();
        // Only a message that has a circuit really crossed the trunk.
        let message = (event.cic.and(event.message_type)).map(|kind| MessageType(octet(kind)));
        let connected = event.connected.as_ref().map(|party| match &*party.digits {
            "" => format!("({})", Presentation(octet(party.presentation))),
            digits => digits.into(),
        });
        let facts = [
            (message.zip(event.cic)).map(|(kind, cic)| format!("{kind} on circuit {cic}")),
            event.progress.map(|e| ProgressEvent(octet(e)).to_string()),
            event.in_band.then(|| "tone or announcement".into()),
            event.network.then(|| "by the network".into()),
            connected.as_ref().map(|n| format!("connected number {n}")),
            event.cause.as_ref().map(cause),
        ];
        let facts: Vec<String> = facts.into_iter().flatten().collect();
        let json = json!({
            "seconds": seconds,
            "event": name,
            "type": message.map(|kind| kind.to_string()),
            "cic": event.cic,
            "progress": event.progress,
            "in_band": event.in_band,
            "connected": event.connected.as_ref().map(|party| &party.digits),
            "cause": event.cause.as_ref().map(|cause| cause.value),
            "location": event.cause.as_ref().map(|cause| cause.location),
        });
        let text = format!("{seconds:7.3} s  {name:10}  {}", facts.join(", "));
        self.context.print(&json, &text)
    }
}

fn octet(value: u32) -> u8 {
    value.try_into().unwrap_or(u8::MAX)
}

fn cause(cause: &CallCause) -> String {
    let value = CauseValue(octet(cause.value));
    Cause::new(value, Location(octet(cause.location))).to_string()
}
