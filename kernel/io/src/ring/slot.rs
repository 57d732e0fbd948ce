//! The life of one port: waiting for a peer, carrying its data, and starting again.

use std::io;
use std::net::Shutdown;
use std::os::fd::AsRawFd;
use std::time::{Duration, Instant};

use socket2::Socket;

use super::connection::Connection;
use super::inbox::{Inbox, QUOTA};
use super::outbox::Outbox;
use super::queue::{Completion, Op, Queue, Tag};
use super::{Event, Port};
use crate::socket::Origin;

/// The pause before a new attempt doubles from the first to the last.
const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LAST_PAUSE: Duration = Duration::from_secs(1);

enum State {
    /// Until the next attempt.
    Resting(Instant),
    Listening,
    Dialling(Socket),
    Connected(Connection),
}

/// A port's place in the ring. It outlives the port, since the kernel may still hold its buffers.
pub(super) struct Slot {
    tag: Tag,
    origin: Option<Origin>,
    state: State,
    inbox: Inbox,
    pub(super) outbox: Outbox,
    pause: Duration,
    /// The last failed attempt that was reported.
    last_failure: String,
    /// An event for the next turn.
    notice: Option<Event<'static>>,
}

impl Slot {
    pub(super) fn new(queue: &Queue, port: Port) -> io::Result<Self> {
        Ok(Self {
            tag: Tag::first(port),
            origin: None,
            state: State::Listening,
            inbox: Inbox::register(queue, port.0)?,
            outbox: Outbox::default(),
            pause: FIRST_PAUSE,
            last_failure: String::new(),
            notice: None,
        })
    }

    pub(super) fn open(&mut self, origin: Origin) {
        self.origin = Some(origin);
        self.state = State::Resting(Instant::now());
        self.pause = FIRST_PAUSE;
        self.last_failure.clear();
    }

    pub(super) fn close(&mut self, queue: &mut Queue) {
        self.flush_and_end(queue);
        self.origin = None;
        self.notice = None;
    }

    pub(super) fn is_open(&self) -> bool {
        self.origin.is_some()
    }

    pub(super) fn is_connected(&self) -> bool {
        matches!(self.state, State::Connected(_))
    }

    /// How long the ring may wait before it comes back to this slot.
    pub(super) fn patience(&self) -> Option<Duration> {
        match self.notice {
            Some(_) => Some(Duration::ZERO),
            None if !self.inbox.is_empty() => Some(Duration::ZERO),
            None => Some(self.resting_until()?.duration_since(Instant::now())),
        }
    }

