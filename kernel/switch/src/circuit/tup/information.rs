//! The general request and its answer, GRQ and GSM (Q.724 10 and 12, B.2.3.1.3).

use tandem_wire::terms::PartyNumber;
use tandem_wire::tup::{
    Body, Heading, Identity, IdentityIndicators, Information, Message, Nature, RequestIndicators,
};

use super::translate::{category, cross, party};
use super::{Timer, Trunk};
use crate::call::{Event, Slot, Wanted};

/// On a call to the neighbour.
impl Trunk {
    /// What this exchange knows is answered at once. The rest is asked of the other half.
    pub(super) fn receive_request(&mut self, slot: Slot, request: RequestIndicators, grq: Message) {
        let calling = request.calling && self.sends_identity(slot);
        let usage = self.usage(slot);
        (usage.heard_back, usage.request) = (true, Some(request));
        let offer = &mut usage.offer;
        let cancel = request.echo_control && !offer.echo_control && offer.can_cancel_echo;
        offer.echo_control |= cancel;
        let beyond_us = request.original_called
            || request.malicious_call
            || request.hold
            || request.echo_control && !offer.echo_control;
        let wanted = Wanted {
            calling,
            category: false,
            other: beyond_us && offer.transit,
        };
        if cancel {
            self.tell(slot, Event::CancelEcho);
        }
        if wanted == Wanted::default() {
            self.send_information(slot, None, None);
        } else {
            self.pass(slot, Event::InformationRequest(wanted), grq);
        }
    }

    pub(super) fn send_information(
        &mut self,
        slot: Slot,
        calling: Option<PartyNumber>,
        own: Option<Message>,
    ) {
        let usage = self.usage(slot);
        let (Some(request), offer) = (usage.request.take(), usage.offer) else {
            return;
        };
        let mut gsm = match own.map(|message| message.body) {
            Some(Body::Information(gsm)) => gsm,
            _ => Box::default(),
        };
        let unavailable = Identity {
            indicators: IdentityIndicators {
                nature: Nature::INTERNATIONAL,
                restricted: true,
                ..IdentityIndicators::default()
            },
            ..Identity::default()
        };
        let identity = self.identity(slot, calling, gsm.calling);
        gsm.calling = identity.or(request.calling.then_some(unavailable));
        gsm.category = request.category.then_some(offer.category);
        gsm.indicators.echo_control |= request.echo_control && offer.echo_control;
        if let Some(gateway) = self.options.gateway {
            cross(&mut gsm.original_called, |n| gateway.export_party(n));
        }
        // The transit exchange's identity may be part of the calling number.
        gsm.transit.take_if(|_| !self.options.trusted);
        self.send(slot, Heading::GSM, Body::Information(gsm));
    }
}

/// On a call from the neighbour.
impl Trunk {
    /// Asks the neighbour, unless a request is under way, whose answer will serve.
    pub(super) fn request_information(&mut self, slot: Slot, wanted: Wanted, own: Option<Message>) {
        let request = match own.map(|message| message.body) {
            Some(Body::Request(request)) => request,
            _ => RequestIndicators {
                calling: wanted.calling,
                category: wanted.category,
                ..RequestIndicators::default()
            },
        };
        if request == RequestIndicators::default() {
            self.tell_nothing_known(slot);
        } else if !self.usage(slot).timers.is_running(Timer::Information) {
            self.start(slot, Timer::Information);
            self.send(slot, Heading::GRQ, Body::Request(request));
        }
    }

    pub(super) fn receive_information(&mut self, slot: Slot, mut message: Message) {
        let asked = self.usage(slot).timers.stop(Timer::Information);
        let (Body::Information(gsm), true) = (&mut message.body, asked) else {
            return self.discard(&message, "nothing is being asked");
        };
        let event = self.learn(gsm);
        self.pass(slot, event, message);
    }

    fn learn(&self, gsm: &mut Information) -> Event {
        let mut calling = gsm.calling.and_then(party);
        if let Some(gateway) = self.options.gateway {
            calling.iter_mut().for_each(|n| gateway.import_party(n));
            cross(&mut gsm.original_called, |n| gateway.import_party(n));
        }
        let category = gsm.category.map(category);
        Event::Information { calling, category }
    }
}
