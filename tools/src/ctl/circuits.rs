//! `tandemctl circuits`.

use serde_json::{Value, json};
use tandem_api::Circuit;

use super::output::table;
use super::status::unanswered_json;
use super::{Context, ask};
use crate::words::{Word, ranges};

pub(super) async fn run(context: &Context, trunk: Option<String>) -> anyhow::Result<()> {
    let channel = context.connect().await?;
    let (mut entries, mut rows) = (Vec::new(), Vec::new());
    for trunk in ask::trunks(&channel, trunk).await? {
        let circuits = ask::circuits(&channel, &trunk).await?;
        entries.extend(circuits.iter().map(|circuit| as_json(&trunk, circuit)));
        // Neighbouring circuits that are alike share a line.
        let runs = circuits.chunk_by(|a, b| (&a.span, condition(a)) == (&b.span, condition(b)));
        rows.extend(runs.map(|run| row(&trunk, run)));
    }
    let headings = ["TRUNK", "CICS", "STATE", "BLOCKS", "AWAITS", "TIMESLOTS"];
    context.print(&json!({ "circuits": entries }), &table(headings, rows))
}

fn block_words(circuit: &Circuit) -> Vec<String> {
    circuit.blocks().map(Word::word).collect()
}

fn as_json(trunk: &str, circuit: &Circuit) -> Value {
    json!({
        "trunk": trunk,
        "cic": circuit.cic,
        "state": circuit.state().word(),
        "answered": circuit.answered,
        "detail": circuit.detail,
        "available": circuit.available,
        "blocks": block_words(circuit),
        "stored": circuit.stored,
        "unanswered": circuit.unanswered.iter().map(unanswered_json).collect::<Value>(),
        "span": circuit.span,
        "timeslot": circuit.timeslot,
    })
}

/// Its state, its blocks, and what it waits for.
fn condition(circuit: &Circuit) -> [String; 3] {
    let answered = if circuit.answered { ", answered" } else { "" };
    let detail = circuit.detail.as_ref().map(|detail| format!(" ({detail})"));
    let acknowledgements = circuit
        .unanswered
        .iter()
        .map(|r| r.action().word() + " answer");
    let disk = (!circuit.stored).then(|| "disk".to_owned());
    let awaits: Vec<String> = acknowledgements.chain(disk).collect();
    [
        circuit.state().word() + answered + &detail.unwrap_or_default(),
        block_words(circuit).join(", "),
        awaits.join(", "),
    ]
}

fn row(trunk: &str, run: &[Circuit]) -> [String; 6] {
    let cics: Vec<u32> = run.iter().map(|circuit| circuit.cic).collect();
    let timeslots: Vec<u32> = run.iter().filter_map(|circuit| circuit.timeslot).collect();
    let place = run[0]
        .span
        .as_ref()
        .map(|span| format!("{span}: {}", ranges(&timeslots)));
    let [state, blocks, awaits] = condition(&run[0]);
    [
        trunk.into(),
        ranges(&cics).to_string(),
        state,
        blocks,
        awaits,
        place.unwrap_or_default(),
    ]
}
