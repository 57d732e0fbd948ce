//! The typed form of each parameter (Q.763 clause 3), and the table that ties it to its code.

mod access;
mod call;
mod compatibility;
pub(super) mod contents;
mod diversion;
mod group;
mod intelligent;
mod number;
mod other_numbers;
mod reference;
mod service;
mod transport;
mod user;

pub use call::*;
pub use compatibility::*;
pub use diversion::*;
pub use group::*;
pub use intelligent::*;
pub use number::*;
pub use other_numbers::*;
pub use reference::*;
pub use service::*;
pub use transport::*;
pub use user::*;

use super::ParameterCode;
use crate::terms::{
    BackwardIndicators, Bearer, CalledNumber, Category, Cause, ClosedUserGroup, Describe,
    ForwardIndicators, Initiator, NatureOfConnection, Value,
};
use contents::{Buffer, Contents};

/// The typed form of a parameter.
pub trait Parameter: Sized {
    /// The parameter's name.
    const CODE: ParameterCode;

    /// Reads the contents, unless they are too short or hold too many digits.
    fn decode(contents: &[u8]) -> Option<Self>;

    /// The contents, without the name and the length.
    fn encode(&self) -> impl AsRef<[u8]>;
}

macro_rules! parameters {
    ($($code:ident => $type:ty,)*) => {
        $(impl Parameter for $type {
            const CODE: ParameterCode = ParameterCode::$code;

            fn decode(contents: &[u8]) -> Option<Self> {
                Contents::read(contents)
            }

            fn encode(&self) -> impl AsRef<[u8]> {
                let mut out = Buffer::new();
                self.write(&mut out);
                out
            }
        })*

        impl ParameterCode {
            /// Every field of such a parameter, unless it is unknown or cannot be read.
            pub fn describe_contents(self, contents: &[u8]) -> Option<Value> {
                match self {
                    $(Self::$code => <$type>::decode(contents).map(|typed| typed.describe()),)*
                    _ => None,
                }
            }

            /// The contents as their typed form writes them, unless they cannot be read.
            pub fn rewrite_contents(self, contents: &[u8]) -> Option<Vec<u8>> {
                match self {
                    $(Self::$code => Some(<$type>::decode(contents)?.encode().as_ref().to_vec()),)*
                    _ => None,
                }
            }
        }
    };
}