    /// Follows the submission of what [`advance`](Self::advance) queued. Says whether the slot
    /// must be advanced again without any completion.
    pub(super) fn submitted(&mut self, report: impl FnMut(Event<'static>)) -> bool {
        self.outbox.submitted();
        self.notice.take().into_iter().for_each(report);
        self.resting_until().is_some()
    }

    /// Reports a turn's share of what has arrived, and returns how long that had waited.
    pub(super) fn pass_on(&mut self, mut report: impl FnMut(Event<'_>)) -> Duration {
        (self.inbox).pass_on(QUOTA, |octets| report(Event::Data(octets)))
    }

    pub(super) fn has_arrivals(&self) -> bool {
        !self.inbox.is_empty()
    }

    /// When the next attempt is due.
    fn resting_until(&self) -> Option<Instant> {
        match self.state {
            State::Resting(until) if self.is_open() => Some(until),
            _ => None,
        }
    }

    pub(super) fn hang_up(&mut self, queue: &mut Queue, reason: io::Error) {
        if self.is_connected() {
            self.flush_and_end(queue);
            self.notice = Some(Event::Disconnected(reason));
        }
    }

    fn flush_and_end(&mut self, queue: &mut Queue) {
        if self.is_connected() {
            self.advance(queue);
        }
        self.end(queue);
    }

    /// Drops the connection or the attempt, and rests before the next.
    fn end(&mut self, queue: &mut Queue) {
        for op in [Op::Receive, Op::Write, Op::AwaitSpace, Op::AwaitPeer] {
            queue.cancel(self.tag.with(op));
        }
        // Requests name the descriptor by number, so they must be in before it is closed.
        queue.submit();
        if let State::Connected(connection) = &self.state {
            let _ = connection.socket.shutdown(Shutdown::Both);
            if connection.since.elapsed() > LAST_PAUSE {
                self.pause = FIRST_PAUSE;
            }
        }
        let listens = self.origin.as_ref().is_some_and(|o| o.listener.is_some());
        let pause = if listens && self.is_connected() {
            Duration::ZERO
        } else {
            self.pause
        };
        self.state = State::Resting(Instant::now() + pause);
        self.pause = if listens {
            FIRST_PAUSE
        } else {
            LAST_PAUSE.min(2 * self.pause)
        };
        self.tag.generation = self.tag.generation.wrapping_add(1);
        self.outbox.clear();
        self.inbox.pass_on(usize::MAX, |_| {});
    }

    /// Queues the requests that the port's state calls for. The queue must be submitted next.
    pub(super) fn advance(&mut self, queue: &mut Queue) {
        let tag = |op| self.tag.with(op);
        match (&mut self.state, &self.origin) {
            (State::Connected(connection), _) => {
                connection.advance(queue, self.tag, &mut self.outbox);
                if self.outbox.take_relief() {
                    self.notice = Some(Event::Writable);
                }
            }
            (State::Resting(until), Some(origin))
                if self.notice.is_none() && *until <= Instant::now() =>
            {
                if let Some(listener) = &origin.listener {
                    queue.poll(tag(Op::AwaitPeer), listener.as_raw_fd(), libc::POLLIN);
                    self.state = State::Listening;
                    return;
                }
                match origin.dial() {
                    Ok(socket) => {
                        queue.poll(tag(Op::AwaitPeer), socket.as_raw_fd(), libc::POLLOUT);
                        self.state = State::Dialling(socket);
                    }
                    Err(error) => self.notice = self.attempt_failed(queue, error),
                }
            }
            _ => {}
        }
    }

    fn attempt_failed(&mut self, queue: &mut Queue, error: io::Error) -> Option<Event<'static>> {
        self.end(queue);
        let failure = error.to_string();
        let is_news = failure != self.last_failure && error.kind() != io::ErrorKind::WouldBlock;
        self.last_failure = failure;
        is_news.then_some(Event::AttemptFailed(error))
    }

    /// Acts on a completion, and says whether the slot must be advanced.
    pub(super) fn complete(
        &mut self,
        queue: &mut Queue,
        done: &Completion,
        report: &mut impl FnMut(Event<'_>),
    ) -> bool {
        let is_current = done.tag.generation == self.tag.generation;
        let outcome = u32::try_from(done.result);
        let outcome = outcome.map_err(|_| io::Error::from_raw_os_error(-done.result));
        if done.tag.op == Op::Write {
            let sent = outcome.as_ref().ok().filter(|_| is_current);
            self.outbox
                .written(sent.map_or(usize::MAX, |n| *n as usize));
        }
        let (mut unsettled, mut spare) = (!done.more, done.buffer);
        match (done.tag.op, &mut self.state) {
            _ if !is_current => {}
            (Op::AwaitPeer, _) => self.meet_peer(queue).into_iter().for_each(report),
            (Op::Receive, State::Connected(connection)) => {
                connection.receiving = done.more;
                match connection.received(outcome) {
                    Ok(length) => {
                        if let Some(buffer) = spare.take_if(|_| length > 0) {
                            self.inbox.arrived(buffer, length);
                            unsettled = true;
                        }
                    }
                    Err(reason) => {
                        (self.inbox).pass_on(usize::MAX, |octets| report(Event::Data(octets)));
                        self.end(queue);
                        report(Event::Disconnected(reason));
                        unsettled = true;
                    }
                }
            }
            (op, State::Connected(connection)) => {
                connection.awaiting_space &= op != Op::AwaitSpace;
                if let Err(error) = outcome {
                    connection.break_off(error);
                }
            }
            _ => {}
        }
        if let Some(buffer) = spare {
            self.inbox.lend(buffer);
        }
        unsettled
    }

    fn meet_peer(&mut self, queue: &mut Queue) -> Option<Event<'static>> {
        let origin = self.origin.as_ref()?;
        let socket = match std::mem::replace(&mut self.state, State::Listening) {
            State::Dialling(socket) => match socket.take_error() {
                Ok(None) => Ok(socket),
                Ok(Some(error)) | Err(error) => Err(error),
            },
            _ => origin.accept(),
        };
        match socket.and_then(|socket| Connection::new(socket, origin)) {
            Ok(connection) => {
                self.state = State::Connected(connection);
                self.last_failure.clear();
                Some(Event::Connected)
            }
            Err(error) => self.attempt_failed(queue, error),
        }
    }
}
