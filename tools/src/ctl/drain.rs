//! `tandemctl drain` and `undrain`.

use std::time::Duration;

use anyhow::ensure;
use serde_json::json;
use tandem_api::admin_client::AdminClient;
use tandem_api::{ChangeCircuitsRequest, CircuitAction};
use tokio::time::{Instant, sleep};

use super::{Context, answer, ask};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The trunk's name; without one, every trunk
    trunk: Option<String>,
    /// How long to wait for the calls to end
    #[arg(long, default_value = "10s")]
    wait: humantime::Duration,
}

impl Args {
    pub(super) async fn run(self, context: &Context, action: CircuitAction) -> anyhow::Result<()> {
        let channel = context.connect().await?;
        let trunks = ask::trunks(&channel, self.trunk).await?;
        let mut client = AdminClient::new(channel.clone());
        for trunk in trunks.iter().cloned() {
            let request = ChangeCircuitsRequest {
                trunk,
                cics: Vec::new(),
                action: action.into(),
                wait_ms: Some(0),
            };
            answer(client.change_circuits(request).await)?;
        }
        let names = trunks.join(", ");
        if action == CircuitAction::Undrain {
            return context.print(
                &json!({ "trunks": trunks }),
                &format!("{names}: taking calls again"),
            );
        }

        let start = Instant::now();
        let busy = loop {
            let status = ask::status(&channel).await?;
            let ours = status.trunks.iter().filter(|t| trunks.contains(&t.name));
            let busy: u32 = ours.map(|trunk| trunk.busy).sum();
            if busy == 0 || start.elapsed() >= *self.wait {
                break busy;
            }
            sleep(Duration::from_millis(200)).await;
        };
        let text = format!("{names}: taking no new calls; {busy} circuits are still busy");
        context.print(&json!({ "trunks": trunks, "busy": busy }), &text)?;
        ensure!(
            busy == 0,
            "the drain goes on; run this again to wait for it"
        );
        Ok(())
    }
}
