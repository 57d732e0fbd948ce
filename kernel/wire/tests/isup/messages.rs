//! Whole messages: layouts, format errors and editing.

use tandem_wire::isup::{
    CallingNumber, EmitError, HopCounter, Message, MessageCompatibility, MessageType,
    ParameterCode, ParseError, Profile,
};
use tandem_wire::terms::{
    Bearer, CalledNumber, Category, Cic, ForwardIndicators, NatureOfAddress, NatureOfConnection,
    PartyNumber,
};

use super::{octets, parse, samples};

const IAM: &str = "ff0f 01 00 2000 0a 03 0206 04 8310 2103 0a 03 0413 54 00";

#[test]
fn every_sample_is_written_as_it_was_read() {
    for sample in samples() {
        let message = parse(sample);
        assert_eq!(message.emit().unwrap(), octets(sample));
        for (code, contents) in message.parameters() {
            assert_eq!(
                code.rewrite_contents(contents).as_deref(),
                Some(contents),
                "{code}"
            );
        }
    }
}

#[test]
fn the_samples_have_every_message_and_every_parameter() {
    let messages: Vec<_> = samples().map(parse).collect();
    for kind in (0..=255)
        .map(MessageType)
        .filter(|kind| kind.name().is_some())
    {
        assert!(
            messages.iter().any(|message| message.kind() == kind),
            "{kind}"
        );
    }
    for code in (0..=255)
        .map(ParameterCode)
        .filter(|code| code.name().is_some())
    {
        assert!(messages.iter().any(|message| message.has(code)), "{code}");
    }
}

#[test]
fn parameters_find_their_places_in_whatever_order_they_are_set() {
    let calling = PartyNumber::new(NatureOfAddress::INTERNATIONAL, "45".parse().unwrap());
    let message = Message::new(Cic::MAX, MessageType::IAM)
        .with(&CallingNumber(calling))
        .with(&Bearer::AUDIO)
        .with(&CalledNumber::new(
            NatureOfAddress::NATIONAL,
            "123".parse().unwrap(),
        ))
        .with(&NatureOfConnection::default())
        .with(&Category::ORDINARY)
        .with(&ForwardIndicators {
            isup_all_the_way: true,
            ..Default::default()
        });
    assert_eq!(message.emit().unwrap(), octets(IAM));
    assert_eq!(message, parse(IAM));
}

#[test]
fn editing_keeps_the_order_of_the_optional_parameters() {
    let mut message = parse("0100 09 01 f0 01 aa 3d 01 1f f1 01 bb f1 01 cc 00");
    message.set_raw(ParameterCode(0xf0), &[1, 2, 3]);
    message.set(&HopCounter(5));
    message.push(&HopCounter(6));
    let edited = "0100 09 01 f0 03 010203 3d 01 05 f1 01 bb f1 01 cc 3d 01 06 00";
    assert_eq!(message.emit().unwrap(), octets(edited));
    assert!(
        message
            .all::<HopCounter>()
            .eq([HopCounter(5), HopCounter(6)])
    );
    assert!(message.remove(ParameterCode(0xf1)));
    assert!(!message.remove(ParameterCode(0xf1)));
    message.retain(|_, contents| contents.len() > 1);
    assert_eq!(
        message.emit().unwrap(),
        octets("0100 09 01 f0 03 010203 00")
    );
}

#[test]
fn the_format_errors_of_q767_are_found() {
    use MessageType as M;
    for (text, error) in [
        ("0100", ParseError::NoHeader),
        ("0100 06 16", ParseError::TooShort(M::ACM)),
        ("0100 06 1614", ParseError::TooShort(M::ACM)),
        ("0100 0c 02", ParseError::TooShort(M::REL)),
        ("0100 28", ParseError::TooShort(M::PAM)),
        ("0100 0c 0500 02 8090", ParseError::Pointer(M::REL)),
        ("0100 0c 0000 02 8090", ParseError::Pointer(M::REL)),
        ("0100 0c 0204 02 8090", ParseError::Pointer(M::REL)),
        (
            "0100 0c 0200 03 8090",
            ParseError::Length(M::REL, ParameterCode::CAUSE),
        ),
        (
            "0100 09 01 3d 03 1f 00",
            ParseError::Length(M::ANM, ParameterCode::HOP_COUNTER),
        ),
        (
            "0100 09 01 3d",
            ParseError::Length(M::ANM, ParameterCode::HOP_COUNTER),
        ),
    ] {
        assert_eq!(Message::parse(&octets(text)), Err(error), "{text}");
    }
}

