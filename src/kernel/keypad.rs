//! What a key does: the console is told, and then it goes to its binding and to the program.

use core::{fmt::Write, time::Duration};

use super::{
    Event, Key, Outcome, console, settings::App, stage::MAIN, state::Kernel, timer::Timer,
};

const FIRST_REPEAT: Duration = Duration::from_millis(500);
const REPEAT_EVERY: Duration = Duration::from_millis(100);
const BRIGHTNESS_STEP: u8 = 32;

/// The key that went down last, while it is held, and when it next repeats.
#[derive(Default)]
pub struct Keypad(Option<(Key, Timer)>);

impl Keypad {
    pub fn next_repeat(&self) -> Timer {
        self.0.map_or(Timer::NEVER, |(_, timer)| timer)
    }

    /// Deals with one change or one repeat, so that no key can starve the console.
    pub fn tend(&mut self, kernel: &mut Kernel<'_>, out: &mut dyn Write) {
        let now = kernel.machine.now();
        if let Some((key, down)) = kernel.machine.next_key() {
            self.change(kernel, key, down, out);
        } else if let Some((key, timer)) = self.0.as_mut().filter(|(_, timer)| timer.is_due(now)) {
            *timer = Timer::after(now, REPEAT_EVERY);
            pass_on(kernel, Event::Repeated(*key), out);
        }
    }

    pub fn change(&mut self, kernel: &mut Kernel<'_>, key: Key, down: bool, out: &mut dyn Write) {
        let _ = writeln!(out, "key {key} {}", if down { "down" } else { "up" });
        if !down {
            self.0.take_if(|(held, _)| *held == key);
            return pass_on(kernel, Event::Released(key), out);
        }
        self.0 = Some((key, Timer::after(kernel.machine.now(), FIRST_REPEAT)));
        // A copy, since a command may bind the key anew.
        let bindings = kernel.wishes.bindings.clone();
        pass_on(kernel, Event::Pressed(key), out);
        for command in bindings.commands(key) {
            if let Err(failure) = console::check_binding(kernel, command)
                .and_then(|()| console::execute(kernel, command, out))
            {
                let _ = writeln!(out, "warning: oled.on.{key}: {failure}");
                break;
            }
        }
    }
}

fn pass_on(kernel: &mut Kernel<'_>, event: Event<'_>, out: &mut dyn Write) {
    kernel.screen.wake();
    if kernel.stage.under_way().is_some() {
        let outcome = kernel.stage.deliver(event, out);
        // A failure stays on the panel until the program's own next step has mended it.
        if outcome.is_err() || kernel.failure.is_none() || kernel.stage.next_step() == Timer::NEVER
        {
            kernel.present(outcome);
        }
    }
    // Keys that nobody has a use for.
    if kernel.wishes.bindings.is_empty() && kernel.stage.running() != Some(MAIN) {
        let _noted = navigate(kernel, event, out);
    }
}

fn navigate(kernel: &mut Kernel<'_>, event: Event<'_>, out: &mut dyn Write) -> Outcome {
    let contrast = kernel.settings.contrast;
    match event {
        Event::Pressed(Key::Up) | Event::Repeated(Key::Up) => {
            kernel.set_contrast(contrast.saturating_add(BRIGHTNESS_STEP))
        }
        // Some glass is quite dark at 0.
        Event::Pressed(Key::Down) | Event::Repeated(Key::Down) => {
            kernel.set_contrast(contrast.saturating_sub(BRIGHTNESS_STEP).max(1))
        }
        Event::Pressed(key @ (Key::Left | Key::Right)) => {
            let count = App::NAMES.len();
            let present = App::NAMES
                .iter()
                .position(|(name, _)| Some(*name) == kernel.stage.running())
                .unwrap_or(App::Terminal as usize);
            let step = if key == Key::Right { 1 } else { count - 1 };
            let apps = (1..=count).map(|steps| App::NAMES[(present + steps * step) % count].1);
            // A blank screen would look like a fault, and an app that cannot start is passed over.
            apps.filter(|&app| app != App::Terminal)
                .any(|app| kernel.start_program(app.name(), out).is_ok());
            Ok(())
        }
        _ => Ok(()),
    }
}
