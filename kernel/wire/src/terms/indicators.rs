//! What the exchanges tell each other about a connection (Q.763 3.5, 3.23 and 3.35).

use super::define::{code_points, indicators};

code_points! {
    /// How many satellite circuits the connection has so far.
    Satellites: 2 {
        NONE = 0 "none",
        ONE = 1 "one",
        TWO = 2 "two",
    }

    /// Whether the speech path is being checked.
    ContinuityCheck: 2 {
        NOT_REQUIRED = 0 "not required",
        THIS_CIRCUIT = 1 "required on this circuit",
        PREVIOUS_CIRCUIT = 2 "performed on a previous circuit",
    }

    /// The ways of signalling from end to end that are available.
    EndToEndMethod: 2 {
        NONE = 0 "none",
        PASS_ALONG = 1 "pass-along",
        SCCP = 2 "SCCP",
        BOTH = 3 "pass-along and SCCP",
    }

    /// The SCCP services that are available.
    SccpMethod: 2 {
        NO_INDICATION = 0 "no indication",
        CONNECTIONLESS = 1 "connectionless",
        CONNECTION_ORIENTED = 2 "connection oriented",
        BOTH = 3 "connectionless and connection oriented",
    }

    /// Whether the call may leave ISUP on its way.
    IsupPreference: 2 {
        PREFERRED = 0 "preferred all the way",
        NOT_REQUIRED = 1 "not required all the way",
        REQUIRED = 2 "required all the way",
    }

    /// Whether the call is charged.
    Charge: 2 {
        NO_INDICATION = 0 "no indication",
        NO_CHARGE = 1 "no charge",
        CHARGE = 2 "charge",
    }

    /// The state of the called line.
    CalledStatus: 2 {
        NO_INDICATION = 0 "no indication",
        FREE = 1 "subscriber free",
        CONNECT_WHEN_FREE = 2 "connect when free",
    }

    /// The kind of the called line.
    CalledCategory: 2 {
        NO_INDICATION = 0 "no indication",
        ORDINARY = 1 "ordinary subscriber",
        PAYPHONE = 2 "payphone",
    }
}

indicators! {
    /// The nature of connection indicators.
    NatureOfConnection: 1 {
        /// Satellite circuits so far.
        satellites: Satellites = 0x03,
        /// Whether a continuity message will follow.
        continuity_check: ContinuityCheck = 0x0c,
        /// An outgoing echo control device is included.
        echo_control: bool = 0x10,
    }

    /// The forward call indicators.
    ForwardIndicators: 2 {
        /// The call is to be treated as an international one.
        international: bool = 0x0001,
        /// The end-to-end methods available.
        end_to_end_method: EndToEndMethod = 0x0006,
        /// The call has met a system other than No. 7.
        interworking: bool = 0x0008,
        /// End-to-end information is available.
        end_to_end_information: bool = 0x0010,
        /// ISUP has been used all the way.
        isup_all_the_way: bool = 0x0020,
        /// Whether the call may leave ISUP.
        isup_preference: IsupPreference = 0x00c0,
        /// The caller's access is ISDN.
        isdn_access: bool = 0x0100,
        /// The SCCP services available.
        sccp_method: SccpMethod = 0x0600,
    }

    /// The backward call indicators.
    BackwardIndicators: 2 {
        /// Whether the call is charged.
        charge: Charge = 0x0003,
        /// The state of the called line.
        called_status: CalledStatus = 0x000c,
        /// The kind of the called line.
        called_category: CalledCategory = 0x0030,
        /// The end-to-end methods available.
        end_to_end_method: EndToEndMethod = 0x00c0,
        /// The call has met a system other than No. 7.
        interworking: bool = 0x0100,
        /// End-to-end information is available.
        end_to_end_information: bool = 0x0200,
        /// ISUP has been used all the way.
        isup_all_the_way: bool = 0x0400,
        /// Holding of the connection is requested.
        holding: bool = 0x0800,
        /// The called party's access is ISDN.
        isdn_access: bool = 0x1000,
        /// An incoming echo control device is included.
        echo_control: bool = 0x2000,
        /// The SCCP services available.
        sccp_method: SccpMethod = 0xc000,
    }
}

impl ContinuityCheck {
    /// Whether a continuity message will follow.
    pub const fn is_under_way(self) -> bool {
        matches!(self, Self::THIS_CIRCUIT | Self::PREVIOUS_CIRCUIT)
    }
}

impl Satellites {
    /// The count after one more satellite circuit. It stops at two.
    pub fn and_one_more(self) -> Self {
        Self(self.0.saturating_add(1)).min(Self::TWO)
    }
}