#[test]
fn harmless_departures_are_read_and_not_passed_on() {
    for (text, clean) in [
        ("01f0 12", "0100 12"),
        ("0100 12 0000", "0100 12"),
        ("0100 09 01 3d 01 1f", "0100 09 01 3d 01 1f 00"),
        ("0100 09 01 00", "0100 09 00"),
        (
            "0100 0c 0601 27 01 01 00 02 8090",
            "0100 0c 0204 02 8090 27 01 01 00",
        ),
    ] {
        let mut message = parse(text);
        message.set_cic(message.cic());
        assert_eq!(message.emit().unwrap(), octets(clean));
    }
    assert_eq!(
        parse("0100 09 01 00").emit().unwrap(),
        octets("0100 09 01 00")
    );
}

#[test]
fn a_message_that_cannot_be_sent_says_why() {
    use {MessageType as M, ParameterCode as P};
    let edited = |text, code, contents: &[u8]| {
        let mut message = parse(text);
        message.set_raw(code, contents);
        message
    };
    for (message, error) in [
        (
            Message::new(Cic::MAX, M::REL),
            EmitError::Missing(M::REL, P::CAUSE),
        ),
        (
            edited(IAM, P::BEARER, &[]),
            EmitError::Length(M::IAM, P::BEARER),
        ),
        (
            edited("0100 12", P::CAUSE, &[1]),
            EmitError::NoPlace(M::RSC, P::CAUSE),
        ),
        (
            edited("0100 09 00", P::SCF_ID, &[0; 256]),
            EmitError::TooLong(M::ANM),
        ),
        (
            edited(IAM, P::SCF_ID, &[0; 246]),
            EmitError::TooLong(M::IAM),
        ),
    ] {
        assert_eq!(message.emit(), Err(error));
        assert_eq!(message.fits(), !matches!(error, EmitError::TooLong(_)));
    }
    assert_eq!(edited(IAM, P::SCF_ID, &[0; 245]).emit().unwrap().len(), 268);
}

#[test]
fn an_unknown_message_keeps_its_octets_and_shows_its_instructions() {
    for (text, instructed) in [
        ("0100 f0", false),
        ("0100 f0 ff0102", false),
        ("0100 f0 01 38 01 82 00", true),
        ("0100 f0 02 ff 38 01 82", true),
    ] {
        let message = parse(text);
        assert_eq!(message.emit().unwrap(), octets(text));
        let release = message
            .get()
            .map(|told: MessageCompatibility| told.release_call);
        assert_eq!(release, instructed.then_some(true));
    }
}

#[test]
fn a_pass_along_message_holds_another() {
    let inner = parse("0100 28 03 0100 00").passed_along();
    assert_eq!(inner, Some(Ok(parse("0100 03 0100 00"))));
    assert_eq!(parse("0100 31 03 0100 00").passed_along(), None);
}

#[test]
fn each_profile_has_its_own_messages() {
    let lacking = |profile: Profile| {
        let named = (0..=255)
            .map(MessageType)
            .filter(|kind| kind.name().is_some());
        let lacking = named.filter(|&kind| !profile.has_message(kind));
        lacking
            .map(|kind| kind.to_string())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let since_1992 = "NRM FAC UPT UPA IDR IRS SGM LOP APM PRI SDM";
    let not_used = "INR INF CMR CMC CMRJ FAR FAA FRJ LPA DRS PAM CQM CQR USR UCIC CFN OLM CRG";
    assert_eq!(lacking(Profile::EtsiV3), "CMR CMC CMRJ DRS SDM");
    assert_eq!(lacking(Profile::BlueBook), since_1992);
    assert_eq!(lacking(Profile::Q767), format!("{not_used} {since_1992}"));
}

#[test]
fn q767_has_the_parameters_of_its_annex_c() {
    for (kind, codes) in [
        (MessageType::IAM, "02 03 04 06 07 08 09 0a 1a 1d 20"),
        (MessageType::ACM, "03 11 12 20 29 2a"),
        (MessageType::CON, "03 11 20 21 2a"),
        (MessageType::CPG, "03 11 20 24 29"),
        (MessageType::ANM, "03 11 20 21"),
        (MessageType::REL, "12 20 27"),
        (MessageType::RLC, ""),
        (MessageType::SUS, "22"),
    ] {
        let allowed =
            (0..=255).filter(|&code| Profile::Q767.has_parameter(kind, ParameterCode(code)));
        assert_eq!(allowed.collect::<Vec<u8>>(), octets(codes), "{kind}");
    }
}
