//! The gRPC services of a running exchange.

mod access;
pub(crate) mod audit;
pub(crate) mod calls;
mod circuits;
mod gate;
mod links;
mod names;
mod socket;
mod spans;
mod traffic;
mod watch;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use tandem_actors::{Handle, Stopped};
use tandem_api::admin_server::AdminServer;
use tandem_api::calls_server::CallsServer;
use tandem_api::links_server::LinksServer;
use tandem_api::spans_server::SpansServer;
use tandem_api::traffic_server::TrafficServer;
use tandem_api::watch_server::WatchServer;
use tokio_stream::wrappers::ReceiverStream;
use tonic::Status;
use tonic::transport::server::{Router, TcpIncoming};
use tonic::transport::{Certificate, Identity, Server, ServerTlsConfig};

use gate::Gate;
use socket::Socket;

use crate::config::Inventory;
use crate::config::admin::{Admin, Roles, Tls};
use crate::running::Running;

/// How often a client is pinged, and how long it has to reply. One that has frozen is dropped, which
/// releases its calls.
const KEEPALIVE: Duration = Duration::from_secs(10);

/// The most octets in a request, and requests at once on a connection.
const MAX_REQUEST: usize = 1 << 20;
const MAX_STREAMS: u32 = 256;

/// What every service works on. It keeps the configuration of the moment at which it was made.
#[derive(Clone)]
pub(crate) struct Service {
    exchange: Handle,
    inventory: Arc<Inventory>,
    running: Arc<Running>,
}

impl Service {
    pub(crate) fn new(running: &Arc<Running>) -> Self {
        Self {
            exchange: running.handle(),
            inventory: running.inventory(),
            running: running.clone(),
        }
    }
}

/// The API's listeners.
pub(crate) struct Api {
    local: (Socket, Router),
    remote: Option<(TcpIncoming, Router)>,
}

impl Api {
    pub(crate) fn bind(admin: &Admin, running: &Arc<Running>) -> anyhow::Result<Self> {
        let remote = admin.tls.as_ref().map(|tls| bind_remote(tls, running));
        Ok(Self {
            remote: remote.transpose()?,
            local: (
                Socket::bind(&admin.socket)?,
                router(Server::builder(), Roles::default(), running)?,
            ),
        })
    }

    /// Serves until it is dropped.
    pub(crate) async fn serve(self) -> anyhow::Result<()> {
        let (socket, local) = self.local;
        let (clients, accepted) = tokio::sync::mpsc::channel(1);
        let accept = async {
            while (clients
                .send(Ok::<_, Infallible>(socket.accept().await))
                .await)
                .is_ok()
            {}
        };
        let remote = async {
            match self.remote {
                Some((incoming, router)) => router.serve_with_incoming(incoming).await,
                None => std::future::pending().await,
            }
        };
        tokio::select! {
            outcome = local.serve_with_incoming(ReceiverStream::new(accepted)) => Ok(outcome?),
            outcome = remote => Ok(outcome?),
            () = accept => Ok(()),
        }
    }
}

fn bind_remote(tls: &Tls, running: &Arc<Running>) -> anyhow::Result<(TcpIncoming, Router)> {
    let config = ServerTlsConfig::new()
        .identity(Identity::from_pem(&tls.certificate, &tls.key))
        .client_ca_root(Certificate::from_pem(&tls.client_ca))
        .timeout(KEEPALIVE);
    let server = Server::builder().tls_config(config);
    let server =
        server.context("the certificate, key and authority of [admin.tls] cannot be used")?;
    let incoming = TcpIncoming::bind(tls.listen);
    let incoming = incoming.with_context(|| format!("cannot listen on {}", tls.listen))?;
    tracing::info!("the API is also at https://{}", incoming.local_addr()?);
    let router = router(server, tls.roles.clone(), running)?;
    Ok((incoming.with_nodelay(Some(true)), router))
}

fn router(server: Server, roles: Roles, running: &Arc<Running>) -> anyhow::Result<Router> {
    let roles = Arc::new(roles);
    macro_rules! gated {
        ($server:ident) => {
            Gate::new(running, &roles, |service| {
                $server::new(service).max_decoding_message_size(MAX_REQUEST)
            })
        };
    }
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(tandem_api::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    Ok(server
        .http2_keepalive_interval(Some(KEEPALIVE))
        .http2_keepalive_timeout(Some(KEEPALIVE))
        .max_concurrent_streams(MAX_STREAMS)
        .add_service(tonic_health::server::health_reporter().1)
        .add_service(reflection().build_v1()?)
        .add_service(reflection().build_v1alpha()?)
        .add_service(gated!(AdminServer))
        .add_service(gated!(CallsServer))
        .add_service(gated!(LinksServer))
        .add_service(gated!(SpansServer))
        .add_service(gated!(TrafficServer))
        .add_service(gated!(WatchServer)))
}

fn stopping(stopped: Stopped) -> Status {
    Status::unavailable(stopped.to_string())
}
