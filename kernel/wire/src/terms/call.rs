//! What kind of call it is and what happens to it (Q.763 3.11, 3.15, 3.21, 3.52 and 3.54).

use super::Digits;
use super::define::{code_points, records};

code_points! {
    /// The calling party's category.
    Category: 8 {
        UNKNOWN = 0 "unknown at this time",
        OPERATOR_FRENCH = 1 "operator, French",
        OPERATOR_ENGLISH = 2 "operator, English",
        OPERATOR_GERMAN = 3 "operator, German",
        OPERATOR_RUSSIAN = 4 "operator, Russian",
        OPERATOR_SPANISH = 5 "operator, Spanish",
        OPERATOR_AGREED_1 = 6 "operator, first agreed language",
        OPERATOR_AGREED_2 = 7 "operator, second agreed language",
        OPERATOR_AGREED_3 = 8 "operator, third agreed language",
        NATIONAL_OPERATOR = 9 "national operator",
        ORDINARY = 10 "ordinary subscriber",
        PRIORITY = 11 "subscriber with priority",
        DATA = 12 "data call",
        TEST = 13 "test call",
        PAYPHONE = 15 "payphone",
    }

    /// The kind of connection that a call needs: its transmission medium requirement.
    Bearer: 8 {
        SPEECH = 0 "speech",
        UNRESTRICTED_64 = 2 "64 kbit/s unrestricted",
        AUDIO = 3 "3.1 kHz audio",
        ALTERNATE_SPEECH = 4 "alternate speech and 64 kbit/s unrestricted",
        ALTERNATE_UNRESTRICTED = 5 "alternate 64 kbit/s unrestricted and speech",
        PREFERRED_64 = 6 "64 kbit/s preferred",
        UNRESTRICTED_2X64 = 7 "2 x 64 kbit/s unrestricted",
        UNRESTRICTED_384 = 8 "384 kbit/s unrestricted",
        UNRESTRICTED_1536 = 9 "1536 kbit/s unrestricted",
        UNRESTRICTED_1920 = 10 "1920 kbit/s unrestricted",
    }

    /// What a call progress message reports.
    ProgressEvent: 7 {
        ALERTING = 1 "alerting",
        PROGRESS = 2 "progress",
        IN_BAND = 3 "in-band information available",
        FORWARDED_ON_BUSY = 4 "call forwarded on busy",
        FORWARDED_ON_NO_REPLY = 5 "call forwarded on no reply",
        FORWARDED_UNCONDITIONAL = 6 "call forwarded unconditional",
    }

    /// Who suspends or resumes a call.
    Initiator: 1 {
        USER = 0 "ISDN subscriber",
        NETWORK = 1 "network",
    }

    /// The operator service that a call is for, with the codes of ND1006 2.4.28.
    OperatorService: 8 {
        OVERRIDE = 1 "operator override",
        SERVICE_INTERCEPTION = 2 "service interception",
        CHANGED_NUMBER_INTERCEPTION = 3 "changed number interception",
        NIGHT_INTERCEPTION = 4 "PBX night interception",
        TRUNK_SUBSCRIBER = 5 "trunk subscriber",
        EMERGENCY_TRUNK_SUBSCRIBER = 6 "emergency trunk subscriber",
        FIRE_TELEPHONE = 7 "fire telephone",
        DISTANT_ASSISTANCE = 8 "distant operator assistance",
        DISTANT_ENQUIRY = 9 "distant enquiry",
        DISTANT_DIRECTORY_ENQUIRY = 10 "distant directory enquiry",
    }
}

records! {
    /// The interlock code of a closed user group.
    #[derive(Copy)]
    ClosedUserGroup {
        /// Four digits that name the network which administers the group.
        network: Digits,
        /// The group's number in that network.
        code: u16,
    }
}

impl Bearer {
    /// Whether tones mean anything to the caller.
    pub const fn is_audible(self) -> bool {
        matches!(
            self,
            Self::SPEECH | Self::AUDIO | Self::ALTERNATE_SPEECH | Self::PREFERRED_64
        )
    }
}
