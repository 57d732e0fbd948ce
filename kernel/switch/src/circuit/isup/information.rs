//! Information request and information messages (Q.764 2.1.6, 2.10.7).

use tandem_wire::isup::{
    CallingNumber, CallingNumberResponse, InformationIndicators, InformationRequest, Message,
    MessageType, Profile,
};
use tandem_wire::terms::{Category, PartyNumber};

use super::circuit::Flags;
use super::translate::{based_on, update};
use super::{Timer, Trunk};
use crate::call::{Event, Native, Slot, Wanted};

impl Trunk {
    pub(super) fn receive_information_request(&mut self, slot: Slot, inr: Message) {
        let request: InformationRequest = inr.get().unwrap_or_default();
        let usage = self.usage(slot);
        usage
            .flags
            .insert(Flags::HEARD_BACK | Flags::OWES_INFORMATION);
        usage.flags.set(Flags::OWES_NUMBER, request.calling_number);
        let wanted = Wanted {
            calling: request.calling_number,
            category: request.category,
            other: request.holding || request.charge_information || request.malicious_call,
        };
        self.pass(slot, Event::InformationRequest(wanted), inr);
    }

    /// Asks the neighbour, unless a request is under way, whose answer will serve. Q.767 cannot
    /// ask, nor can version 3 abroad, so there the answer is that nothing is known.
    pub(super) fn request_information(
        &mut self,
        slot: Slot,
        wanted: Wanted,
        native: Option<Native>,
    ) {
        if self.config.profile == Profile::Q767 || self.keeps_national_items() {
            return self.tell_nothing_known(slot);
        }
        if self.usage(slot).timers.is_running(Timer::T33) {
            return;
        }
        let inr = based_on(native, self.cic(slot), MessageType::INR);
        let request = InformationRequest {
            calling_number: wanted.calling,
            category: wanted.category,
            ..inr.get().unwrap_or_default()
        };
        self.start(slot, Timer::T33);
        self.relay(slot, inr.with(&request));
    }

    pub(super) fn receive_information(&mut self, slot: Slot, inf: Message) {
        let indicators: InformationIndicators = inf.get().unwrap_or_default();
        if indicators.unsolicited {
            self.pass(slot, Event::Other, inf);
        } else if self.usage(slot).timers.stop(Timer::T33) {
            let event = Event::Information {
                calling: inf.get().map(|CallingNumber(number)| number),
                category: inf.get(),
            };
            self.pass(slot, event, inf);
        } else {
            self.unexpected(slot, &inf);
        }
    }

    pub(super) fn send_information(
        &mut self,
        slot: Slot,
        calling: Option<PartyNumber>,
        category: Option<Category>,
        native: Option<Native>,
    ) {
        if !self.usage(slot).take(Flags::OWES_INFORMATION) {
            return;
        }
        let mut inf = based_on(native, self.cic(slot), MessageType::INF);
        let indicators = InformationIndicators {
            calling_number: match (calling, self.usage(slot).take(Flags::OWES_NUMBER)) {
                (Some(_), _) => CallingNumberResponse::INCLUDED,
                (None, true) => CallingNumberResponse::NOT_AVAILABLE,
                (None, false) => CallingNumberResponse::NOT_INCLUDED,
            },
            category: category.is_some(),
            ..inf.get().unwrap_or_default()
        };
        inf.set(&indicators);
        if let Some(category) = category {
            inf.set(&category);
        }
        if let Some(number) = calling {
            update(&mut inf, &CallingNumber(number));
        }
        self.relay(slot, inf);
    }
}
