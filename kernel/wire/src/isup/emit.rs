//! A message to octets (Q.763 1.4 to 1.8).

use super::layout::Tail;
use super::{Message, MessageType, ParameterCode};

/// Why a message cannot be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EmitError {
    /// A mandatory parameter is not set.
    #[error("{0} lacks its mandatory parameter `{1}`")]
    Missing(MessageType, ParameterCode),
    /// A parameter of the fixed part has the wrong length.
    #[error("parameter `{1}` has the wrong length for {0}")]
    Length(MessageType, ParameterCode),
    /// The message has no optional part to carry a parameter in.
    #[error("{0} has no place for parameter `{1}`")]
    NoPlace(MessageType, ParameterCode),
    /// The message exceeds the signalling information field, or a pointer or length its octet.
    #[error("{0} does not fit in a signalling information field of 272 octets")]
    TooLong(MessageType),
}

impl Message {
    /// The most octets in a message: a signalling information field less its routing label.
    pub const MAX_LEN: usize = 272 - 4;

    /// The octets of the message, from the circuit identification code on.
    pub fn emit(&self) -> Result<Vec<u8>, EmitError> {
        let mut octets = Vec::with_capacity(64);
        let [low, high] = self.cic().get().to_le_bytes();
        octets.extend_from_slice(&[low, high, self.kind().0]);
        self.emit_parts(&mut octets)?;
        if octets.len() > Self::MAX_LEN {
            return Err(EmitError::TooLong(self.kind()));
        }
        Ok(octets)
    }

    /// Whether the message is short enough to be sent.
    pub fn fits(&self) -> bool {
        // Each parameter costs at most two octets beside its contents, and the rest at most five.
        let most = self
            .parameters()
            .map(|(_, contents)| contents.len() + 2)
            .sum::<usize>()
            + 5;
        let surely = most <= u8::MAX.into() && self.body().is_none();
        surely || !matches!(self.emit(), Err(EmitError::TooLong(_)))
    }

    /// Appends all that follows the message type.
    pub(super) fn emit_parts(&self, out: &mut Vec<u8>) -> Result<(), EmitError> {
        if let Some(body) = self.body() {
            out.extend_from_slice(body);
            return Ok(());
        }
        let kind = self.kind();
        let layout = kind.layout();
        let octet = |value: usize| u8::try_from(value).map_err(|_| EmitError::TooLong(kind));
        let mut parameters = self.parameters();
        let mut mandatory = |code| match parameters.next() {
            Some((found, contents)) if found == code => Ok(contents),
            _ => Err(EmitError::Missing(kind, code)),
        };

        for &(code, length) in layout.fixed {
            let contents = mandatory(code)?;
            if contents.len() != length {
                return Err(EmitError::Length(kind, code));
            }
            out.extend_from_slice(contents);
        }

        let mut pointer = out.len();
        let optional = layout.tail == Tail::Optional;
        out.resize(pointer + layout.variable.len() + usize::from(optional), 0);
        for &code in layout.variable {
            let contents = mandatory(code)?;
            out[pointer] = octet(out.len() - pointer)?;
            out.push(octet(contents.len())?);
            out.extend_from_slice(contents);
            pointer += 1;
        }

        let optional_part = out.len();
        for (code, contents) in parameters {
            if !optional {
                return Err(EmitError::NoPlace(kind, code));
            }
            out.extend_from_slice(&[code.0, octet(contents.len())?]);
            out.extend_from_slice(contents);
        }
        if out.len() > optional_part || self.bare_end {
            out[pointer] = octet(optional_part - pointer)?;
            out.push(ParameterCode::END.0);
        }
        Ok(())
    }
}
