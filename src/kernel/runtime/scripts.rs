//! Runs the keys' bindings, and the commands that a program asks for. Each of the two is a queue, in
//! which a command waits for the one before it.

use core::time::Duration;

use super::{kernel::Kernel, presses::Line};
use crate::kernel::{
    Failure, Key, Program,
    deadline::Deadline,
    services::{Press, Script, System},
    settings::{Role, bindings::first_command},
};

const LONG_PRESS: Duration = Duration::from_millis(500);
/// So that a flood cannot make a turn long.
const COMMANDS_PER_TURN: usize = 64;

impl<P: Program> Kernel<P> {
    pub(super) fn press_binding(&mut self, key: Key, system: &mut System<'_>) {
        let press = Press { key, is_down: true, at: system.now() };
        if self.services.bindings.get(Role::Long, key).is_empty() {
            self.queue(Role::On, press, system);
        } else {
            self.scripts.undecided.retain(|earlier| earlier.key != key);
            self.scripts.undecided.extend([press]);
        }
    }

    pub(super) fn release_binding(&mut self, key: Key, system: &mut System<'_>) {
        if let Some(place) = self.scripts.undecided.iter().position(|press| press.key == key) {
            let press = self.scripts.undecided.remove(place);
            self.queue(Role::On, press, system);
        }
        let presses = self.scripts.presses.iter_mut().map(|(_, press)| press);
        for press in presses.filter(|press| press.key == key) {
            press.is_down = false;
        }
    }

    fn queue(&mut self, role: Role, press: Press, system: &mut System<'_>) {
        // This one cannot wait for its turn.
        if self.services.bindings.get(role, press.key).trim().eq_ignore_ascii_case("stop") {
            if let Err(failure) = self.execute("stop", system) {
                system.warn(failure);
            }
        } else if self.scripts.presses.push_back((role, press)).is_err() {
            system.warn(format_args!(
                "key {} was dropped: too many wait for a macro to end",
                press.key
            ));
        }
    }

    pub(super) fn run_scripts(&mut self, system: &mut System<'_>) {
        // A release that is still to be told may have come in time.
        if self.services.keys.is_up_to_date()
            && let Some(&press) = self.scripts.undecided.first()
            && system.now() >= press.at + LONG_PRESS
        {
            self.scripts.undecided.remove(0);
            self.queue(Role::Long, press, system);
        }
        for script in Script::ALL {
            self.run_script(script, system);
        }
    }

    pub(super) fn run_script(&mut self, script: Script, system: &mut System<'_>) {
        for _ in 0..COMMANDS_PER_TURN {
            if !self.can_go_on(script) {
                return;
            }
            let (line, press) = match script {
                Script::Keys => (
                    self.next_of_a_binding(),
                    self.scripts.presses.front().map(|&(_, press)| press),
                ),
                Script::Program => (self.programs.requests.next_line(), None),
            };
            let Some(line) = line else { return };
            let outer =
                (system.script.replace(script), core::mem::replace(&mut system.press, press));
            let outcome = self.execute(&line, system);
            (system.script, system.press) = outer;
            outcome.unwrap_or_else(|failure| self.fail_script(script, failure, system));
        }
    }

    /// A binding is looked up when its turn comes, and so in the layer that those before it have left.
    fn next_of_a_binding(&mut self) -> Option<Line> {
        loop {
            let &(role, Press { key, .. }) = self.scripts.presses.front()?;
            let binding = || self.services.bindings.get(role, key).try_into().unwrap_or_default();
            let rest = self.scripts.rest.get_or_insert_with(binding);
            if let Some((command, others)) = first_command(rest) {
                let command = command.try_into().ok();
                let taken = rest.len() - others.len();
                rest.drain(..taken);
                return command;
            }
            self.scripts.end_the_binding();
        }
    }

    pub(super) fn fail_script(
        &mut self,
        script: Script,
        failure: Failure,
        system: &mut System<'_>,
    ) {
        match script {
            Script::Keys => {
                let name = self.scripts.end_the_binding();
                if let Some(name) = name {
                    system.announce(format_args!("warning: oled.{name}: {failure}"));
                }
            }
            Script::Program => self.programs.fail(failure, &mut self.services, system),
        }
    }

    fn can_go_on(&mut self, script: Script) -> bool {
        let has_work = match script {
            Script::Keys => self.scripts.a_macro_is_running(),
            Script::Program => !self.programs.requests.is_empty(),
        };
        has_work && !self.services.hold_up(script)
    }

    pub(super) fn deadline_of(&mut self, script: Script) -> Deadline {
        let undecided = self.scripts.undecided.first().filter(|_| script == Script::Keys);
        let long_press =
            undecided.map_or(Deadline::NEVER, |press| Deadline::after(press.at, LONG_PRESS));
        Deadline::at_once_if(self.can_go_on(script)).min(long_press)
    }
}
