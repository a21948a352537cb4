//! Makes from the list of features all that must go through each of them.

macro_rules! features {
    ($($name:ident: $kind:path { $($(#[$doc:meta])* $field:ident: $type:ty = $value:expr,)* })*) => {
        use core::any::{Any, TypeId};

        use $crate::{
            board::owners::{Owners, SharedBus},
            kernel::{
                Error, Outcome,
                service::{hardware::{Hardware, Transport}, *},
                settings::{Arbiter, Cause, Report},
                text::Print,
            },
        };

        #[derive(Default)]
        pub struct Features {
            $(pub $name: $kind,)*
        }

        /// What the words ask for, before defaults and checks across settings.
        #[derive(Clone, Copy, Default)]
        pub struct Requested {
            $(pub $name: <$kind as Feature>::Words,)*
        }

        /// What has come of them.
        #[derive(Clone, Copy)]
        pub struct Configs {
            $(pub $name: <$kind as Feature>::Config,)*
            pub owners: Owners,
        }

        /// The settings in force. No two of them use the same pin.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Settings {
            $($($(#[$doc])* pub $field: $type,)*)*
        }

        impl Features {
            pub fn services(&mut self) -> impl Iterator<Item = &mut dyn Service> {
                [$(&mut self.$name as &mut dyn Service),*].into_iter()
            }

            /// Those whose own settings have not changed hear nothing. `old` is `None` at boot.
            pub fn configure(&mut self, old: Option<&Configs>, new: &Configs, io: &mut Io<'_>) {
                $(let $name = old.is_none_or(|old| old.$name != new.$name);)*
                $(if $name { self.$name.release(&new.$name, io) })*
                io.pins().assign(&new.owners);
                $(if $name { self.$name.configure(new.$name, io) })*
            }

            pub fn usages() -> impl Iterator<Item = Usage> {
                let tables = [$(&<$kind>::COMMANDS as &dyn CommandTable),*];
                tables.into_iter().flat_map(|table| (0..).map_while(|place| table.usage(place)))
            }

            /// `None` if no feature has this command.
            pub fn check(name: &str, rest: &str, in_force: &InForce<'_>) -> Option<Outcome> {
                None$(.or_else(|| Some(find(<$kind>::COMMANDS, name)?.check(rest, in_force))))*
            }

            /// For a line that has passed the check.
            pub fn run(&mut self, name: &str, rest: &str, io: &mut Io<'_>) -> Option<Outcome> {
                None$(.or_else(|| Some(find(<$kind>::COMMANDS, name)?.run(&mut self.$name, io, rest))))*
            }
        }

        impl Requested {
            pub const NAMES: &[&[&str]] = &[$(<<$kind as Feature>::Words>::NAMES),*];
            pub const ONLY_IN_CMDLINE: &[&[&str]] = &[$(<$kind>::ONLY_IN_CMDLINE),*];

            pub fn take_word(&mut self, name: &str, value: &str) -> Result<(), Cause> {
                None$(.or_else(|| self.$name.take(name, value)))*.unwrap_or_else(|| Err(Self::unknown(name)))
            }

            /// Takes from `defaults` whatever is not asked for here.
            pub fn or(self, defaults: &Self) -> Self {
                Self { $($name: self.$name.or(&defaults.$name),)* }
            }

            /// Forgets whatever `other` has a word for.
            pub fn without(self, other: &Self) -> Self {
                Self { $($name: self.$name.without(&other.$name),)* }
            }

            /// Gives out the pins that `owners` has left.
            pub fn arbitrate(&self, mut owners: Owners, report: &mut Report<'_>) -> Configs {
                if $(<$kind>::needs_i2c(&self.$name))||* {
                    let _otherwise_its_users_say_so = owners.share(SharedBus::I2c);
                }
                let arbiter = &mut Arbiter::new(owners, report);
                $(let mut $name = <$kind>::resolve(&self.$name, self, arbiter);)*
                $(<$kind>::settle(&mut $name, arbiter);)*
                Configs { $($name,)* owners: arbiter.owners }
            }
        }

        impl AllWords for Requested {
            fn find(&self, kind: TypeId) -> Option<&dyn Any> {
                [$(&self.$name as &dyn Any),*].into_iter().find(|&words| words.type_id() == kind)
            }
        }

        impl Configs {
            pub fn allow_change_to(&self, new: &Self) -> Result<(), Error> {
                Ok(())$(.and(<$kind>::allows_change(&self.$name, &new.$name)))*
            }

            pub fn keep_open(&self, transport: Transport) -> bool {
                $(<$kind>::keeps_open(&self.$name, transport))&&*
            }

            pub fn print_wiring(&self, out: &mut dyn Print) {
                $(<$kind>::wiring(&self.$name, out);)*
            }

            pub fn after_a_crash(&self, hardware: &mut dyn Hardware) {
                $(<$kind>::after_a_crash(&self.$name, hardware);)*
            }

            #[expect(unused_variables, reason = "not every feature has public fields")]
            pub fn settings(&self) -> Settings {
                let Self { $($name,)* .. } = *self;
                Settings { $($($field: $value,)*)* }
            }
        }
    };
}

pub(super) use features;
