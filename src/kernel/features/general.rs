//! The words that concern the whole kernel.

use core::fmt;

use super::{
    adc,
    hats::{self, Hat},
};
use crate::kernel::{
    Error,
    service::{AllWords, Feature, Service, words},
    settings::{
        Arbiter, Cause,
        values::{named, switch},
    },
};

words! {
    hat: &'static Hat, hats::named, Cause::NoneOf(hats::list);
    app: App = App::Demo, |text| named(text, &App::NAMES), "demo, terminal, status, ldr, logo, testcard or pad";
    lock: bool = false, switch, "on or off";
}

/// What the standard kernel shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum App {
    /// A greeting, a counter and a scroller.
    Demo,
    /// Nothing, until a command draws.
    Terminal,
    /// The board's health and its fan.
    Status,
    /// A light sensor on the MCP3008.
    Ldr,
    /// The project's logo.
    Logo,
    /// A picture that shows which setting is wrong.
    TestCard,
    /// The layer, and what each key does in it.
    Pad,
}

impl App {
    pub(in crate::kernel) const NAMES: [(&str, Self); 7] = [
        ("demo", Self::Demo),
        ("terminal", Self::Terminal),
        ("status", Self::Status),
        ("ldr", Self::Ldr),
        ("logo", Self::Logo),
        ("testcard", Self::TestCard),
        ("pad", Self::Pad),
    ];

    pub(in crate::kernel) const fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

impl fmt::Display for App {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Config {
    pub hat: Option<&'static str>,
    pub app: App,
    pub is_locked: bool,
}

#[derive(Default)]
pub struct General;

impl Feature for General {
    type Words = Words;
    type Config = Config;

    const ONLY_IN_CMDLINE: &[&str] = &["lock"];

    fn needs_i2c(words: &Words) -> bool {
        words.app() == App::Status
    }

    fn resolve(words: &Words, _: &dyn AllWords, _: &mut Arbiter<'_>) -> Config {
        Config { hat: words.hat.map(|hat| hat.name), app: words.app(), is_locked: words.lock() }
    }

    fn settle(config: &mut Config, arbiter: &mut Arbiter<'_>) {
        if config.app == App::Ldr && !arbiter.owners.has_a_pin(adc::OWNER) {
            arbiter.refuse("app", Cause::Because("ldr needs oled.adc, the MCP3008's chip select"));
            config.app = App::Demo;
        }
    }

    fn allows_change(old: &Config, new: &Config) -> Result<(), Error> {
        let refusal = Error::Other("oled.lock counts only in cmdline.txt");
        if old.is_locked == new.is_locked { Ok(()) } else { Err(refusal) }
    }
}

impl Service for General {}