parameters! {
    ACCESS_DELIVERY => AccessDelivery,
    ACCESS_TRANSPORT => AccessTransport,
    APPLICATION_TRANSPORT => ApplicationTransport,
    BACKWARD_GVNS => BackwardGvns,
    BACKWARD_INDICATORS => BackwardIndicators,
    BEARER => Bearer,
    BEARER_PRIME => BearerPrime,
    BEARER_USED => BearerUsed,
    CALLED_DIRECTORY_NUMBER => CalledDirectoryNumber,
    CALLED_IN_NUMBER => CalledInNumber,
    CALLED_NUMBER => CalledNumber,
    CALLING_NUMBER => CallingNumber,
    CALL_DIVERSION => CallDiversion,
    CALL_HISTORY => CallHistory,
    CALL_MODIFICATION => CallModification,
    CALL_REFERENCE => CallReference,
    CALL_TRANSFER_NUMBER => CallTransferNumber,
    CALL_TRANSFER_REFERENCE => CallTransferReference,
    CATEGORY => Category,
    CAUSE => Cause,
    CCNR_POSSIBLE => CcnrPossible,
    CCSS => Ccss,
    CHARGED_PARTY => ChargedParty,
    CIRCUIT_ASSIGNMENT_MAP => CircuitAssignmentMap,
    CIRCUIT_STATES => CircuitStates,
    CLOSED_USER_GROUP => ClosedUserGroup,
    COLLECT_CALL => CollectCall,
    CONFERENCE_TREATMENT => ConferenceTreatment,
    CONGESTION_LEVEL => CongestionLevel,
    CONNECTED_NUMBER => ConnectedNumber,
    CONNECTION_REQUEST => ConnectionRequest,
    CONTINUITY => Continuity,
    CORRELATION_ID => CorrelationId,
    DISPLAY_INFORMATION => DisplayInformation,
    DIVERSION_TREATMENT => DiversionTreatment,
    ECHO_CONTROL => EchoControl,
    EVENT_INFORMATION => EventInformation,
    FACILITY => Facility,
    FORWARD_GVNS => ForwardGvns,
    FORWARD_INDICATORS => ForwardIndicators,
    GENERIC_DIGITS => GenericDigits,
    GENERIC_NOTIFICATION => GenericNotification,
    GENERIC_NUMBER => GenericNumber,
    GEODETIC_LOCATION => GeodeticLocation,
    GROUP_SUPERVISION => GroupSupervision,
    HARD_TO_REACH => HardToReach,
    HOP_COUNTER => HopCounter,
    INFORMATION_INDICATORS => InformationIndicators,
    INFORMATION_REQUEST => InformationRequest,
    LOCATION_NUMBER => LocationNumber,
    LOOP_PREVENTION => LoopPrevention,
    MCID_REQUEST => McidRequest,
    MCID_RESPONSE => McidResponse,
    MESSAGE_COMPATIBILITY => MessageCompatibility,
    MLPP_PRECEDENCE => MlppPrecedence,
    NATURE_OF_CONNECTION => NatureOfConnection,
    NETWORK_MANAGEMENT_CONTROLS => NetworkManagementControls,
    NETWORK_ROUTING_NUMBER => NetworkRoutingNumber,
    NETWORK_SPECIFIC_FACILITY => NetworkSpecificFacility,
    NUMBER_PORTABILITY => NumberPortability,
    OFFERING_TREATMENT => OfferingTreatment,
    OPTIONAL_BACKWARD_INDICATORS => OptionalBackwardIndicators,
    OPTIONAL_FORWARD_INDICATORS => OptionalForwardIndicators,
    ORIGINAL_CALLED_IN_NUMBER => OriginalCalledInNumber,
    ORIGINAL_CALLED_NUMBER => OriginalCalledNumber,
    ORIGINATION_ISC => OriginationIsc,
    PARAMETER_COMPATIBILITY => ParameterCompatibility,
    PIVOT_BACKWARD => PivotBackward,
    PIVOT_CAPABILITY => PivotCapability,
    PIVOT_COUNTER => PivotCounter,
    PIVOT_FORWARD => PivotForward,
    PIVOT_ROUTING => PivotRouting,
    PIVOT_STATUS => PivotStatus,
    PROPAGATION_DELAY => PropagationDelay,
    QUERY_ON_RELEASE => QueryOnRelease,
    RANGE_AND_STATUS => RangeAndStatus,
    REDIRECTING_NUMBER => RedirectingNumber,
    REDIRECTION_INFORMATION => RedirectionInformation,
    REDIRECTION_NUMBER => RedirectionNumber,
    REDIRECTION_RESTRICTION => RedirectionRestriction,
    REDIRECT_BACKWARD => RedirectBackward,
    REDIRECT_CAPABILITY => RedirectCapability,
    REDIRECT_COUNTER => RedirectCounter,
    REDIRECT_FORWARD => RedirectForward,
    REDIRECT_STATUS => RedirectStatus,
    REMOTE_OPERATIONS => RemoteOperations,
    SCF_ID => ScfId,
    SERVICE_ACTIVATION => ServiceActivation,
    SIGNALLING_POINT_CODE => SignallingPointCode,
    SUBSEQUENT_NUMBER => SubsequentNumber,
    SUSPEND_RESUME => Initiator,
    TRANSIT_NETWORK => TransitNetwork,
    UID_ACTION => UidAction,
    UID_CAPABILITY => UidCapability,
    USER_SERVICE => UserService,
    USER_SERVICE_PRIME => UserServicePrime,
    USER_TELESERVICE => UserTeleservice,
    USER_TO_USER_INDICATORS => UserToUserIndicators,
    USER_TO_USER_INFORMATION => UserToUserInformation,
}
