//! `tandemctl block`, `unblock`, `reset`, `check` and `query`.

use anyhow::ensure;
use serde_json::json;
use tandem_api::admin_client::AdminClient;
use tandem_api::{ChangeCircuitsRequest, CircuitAction};
use tandem_switch::ranges::Ranges;

use super::{Context, answer};
use crate::words::{Word, numbers, ranges};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The trunk's name
    trunk: String,
    /// Its circuits, such as 1-15,17-31
    cics: Ranges,
    /// How long to wait for the disk and the neighbour
    #[arg(long, default_value = "10s")]
    wait: humantime::Duration,
}

#[derive(clap::Args)]
pub(super) struct Blocking {
    #[command(flatten)]
    args: Args,
    /// As for a hardware failure, which clears calls in progress
    #[arg(long)]
    hardware: bool,
}

impl Blocking {
    pub(super) async fn run(
        self,
        context: &Context,
        maintenance: CircuitAction,
        hardware: CircuitAction,
    ) -> anyhow::Result<()> {
        let action = if self.hardware { hardware } else { maintenance };
        self.args.run(context, action).await
    }
}

impl Args {
    pub(super) async fn run(self, context: &Context, action: CircuitAction) -> anyhow::Result<()> {
        let Self { trunk, cics, wait } = self;
        let request = ChangeCircuitsRequest {
            trunk: trunk.clone(),
            cics: numbers(&cics),
            action: action.into(),
            wait_ms: Some(wait.as_millis().try_into().unwrap_or(u32::MAX)),
        };
        let mut client = AdminClient::new(context.connect().await?);
        let progress = answer(client.change_circuits(request).await)?;
        let [unstored, unacknowledged, failed] =
            [progress.unstored, progress.unacknowledged, progress.failed].map(|list| ranges(&list));
        let missing = |list: &Ranges| !list.numbers().is_empty();

        let mut facts = Vec::new();
        if missing(&unstored) {
            facts.push(format!("NOT STORED for {unstored}"));
        } else if !matches!(action, CircuitAction::Check | CircuitAction::Query) {
            facts.push("stored".into());
        }
        if missing(&unacknowledged) {
            facts.push(format!(
                "NOT ACKNOWLEDGED by the neighbour for {unacknowledged}"
            ));
        }
        match (missing(&failed), action) {
            (true, CircuitAction::Check) => facts.push(format!("FAILED for {failed}")),
            (true, _) => facts.push(format!("the neighbour has NO SUCH CIRCUIT as {failed}")),
            _ if missing(&unacknowledged) => {}
            (false, CircuitAction::Check) => facts.push("passed".into()),
            (false, _) => facts.push("acknowledged".into()),
        }
        let complete = ![&unstored, &unacknowledged, &failed]
            .into_iter()
            .any(missing);
        let action = action.word();
        let json = json!({
            "trunk": trunk,
            "cics": cics.to_string(),
            "action": action,
            "complete": complete,
            "unstored": unstored.numbers(),
            "unacknowledged": unacknowledged.numbers(),
            "failed": failed.numbers(),
        });
        let text = format!("{action} {trunk} {cics}: {}", facts.join(", "));
        context.print(&json, &text)?;
        ensure!(
            complete,
            "{action} is not complete; `tandemctl circuits {trunk}` shows how it goes on"
        );
        Ok(())
    }
}
