//! A subscriber as a group: its programs, and which of them has each call.

use std::collections::{BTreeMap, VecDeque};

use tandem_wire::isup::{Message, MessageType};
use tandem_wire::terms::{Cause, CauseValue, Cic, Location};

use super::half::{Half, Phase, Step};
use super::terms::require;
use super::{
    Action, Indication, News, Notification, ProgramId, Reference, Refusal, Request, Subscription,
    Timer, originating, request, translate,
};
use crate::call::{CallId, GroupId, LegId, Native, Next, Order, Report, Setup, Slot};
use crate::circuit::isup::translate::iam_from;
use crate::circuit::{Counters, Group, GroupStatus, Input, Output};
use crate::time::{Agenda, Time};

/// One subscription, the programs that act for it, and their calls.
#[derive(Debug)]
pub struct Subscriber {
    id: GroupId,
    subscription: Subscription,
    programs: BTreeMap<ProgramId, Program>,
    attachments: u64,
    /// By slot.
    halves: Vec<Option<Half>>,
    vacant: Vec<Slot>,
    generation: u32,
    /// Its sleepers are the slots.
    agenda: Agenda,
    counters: Counters,
    indications: VecDeque<Indication>,
}

#[derive(Debug, Default)]
struct Program {
    receives: bool,
    /// It let a call go without a response, and has asked nothing since.
    silent: bool,
    /// The subscriber's count of offered calls when it was last given one.
    turn: u64,
    offers: u64,
    calls: BTreeMap<Reference, Slot>,
}

impl Subscriber {
    /// A subscriber with no program yet.
    pub fn new(id: GroupId, subscription: Subscription) -> Self {
        Self {
            id,
            subscription,
            programs: BTreeMap::new(),
            attachments: 0,
            halves: Vec::new(),
            vacant: Vec::new(),
            generation: 0,
            agenda: Agenda::default(),
            counters: Counters::default(),
            indications: VecDeque::new(),
        }
    }

    /// Adds a program, which is offered calls if it `receives`.
    pub fn attach(&mut self, receives: bool) -> ProgramId {
        self.attachments += 1;
        let program = Program {
            receives,
            ..Program::default()
        };
        self.programs.insert(ProgramId(self.attachments), program);
        ProgramId(self.attachments)
    }

    /// Removes a program, and releases its calls.
    pub fn detach(&mut self, program: ProgramId, now: Time, out: &mut Vec<Output>) {
        let calls = self.programs.remove(&program).unwrap_or_default().calls;
        for slot in calls.into_values() {
            self.step(slot, now, out, |step| {
                step.fail(CauseValue::DESTINATION_OUT_OF_ORDER);
            });
        }
    }

    /// Does what a program asks in one of its calls.
    pub fn request(
        &mut self,
        owner: (ProgramId, Reference),
        request: Request,
        now: Time,
        out: &mut Vec<Output>,
    ) -> Result<(), Refusal> {
        let program = self.programs.get_mut(&owner.0).ok_or(Refusal::Detached)?;
        program.silent = false;
        let slot = program.calls.get(&owner.1).copied();
        let Action::Place(placing) = request.action else {
            let done = slot.and_then(|slot| self.step(slot, now, out, |step| step.obey(request)));
            return done.unwrap_or(Err(Refusal::NoSuchCall));
        };
        require(slot.is_none(), "that call's number is in use")?;
        let own = owner.1 < Reference::FIRST_OFFERED;
        require(own, "the number of a placed call must be below 2^32")?;
        let iam = request::compose(MessageType::IAM, &request.parameters)?;
        let origination = originating::prepare(&self.subscription, placing, iam)?;
        match origination.and_then(|call| Ok((call, self.vacancy().ok_or(CauseValue::NO_CIRCUIT)?)))
        {
            Ok((call, leg)) => {
                self.counters.incoming += 1;
                self.seat(Half::new(leg, CallId(leg), owner, call.iam.clone()));
                self.step(leg.slot, now, out, |step| step.originate(call));
            }
            Err(value) => {
                let cause = Cause::new(value, Location::LOCAL_PUBLIC);
                let release = translate::message(MessageType::REL).with(&cause);
                self.indications.push_back(Indication {
                    program: owner.0,
                    call: owner.1,
                    news: News::Message(Notification::Released, release),
                });
            }
        }
        Ok(())
    }

    /// Takes the oldest thing that a program has yet to be told.
    pub fn next_indication(&mut self) -> Option<Indication> {
        self.indications.pop_front()
    }

