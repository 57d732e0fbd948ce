//! `tandemctl call`: a test call, placed as the built-in subscriber.

mod progress;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, ensure};
use tandem_api::call_request::{Action, Attach, Place, Release, Speech, speech};
use tandem_api::calls_client::CallsClient;
use tandem_api::{CallParty, CallRequest, Channel, Circuit};
use tandem_io::wav;
use tandem_switch::tone::{SAMPLE_RATE, alaw};
use tandem_wire::terms::Cic;
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;

use self::progress::Progress;
use super::{Context, answer, ask, next};
use crate::config::subscriber::BUILT_IN;
use crate::config::terms::{BearerKey, CategoryKey};
use crate::config::value::Number;
use crate::run::termination;

const USUAL_DURATION: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
pub(super) struct Args {
    /// The trunk's name
    trunk: String,
    /// The called number: national, or international after a +
    number: String,
    /// Use this circuit. One that is blocked needs --category test
    #[arg(long)]
    cic: Option<Cic>,
    /// The calling number
    #[arg(long, value_name = "NUMBER")]
    calling: Option<String>,
    /// Restrict the presentation of the calling number
    #[arg(long)]
    restrict: bool,
    /// The calling party's category: a word such as ordinary, priority or test, or its code
    #[arg(long)]
    category: Option<CategoryKey>,
    /// The bearer, such as speech, audio or 64k
    #[arg(long, default_value_t)]
    bearer: BearerKey,
    /// Call as this [[subscriber]]
    #[arg(long, default_value = BUILT_IN, value_name = "NAME")]
    subscriber: String,
    /// How long to wait for an answer
    #[arg(long, default_value = "1m")]
    wait: humantime::Duration,
    /// How long to stay after the answer [default: 5s, or the length of --play]
    #[arg(long)]
    duration: Option<humantime::Duration>,
    /// Record what the call hears, tones before the answer included
    #[arg(long, value_name = "WAV")]
    record: Option<PathBuf>,
    /// Play this after the answer, again and again
    #[arg(long, value_name = "WAV")]
    play: Option<PathBuf>,
}

impl Args {
    pub(super) async fn run(self, context: &Context) -> anyhow::Result<()> {
        // The exchange would refuse a bad number only after an earlier recording had been replaced.
        for number in self.calling.iter().chain([&self.number]) {
            number
                .strip_prefix('+')
                .unwrap_or(number)
                .parse::<Number>()?;
        }
        let clip = self.clip()?;
        let length = |clip: &Vec<u8>| clip.len() as f64 / f64::from(SAMPLE_RATE);
        let usual = (clip.as_ref()).map_or(USUAL_DURATION, |c| Duration::from_secs_f64(length(c)));
        let duration = self.duration.map_or(usual, Duration::from);
        let channel = context.connect().await?;
        self.check_trunk(&channel).await?;

        let (requests, outbound) = mpsc::unbounded_channel();
        let send = |action| {
            // If the session has ended, its events say why.
            drop(requests.send(CallRequest {
                action: Some(action),
                ..CallRequest::default()
            }));
        };
        send(Action::Attach(Attach {
            subscriber: self.subscriber.clone(),
            receive: false,
        }));
        let session = CallsClient::new(channel)
            .session(UnboundedReceiverStream::new(outbound))
            .await;
        let mut events = answer(session)?;
        next(&mut events).await?;
        let mut call = Progress::new(context, self.record.as_deref())?;
        let interrupt = termination()?;
        send(Action::Place(self.place()));
        if self.record.is_some() || clip.is_some() {
            send(Action::Speech(Speech {
                listen: self.record.is_some(),
                sound: clip.map(speech::Sound::Clip),
            }));
        }
        let hang_up = || send(Action::Release(Release::default()));
        let limits = [self.wait.into(), duration];
        let outcome = call.follow(&mut events, limits, interrupt, hang_up).await;
        let answered = call.finish()?;
        let ending = outcome?;
        ensure!(answered, "the call was not answered: {ending}");
        Ok(())
    }

    fn clip(&self) -> anyhow::Result<Option<Vec<u8>>> {
        let Some(path) = &self.play else {
            return Ok(None);
        };
        let samples = wav::read(path).with_context(|| format!("cannot play {}", path.display()))?;
        Ok(Some(samples.into_iter().map(alaw::encode).collect()))
    }

    /// Finds the mistakes that a release cause would not explain.
    async fn check_trunk(&self, channel: &Channel) -> anyhow::Result<()> {
        let trunk = &self.trunk;
        let mut circuits = ask::circuits(channel, trunk).await?;
        if let Some(cic) = self.cic {
            circuits.retain(|circuit| circuit.cic == u32::from(cic.get()));
            ensure!(!circuits.is_empty(), "trunk {trunk} has no circuit {cic}");
        }
        let speech = |circuit: &Circuit| circuit.timeslot.is_some();
        ensure!(
            circuits.iter().any(speech) || self.record.is_none() && self.play.is_none(),
            "there is nothing to record or play: the call's circuit of trunk {trunk} has no span"
        );
        Ok(())
    }

    fn place(&self) -> Place {
        Place {
            called: self.number.clone(),
            calling: self.calling.clone().map(|digits| CallParty {
                digits,
                ..CallParty::default()
            }),
            restrict: self.restrict.then_some(true),
            category: self.category.map(|category| category.0.0.into()),
            bearer: self.bearer.0.0.into(),
            trunk: Some(self.trunk.clone()),
            cic: self.cic.map(|cic| cic.get().into()),
            ..Place::default()
        }
    }
}
