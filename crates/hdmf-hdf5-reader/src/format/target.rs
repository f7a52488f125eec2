//! What a name in a group leads to.

use hdmf_build::Result;
use hdmf_build::backend::escape;

use super::fields::until_nul;
use super::image::Image;

const HAS_ORDER: u8 = 0x04;
const HAS_CLASS: u8 = 0x08;
const HAS_CHARSET: u8 = 0x10;

const HARD: u8 = 0;
const SOFT: u8 = 1;
const EXTERNAL: u8 = 64;

#[derive(Debug, Clone)]
pub(crate) enum Target {
    /// The address of an object's header.
    Object(u64),
    /// A path, which may start from the group.
    Soft(String),
    External {
        file: String,
        path: String,
    },
    UserDefined,
}

#[derive(Debug, Clone)]
pub(crate) struct NamedTarget {
    pub(crate) name: String,
    pub(crate) target: Target,
}

impl NamedTarget {
    /// Parses a link message.
    pub(super) fn parse(image: &Image, bytes: &[u8]) -> Result<Self> {
        let mut fields = image.fields(bytes, "a link");
        if fields.u8()? != 1 {
            return Err(fields.unknown_version());
        }
        let flags = fields.u8()?;
        let class = if flags & HAS_CLASS == 0 { HARD } else { fields.u8()? };
        if flags & HAS_ORDER != 0 {
            fields.skip(8)?;
        }
        if flags & HAS_CHARSET != 0 {
            fields.skip(1)?;
        }
        let name_bytes = fields.number(1 << (flags & 0b11))?;
        let name = escape(until_nul(fields.take(name_bytes as usize)?)).into_owned();
        if class == HARD {
            return Ok(Self { name, target: Target::Object(fields.address()?) });
        }

        let length = fields.u16()?;
        let mut value = image.fields(fields.take(length.into())?, "a link");
        let target = match class {
            SOFT => Target::Soft(escape(until_nul(value.rest())).into_owned()),
            EXTERNAL => {
                if value.u8()? != 0 {
                    return Err(value.unknown_version());
                }
                let file = escape(value.text(1)?).into_owned();
                Target::External { file, path: escape(value.text(1)?).into_owned() }
            }
            class if class > EXTERNAL => Target::UserDefined,
            _ => return Err(value.damaged("it is of no known kind")),
        };
        Ok(Self { name, target })
    }
}
