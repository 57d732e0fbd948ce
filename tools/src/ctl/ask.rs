//! The questions that several commands put to the exchange.

use tandem_api::admin_client::AdminClient;
use tandem_api::links_client::LinksClient;
use tandem_api::spans_client::SpansClient;
use tandem_api::watch_client::WatchClient;
use tandem_api::{
    Alarm, Channel, Circuit, ExchangeStatus, GetStatusRequest, Link, ListAlarmsRequest,
    ListCircuitsRequest, ListLinksRequest, ListSpansRequest, Span,
};

use super::answer;

pub(super) async fn status(channel: &Channel) -> anyhow::Result<ExchangeStatus> {
    let mut client = AdminClient::new(channel.clone());
    answer(client.get_status(GetStatusRequest {}).await)
}

/// The trunk that was named, or else every trunk.
pub(super) async fn trunks(
    channel: &Channel,
    named: Option<String>,
) -> anyhow::Result<Vec<String>> {
    if let Some(name) = named {
        return Ok(vec![name]);
    }
    let trunks = status(channel).await?.trunks;
    Ok(trunks.into_iter().map(|trunk| trunk.name).collect())
}

pub(super) async fn circuits(channel: &Channel, trunk: &str) -> anyhow::Result<Vec<Circuit>> {
    let (mut client, trunk) = (AdminClient::new(channel.clone()), trunk.into());
    Ok(answer(client.list_circuits(ListCircuitsRequest { trunk }).await)?.circuits)
}

pub(super) async fn links(channel: &Channel) -> anyhow::Result<Vec<Link>> {
    let mut client = LinksClient::new(channel.clone());
    Ok(answer(client.list_links(ListLinksRequest {}).await)?.links)
}

pub(super) async fn spans(channel: &Channel) -> anyhow::Result<Vec<Span>> {
    let mut client = SpansClient::new(channel.clone());
    Ok(answer(client.list_spans(ListSpansRequest {}).await)?.spans)
}

pub(super) async fn alarms(channel: &Channel) -> anyhow::Result<Vec<Alarm>> {
    let mut client = WatchClient::new(channel.clone());
    Ok(answer(client.list_alarms(ListAlarmsRequest {}).await)?.alarms)
}
