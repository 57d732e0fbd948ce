//! ISDN user part messages (Q.763, with the messages that only the Blue Book has).
//!
//! ```
//! use tandem_wire::isup::{Message, MessageType};
//! use tandem_wire::terms::{Cause, CauseValue, Location};
//!
//! let busy = Cause::new(CauseValue::USER_BUSY, Location::USER);
//! let octets = Message::new("7".parse()?, MessageType::REL).with(&busy).emit()?;
//! assert_eq!(octets, [7, 0, 0x0c, 2, 0, 2, 0x80, 0x91]);
//! assert_eq!(Message::parse(&octets)?.get(), Some(busy));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod allowed;
mod code;
mod emit;
mod layout;
mod message;
#[expect(
    unreachable_pub,
    reason = "the tables make every type public, but most serve only to check and print contents"
)]
mod parameters;
mod parse;
mod profile;

pub use code::ParameterCode;
pub use emit::EmitError;
pub use layout::MessageType;
pub use message::Message;
pub use parameters::{
    AccessDelivery, ApplicationContext, ApplicationTransport, BearerPrime, BearerUsed,
    BlockingState, BroadbandInterworking, CallHistory, CallModification, CallProcessingState,
    CallTransferNumber, CallingNumber, CallingNumberResponse, Ccss, CircuitState, CircuitStates,
    CollectCall, CongestionLevel, ConnectedNumber, Continuity, CugCall, EchoControl, EchoDevice,
    EchoRequest, EventInformation, Facility, FormerNumber, GenericNumber, GroupSupervision,
    HopCounter, InformationIndicators, InformationRequest, Instructions, LocationNumber,
    McidRequest, McidResponse, MessageCompatibility, NetworkIdentificationType,
    NetworkManagementControls, NumberQualifier, OptionalBackwardIndicators,
    OptionalForwardIndicators, OriginalCalledNumber, Parameter, ParameterCompatibility,
    PassOnNotPossible, PropagationDelay, RangeAndStatus, Redirecting, RedirectingNumber,
    RedirectingReason, RedirectionInformation, RedirectionNumber, SubsequentNumber, TransitNetwork,
    UpgradedParameter, UserService, UserServicePrime, UserToUserIndicators, UserToUserInformation,
    UserToUserService,
};
pub use parse::ParseError;
pub use profile::{Profile, ProfileError};
