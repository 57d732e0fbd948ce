//! The bearer of a call: its user service information (D.2.1.1.1 a, Q.767 4.3.3), and the fallback
//! of a 64 kbit/s preferred call (Q.764 (1997) 2.5).

use tandem_wire::isup::{BearerPrime, BearerUsed, Message, UserService, UserServicePrime};
use tandem_wire::terms::{Bearer, CauseValue};

use super::half::Step;
use super::translate::{field, supply};
use super::{Refusal, Subscription};

/// The Q.931 bearer capability of a circuit-mode call, with A-law for speech and audio.
fn capability(bearer: Bearer) -> Option<Vec<u8>> {
    Some(match bearer {
        Bearer::SPEECH | Bearer::ALTERNATE_SPEECH => vec![0x80, 0x90, 0xa3],
        Bearer::AUDIO => vec![0x90, 0x90, 0xa3],
        Bearer::UNRESTRICTED_64 | Bearer::ALTERNATE_UNRESTRICTED => vec![0x88, 0x90],
        Bearer::PREFERRED_64 => vec![0x91, 0x90, 0xa5],
        Bearer::UNRESTRICTED_2X64 => vec![0x88, 0x91],
        Bearer::UNRESTRICTED_384 => vec![0x88, 0x93],
        Bearer::UNRESTRICTED_1536 => vec![0x88, 0x95],
        Bearer::UNRESTRICTED_1920 => vec![0x88, 0x97],
        _ => return None,
    })
}

/// Adds to a placed call's IAM what its bearer implies.
pub(super) fn describe(subscription: &Subscription, iam: &mut Message) {
    supply(iam, &Bearer::SPEECH);
    if !subscription.is_isdn() {
        return;
    }
    let mut bearer: Bearer = field(iam);
    if let (Bearer::PREFERRED_64, Some(preferred)) = (bearer, capability(bearer)) {
        supply(iam, &BearerPrime(Bearer::SPEECH));
        supply(iam, &UserServicePrime(preferred));
        bearer = field::<BearerPrime>(iam).0;
    }
    if let Some(capability) = capability(bearer) {
        supply(iam, &UserService(capability));
    }
}

impl Step<'_> {
    /// An analogue line takes no data call.
    pub(super) fn admit_bearer(&self) -> Result<(), CauseValue> {
        match self.subscription.is_isdn() || self.half.bearer.is_audible() {
            true => Ok(()),
            false => Err(CauseValue::INCOMPATIBLE_DESTINATION),
        }
    }

    /// Says in a backward message that the call uses its second choice of bearer.
    pub(super) fn fall_back(&self, message: &mut Message) -> Result<(), Refusal> {
        let second = self.half.iam.get::<BearerPrime>();
        let second = second.filter(|_| self.half.bearer == Bearer::PREFERRED_64);
        let BearerPrime(second) = second.ok_or(Refusal::Rule("the call has no fallback"))?;
        supply(message, &BearerUsed(second));
        Ok(())
    }
}