    /// Gives a call to the program that has waited longest, and to a silent one only as a last resort.
    fn seize(&mut self, call: CallId, setup: &Setup, now: Time, out: &mut Vec<Output>) {
        let receivers = self.programs.iter().filter(|(_, program)| program.receives);
        let chosen = receivers.min_by_key(|(_, program)| (program.silent, program.turn));
        let chosen = (chosen.map(|(id, _)| *id)).ok_or(CauseValue::DESTINATION_OUT_OF_ORDER);
        let place = chosen.and_then(|id| Ok((id, self.vacancy().ok_or(CauseValue::USER_BUSY)?)));
        let (id, leg) = match place {
            Ok(place) => place,
            Err(value) => {
                let cause = Cause::new(value, Location::REMOTE_PUBLIC);
                return out.push(Output::Report(call, Report::Failed(cause, Next::Reroute)));
            }
        };
        self.counters.outgoing += 1;
        let program = self.programs.entry(id).or_default();
        let reference = Reference(Reference::FIRST_OFFERED.0 + program.offers);
        program.offers += 1;
        program.turn = self.counters.outgoing;
        self.seat(Half {
            operator_service: setup.operator_service,
            ..Half::new(leg, call, (id, reference), iam_of(setup))
        });
        self.step(leg.slot, now, out, |step| step.terminate());
    }

    /// A place for one more call.
    fn vacancy(&mut self) -> Option<LegId> {
        if self.vacant.is_empty() {
            let used = u16::try_from(self.halves.len()).ok();
            let slot = used.filter(|used| *used < self.subscription.max_calls)?;
            self.vacant.push(Slot(slot));
            self.halves.push(None);
        }
        self.generation = self.generation.wrapping_add(1);
        Some(LegId {
            group: self.id,
            slot: self.vacant.pop()?,
            generation: self.generation,
        })
    }

    fn seat(&mut self, half: Half) {
        let slot = half.leg.slot;
        let program = self.programs.entry(half.program).or_default();
        program.calls.insert(half.reference, slot);
        self.halves[slot.index()] = Some(half);
    }

    /// Lets a half call act, then keeps the books on what it has become.
    fn step<R>(
        &mut self,
        slot: Slot,
        now: Time,
        out: &mut Vec<Output>,
        act: impl FnOnce(&mut Step<'_>) -> R,
    ) -> Option<R> {
        let half = self.halves.get_mut(slot.index())?.as_mut()?;
        let before = half.phase;
        let mut step = Step {
            half,
            subscription: &self.subscription,
            now,
            out,
            indications: &mut self.indications,
        };
        let result = act(&mut step);
        step.switch_speech();
        let half = step.half;
        if let Some(deadline) = half.timers.deadline() {
            self.agenda.wake_by(slot.index(), deadline);
        }
        self.counters.answered += u64::from(before != half.phase && half.phase == Phase::Answered);
        // The number of a held call may already name another.
        if before != Phase::Held
            && matches!(half.phase, Phase::Held | Phase::Ended)
            && let Some(program) = self.programs.get_mut(&half.program)
        {
            program.calls.remove(&half.reference);
        }
        if half.phase == Phase::Ended {
            self.halves[slot.index()] = None;
            self.vacant.push(slot);
        }
        Some(result)
    }

    /// Lets a half call act, unless it has ended.
    fn reach(
        &mut self,
        leg: LegId,
        now: Time,
        out: &mut Vec<Output>,
        act: impl FnOnce(&mut Step<'_>),
    ) {
        self.step(leg.slot, now, out, |step| {
            if step.half.leg == leg {
                act(step);
            }
        });
    }

    fn expire(&mut self, now: Time, out: &mut Vec<Output>) {
        while let Some(sleeper) = self.agenda.next_due(now) {
            let Some(half) = &mut self.halves[sleeper] else {
                continue;
            };
            let (slot, timer) = (half.leg.slot, half.timers.next_expired(now));
            if timer == Some(Timer::Response)
                && let Some(program) = self.programs.get_mut(&half.program)
            {
                program.silent = true;
            }
            self.step(slot, now, out, |step| timer.map(|t| step.expired(t)));
        }
    }
}

fn iam_of(setup: &Setup) -> Message {
    let cic = match &setup.native {
        Some(Native::Isup(iam)) => iam.cic(),
        _ => Cic::default(),
    };
    iam_from(setup, cic)
}

impl Group for Subscriber {
    fn handle(&mut self, input: Input, now: Time, out: &mut Vec<Output>) {
        match input {
            Input::Order(Order::Seize(call, setup)) => self.seize(call, &setup, now, out),
            Input::Order(Order::Signal(leg, signal)) => {
                self.reach(leg, now, out, |step| step.receive(*signal));
            }
            Input::Audio(leg, samples) => self.reach(leg, now, out, |step| step.hear(samples)),
            Input::Timeout => self.expire(now, out),
            _ => {}
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.agenda.deadline()
    }

    fn status(&self, _: Time) -> GroupStatus {
        GroupStatus {
            reachable: self.programs.values().any(|program| program.receives),
            counters: self.counters,
            ..GroupStatus::default()
        }
    }
}
