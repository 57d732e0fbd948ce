//! `tandemctl backup` and `restore`: the operator's blocks, which are all that the store holds and
//! a neighbour cannot tell again.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, ensure};
use serde::{Deserialize, Serialize};
use tandem_api::admin_client::AdminClient;
use tandem_api::{ChangeCircuitsRequest, Channel, CircuitAction, CircuitBlock};
use tandem_switch::ranges::Ranges;

use super::{Context, answer, ask};
use crate::config::value::Text;
use crate::words::{numbers, ranges};

const FORMAT: u32 = 1;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Print the operator's blocks as JSON, while calls go on
    Backup,
    /// Block again what a backup has blocked. Nothing is unblocked
    Restore {
        /// What `backup` printed
        file: PathBuf,
    },
}

#[derive(Deserialize, Serialize)]
struct Backup {
    format: u32,
    exchange: String,
    blocks: Vec<Block>,
}

#[derive(Deserialize, Serialize)]
struct Block {
    trunk: String,
    cics: Text<Ranges>,
    hardware: bool,
}

impl Command {
    pub(super) async fn run(self, context: &Context) -> anyhow::Result<()> {
        let channel = context.connect().await?;
        match self {
            Self::Backup => back_up(&channel).await,
            Self::Restore { file } => restore(&channel, &file, context).await,
        }
    }
}

async fn back_up(channel: &Channel) -> anyhow::Result<()> {
    let status = ask::status(channel).await?;
    let mut blocks = Vec::new();
    for trunk in status.trunks {
        let circuits = ask::circuits(channel, &trunk.name).await?;
        for kind in [CircuitBlock::Local, CircuitBlock::LocalHardware] {
            let blocked = circuits.iter().filter(|c| c.blocks().any(|b| b == kind));
            let cics: Vec<u32> = blocked.map(|circuit| circuit.cic).collect();
            blocks.extend((!cics.is_empty()).then(|| Block {
                trunk: trunk.name.clone(),
                cics: Text(ranges(&cics)),
                hardware: kind == CircuitBlock::LocalHardware,
            }));
        }
    }
    let backup = Backup {
        format: FORMAT,
        exchange: status.name,
        blocks,
    };
    Ok(writeln!(
        io::stdout(),
        "{}",
        serde_json::to_string_pretty(&backup)?
    )?)
}

fn read(file: &Path) -> anyhow::Result<Backup> {
    let octets = fs::read(file)?;
    let backup: Backup = serde_json::from_str(&encoding_rs::UTF_8.decode(&octets).0)?;
    ensure!(
        backup.format == FORMAT,
        "its format is newer than this program"
    );
    Ok(backup)
}

async fn restore(channel: &Channel, file: &Path, context: &Context) -> anyhow::Result<()> {
    let backup = read(file).with_context(|| format!("{} is no backup", file.display()))?;
    let mut requests = Vec::new();
    for Block {
        trunk,
        cics,
        hardware,
    } in backup.blocks
    {
        let cics = numbers(&cics.0);
        let known = ask::circuits(channel, &trunk)
            .await
            .context("nothing was restored")?;
        let mut unknown = cics.clone();
        unknown.retain(|cic| known.binary_search_by_key(cic, |c| c.cic).is_err());
        ensure!(
            unknown.is_empty(),
            "nothing was restored: trunk {trunk} has no circuits {}",
            ranges(&unknown)
        );
        let action = [CircuitAction::Block, CircuitAction::BlockHardware][usize::from(hardware)];
        requests.push(ChangeCircuitsRequest {
            trunk,
            cics,
            action: action.into(),
            wait_ms: Some(100),
        });
    }
    let restored: usize = requests.iter().map(|request| request.cics.len()).sum();
    let mut client = AdminClient::new(channel.clone());
    for request in requests {
        // The neighbour may not be there yet, so only the disk is waited for.
        let mut stored = false;
        for _ in 0..100 {
            stored = answer(client.change_circuits(request.clone()).await)?
                .unstored
                .is_empty();
            if stored {
                break;
            }
        }
        ensure!(
            stored,
            "the blocks of trunk {} cannot be stored",
            request.trunk
        );
    }
    let text = format!("Restored and stored {restored} blocks.");
    context.print(&serde_json::json!({ "restored": restored }), &text)
}
