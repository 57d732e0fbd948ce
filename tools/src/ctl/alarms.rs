//! `tandemctl alarms`.

use std::time::{Duration, SystemTime};

use serde_json::{Value, json};
use tandem_api::watch_client::WatchClient;
use tandem_api::{Alarm, WatchAlarmsRequest};

use super::output::table;
use super::{Context, answer, ask, next};
use crate::words::Word;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Go on, with a line for each alarm that is raised or cleared
    #[arg(long, short)]
    follow: bool,
}

impl Args {
    pub(super) async fn run(self, context: &Context) -> anyhow::Result<()> {
        let channel = context.connect().await?;
        if self.follow {
            let mut client = WatchClient::new(channel);
            let mut changes = answer(client.watch_alarms(WatchAlarmsRequest {}).await)?;
            loop {
                let alarm = next(&mut changes).await?;
                let mut cells = row(&alarm);
                if let Some(cleared) = alarm.cleared_ms {
                    (cells[0], cells[1]) = (time(cleared), "cleared".into());
                }
                context.print(&as_json(&alarm), &cells.join("  "))?;
            }
        }
        let alarms = ask::alarms(&channel).await?;
        let headings = ["SINCE", "SEVERITY", "ALARM", "SUBJECT", "WHY"];
        let text = match alarms.is_empty() {
            true => "There is no alarm.".into(),
            false => table(headings, alarms.iter().map(row)),
        };
        let alarms: Value = alarms.iter().map(as_json).collect();
        context.print(&json!({ "alarms": alarms }), &text)
    }
}

fn time(ms: u64) -> String {
    let time = SystemTime::UNIX_EPOCH + Duration::from_millis(ms);
    humantime::format_rfc3339_seconds(time).to_string()
}

fn row(alarm: &Alarm) -> [String; 5] {
    [
        time(alarm.raised_ms),
        alarm.severity().word(),
        alarm.kind().word(),
        alarm.subject.clone(),
        alarm.text.clone(),
    ]
}

fn as_json(alarm: &Alarm) -> Value {
    json!({
        "kind": alarm.kind().word(),
        "subject": alarm.subject,
        "severity": alarm.severity().word(),
        "text": alarm.text,
        "raised": time(alarm.raised_ms),
        "cleared": alarm.cleared_ms.map(time),
    })
}
