//! How a feature declares its settings.

use core::any::{Any, TypeId};

use crate::kernel::settings::Cause;

/// What a feature's words ask for. [`words!`] makes one, and `()` is that of a feature with none.
pub trait WordSet: Any + Copy + Default {
    const NAMES: &[&str] = &[];

    /// `None` if it has no word of this name.
    fn take(&mut self, _name: &str, _value: &str) -> Option<Result<(), Cause>> {
        None
    }

    /// Takes from `defaults` whatever is not asked for here.
    fn or(self, _defaults: &Self) -> Self {
        self
    }

    /// Forgets whatever `other` has a word for.
    fn without(self, _other: &Self) -> Self {
        self
    }
}

impl WordSet for () {}

/// The words of every feature.
pub trait AllWords {
    fn find(&self, kind: TypeId) -> Option<&dyn Any>;
}

impl dyn AllWords + '_ {
    /// Those of one. If that is not in the list, nothing is asked of it.
    pub fn of<W: WordSet>(&self) -> W {
        let words = self.find(TypeId::of::<W>()).and_then(<dyn Any>::downcast_ref);
        words.copied().unwrap_or_default()
    }
}

/// Makes the struct `Words` from each `name: type = default, parser, the values that would do;`.
///
/// Its field `name` is what was asked for, if anything was. If there is a default, its method `name`
/// falls back on that.
macro_rules! words {
    ($($name:ident: $kind:ty $(= $default:expr)?, $parse:expr, $values:expr;)*) => {
        #[derive(Clone, Copy, Default)]
        pub struct Words {
            $(pub $name: Option<$kind>,)*
        }

        impl Words {
            $($(pub fn $name(&self) -> $kind {
                self.$name.unwrap_or($default)
            })?)*
        }

        impl $crate::kernel::service::WordSet for Words {
            const NAMES: &[&str] = &[$(stringify!($name)),*];

            fn take(
                &mut self,
                name: &str,
                value: &str,
            ) -> Option<Result<(), $crate::kernel::settings::Cause>> {
                $(if name.eq_ignore_ascii_case(stringify!($name)) {
                    let parse: fn(&str) -> Option<$kind> = $parse;
                    return Some(parse(value).map(|value| self.$name = Some(value)).ok_or($values.into()));
                })*
                None
            }

            fn or(self, defaults: &Self) -> Self {
                Self { $($name: self.$name.or(defaults.$name),)* }
            }

            fn without(self, other: &Self) -> Self {
                Self { $($name: self.$name.filter(|_| other.$name.is_none()),)* }
            }
        }
    };
}

pub(in crate::kernel) use words;
