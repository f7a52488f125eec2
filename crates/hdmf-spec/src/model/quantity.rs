//! How many of a member there may be.

use std::fmt;

/// How many objects a member stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// Exactly this many, and at least one.
    Exactly(u64),
    /// `?` or `zero_or_one`; for an attribute, `required: false`.
    Optional,
    /// `*` or `zero_or_many`.
    Any,
    /// `+` or `one_or_many`.
    AtLeastOne,
}

impl Quantity {
    /// Exactly one, which is the default.
    pub const ONE: Self = Self::Exactly(1);

    pub(crate) fn parse(text: &str) -> Option<Self> {
        match text {
            "?" | "zero_or_one" => Some(Self::Optional),
            "*" | "zero_or_many" => Some(Self::Any),
            "+" | "one_or_many" => Some(Self::AtLeastOne),
            _ => match text.parse() {
                Ok(count @ 1..) => Some(Self::Exactly(count)),
                _ => None,
            },
        }
    }

    /// The sign that it is written as, unless it is written as a number.
    pub(crate) fn sign(self) -> Option<&'static str> {
        match self {
            Self::Exactly(_) => None,
            Self::Optional => Some("?"),
            Self::Any => Some("*"),
            Self::AtLeastOne => Some("+"),
        }
    }

    /// The fewest allowed.
    pub fn least(self) -> u64 {
        match self {
            Self::Exactly(count) => count,
            Self::Optional | Self::Any => 0,
            Self::AtLeastOne => 1,
        }
    }

    /// The most allowed, if there is a bound.
    pub fn most(self) -> Option<u64> {
        match self {
            Self::Exactly(count) => Some(count),
            Self::Optional => Some(1),
            Self::Any | Self::AtLeastOne => None,
        }
    }

    /// Whether there may be more than one.
    pub fn is_many(self) -> bool {
        self.most() != Some(1)
    }

    /// Whether `count` objects satisfy it.
    ///
    /// ```
    /// use hdmf_spec::Quantity;
    ///
    /// assert!(Quantity::AtLeastOne.allows(3));
    /// assert!(!Quantity::Optional.allows(2));
    /// ```
    pub fn allows(self, count: u64) -> bool {
        count >= self.least() && self.most().is_none_or(|most| count <= most)
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exactly(count) => write!(f, "exactly {count}"),
            Self::Optional => f.write_str("at most 1"),
            Self::Any => f.write_str("any number"),
            Self::AtLeastOne => f.write_str("at least 1"),
        }
    }
}
