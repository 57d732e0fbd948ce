//! `tandemctl links` and `routes`, and the commands that act on one link.

use std::time::Duration;

use anyhow::Context as _;
use clap::ValueEnum;
use humantime::format_duration;
use serde_json::{Value, json};
use tandem_api::links_client::LinksClient;
use tandem_api::{
    ChangeLinkRequest, Channel, Destination, Link, LinkAction, ListDestinationsRequest,
    SignallingRoute,
};

use super::output::{Shown, table};
use super::{Context, answer, ask};
use crate::words::{Word, ranges};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Show the signalling links, and why any is down
    Links,
    /// Show the signalling routes to each point code
    Routes,
    /// Let a signalling link come into service
    Activate(Target),
    /// Take a signalling link out of service; its traffic changes over
    Deactivate(Target),
    /// Agree with the far end to keep traffic off a link that stays in service
    Inhibit(Target),
    /// Let traffic return to an inhibited link
    Uninhibit(Target),
    /// Make a link signal a condition, for an acceptance test
    LinkCondition {
        #[command(flatten)]
        target: Target,
        condition: Condition,
    },
}

#[derive(clap::Args)]
pub(super) struct Target {
    /// The linkset's name
    linkset: String,
    /// The link's code
    slc: u32,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Condition {
    /// A local processor outage (SIPO)
    Outage,
    /// The end of the outage
    OutageEnded,
    /// Congestion of the receiving side (SIB)
    Busy,
    /// The end of the congestion
    BusyEnded,
}

impl Command {
    pub(super) async fn run(self, context: &Context) -> anyhow::Result<()> {
        let channel = context.connect().await?;
        let client = LinksClient::new(channel.clone());
        let (json, text) = match self {
            Self::Links => links(&channel).await,
            Self::Routes => routes(client).await,
            Self::Activate(target) => target.change(client, LinkAction::Activate).await,
            Self::Deactivate(target) => target.change(client, LinkAction::Deactivate).await,
            Self::Inhibit(target) => target.change(client, LinkAction::Inhibit).await,
            Self::Uninhibit(target) => target.change(client, LinkAction::Uninhibit).await,
            Self::LinkCondition { target, condition } => {
                let action = match condition {
                    Condition::Outage => LinkAction::BeginOutage,
                    Condition::OutageEnded => LinkAction::EndOutage,
                    Condition::Busy => LinkAction::BeginBusy,
                    Condition::BusyEnded => LinkAction::EndBusy,
                };
                target.change(client, action).await
            }
        }?;
        context.print(&json, &text)
    }
}

type Client = LinksClient<Channel>;

impl Target {
    async fn change(self, mut client: Client, action: LinkAction) -> Shown {
        let Self { linkset, slc } = self;
        let subject = format!("{} {linkset} {slc}", action.word());
        let request = ChangeLinkRequest {
            linkset,
            slc,
            action: action.into(),
        };
        let changed = answer(client.change_link(request).await);
        let changed = changed.with_context(|| format!("cannot {subject}"))?;
        let link = changed.link.unwrap_or_default();
        Ok((
            link_json(&link),
            format!("{subject}: done; the link's state is {}", link.state),
        ))
    }
}

/// The links as `tandemctl status` shows them.
pub(super) async fn summary(channel: &Channel) -> Shown {
    let links = ask::links(channel).await?;
    let row = |link: &Link| {
        [
            link.linkset.clone(),
            link.slc.to_string(),
            link.state.clone(),
            why(link),
        ]
    };
    let text = table(["LINKSET", "SLC", "STATE", "WHY"], links.iter().map(row));
    Ok((links.iter().map(link_json).collect(), text))
}

async fn links(channel: &Channel) -> Shown {
    let links = ask::links(channel).await?;
    let headings = [
        "LINKSET", "SLC", "STATE", "FOR", "SENT", "RECEIVED", "RESENT", "ERRORS", "FAILURES",
        "QUEUED", "WHY",
    ];
    let row = |link: &Link| {
        [
            link.linkset.clone(),
            link.slc.to_string(),
            link.state.clone(),
            format_duration(Duration::from_secs(link.since_seconds)).to_string(),
            link.sent.to_string(),
            link.received.to_string(),
            link.retransmitted.to_string(),
            link.errors.to_string(),
            link.failures.to_string(),
            link.queued.to_string(),
            why(link),
        ]
    };
    let json = json!({ "links": links.iter().map(link_json).collect::<Value>() });
    Ok((json, table(headings, links.iter().map(row))))
}

fn why(link: &Link) -> String {
    let conditions = [
        (link.inhibited_locally, "inhibited here"),
        (link.inhibited_remotely, "inhibited by the far end"),
        (link.congested, "congested"),
    ];
    let holding = conditions
        .into_iter()
        .filter_map(|(holds, words)| holds.then_some(words));
    Vec::from_iter(link.fault.as_deref().into_iter().chain(holding)).join("; ")
}

fn link_json(link: &Link) -> Value {
    json!({
        "linkset": link.linkset,
        "slc": link.slc,
        "state": link.state,
        "fault": link.fault,
        "since_seconds": link.since_seconds,
        "inhibited_locally": link.inhibited_locally,
        "inhibited_remotely": link.inhibited_remotely,
        "congested": link.congested,
        "queued": link.queued,
        "sent": link.sent,
        "received": link.received,
        "retransmitted": link.retransmitted,
        "errors": link.errors,
        "failures": link.failures,
    })
}

async fn routes(mut client: Client) -> Shown {
    let destinations =
        answer(client.list_destinations(ListDestinationsRequest {}).await)?.destinations;
    let headings = [
        "DPC",
        "FROM",
        "NETWORK",
        "DESTINATION",
        "LINKSET",
        "PRIORITY",
        "ROUTE",
        "SLS",
    ];
    let rows = destinations.iter().flat_map(|to| {
        to.routes.iter().map(|route| {
            [
                to.point_code.to_string(),
                to.own_point_code.to_string(),
                to.network.clone(),
                if to.accessible {
                    "accessible"
                } else {
                    "inaccessible"
                }
                .into(),
                route.linkset.clone(),
                route.priority.to_string(),
                route.state.clone(),
                ranges(&route.sls).to_string(),
            ]
        })
    });
    let json =
        json!({ "destinations": destinations.iter().map(destination_json).collect::<Value>() });
    Ok((json, table(headings, rows)))
}

fn destination_json(to: &Destination) -> Value {
    let route_json = |route: &SignallingRoute| {
        json!({
            "linkset": route.linkset,
            "priority": route.priority,
            "state": route.state,
            "sls": route.sls,
        })
    };
    json!({
        "point_code": to.point_code,
        "own_point_code": to.own_point_code,
        "network": to.network,
        "accessible": to.accessible,
        "routes": to.routes.iter().map(route_json).collect::<Value>(),
    })
}
