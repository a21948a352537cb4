//! The schedule: take a command, do what is due, and say how long there is to sleep.

use core::{
    fmt::{self, Write},
    time::Duration,
};

use super::{
    Failure, Key,
    console::{self, Intake, Order, reports},
    keypad::Keypad,
    machine::Console,
    notice,
    state::Kernel,
    timer::Timer,
};

/// How long a complaint about the settings stays on the panel before the program starts.
const NOTICE_TIME: Duration = Duration::from_secs(4);
/// Longer than the slowest command: a frame and a repair on the slowest bus.
const WATCHDOG_SECONDS: u8 = 5;
const FEED_EVERY: Duration = Duration::from_secs(1);

/// A dead console is no reason to stop showing pictures, so its errors are dropped throughout.
pub struct Runtime<'a> {
    pub kernel: Kernel<'a>,
    intake: Intake<'a>,
    keypad: Keypad,
    next_feed: Timer,
    green_led_is_lit: bool,
    announced: Announced,
}

impl<'a> Runtime<'a> {
    pub fn new(kernel: Kernel<'a>) -> Self {
        Self {
            intake: Intake::new(kernel.machine.port()),
            kernel,
            keypad: Keypad::default(),
            green_led_is_lit: false,
            next_feed: Timer::NEVER,
            announced: Announced::default(),
        }
    }

    /// Shows the first picture, and prints the banner. `warnings` are lines about the settings.
    pub fn boot(&mut self, program: &'static str, warnings: &str) {
        self.feed_watchdog();
        let kernel = &mut self.kernel;
        let machine = kernel.machine;
        let mut warnings = heapless::String::<3072>::try_from(warnings).unwrap_or_default();
        for key in (0..Key::COUNT).map(Key::from_index) {
            if let Err(failure) = kernel
                .wishes
                .bindings
                .commands(key)
                .try_for_each(|line| console::check_binding(kernel, line))
            {
                let _cut_short = writeln!(warnings, "oled.on.{key}: {failure}");
            }
        }
        // Before the program starts, so that one which hangs there is not silent.
        let _ = reports::title(kernel, &mut Console(machine.port()));
        // The picture goes first, since the banner takes 30 ms to print.
        let mut early_output =
            HeldBack { text: heapless::String::new(), console: Console(machine.port()) };
        if warnings.is_empty() {
            kernel.stage.cue(program, Timer::NEVER);
            let outcome = kernel.stage.step(&mut early_output);
            kernel.present(outcome);
        } else {
            notice::show(kernel.screen.frame_mut(), &warnings);
            let _noted = kernel.screen.show();
            kernel.stage.cue(program, Timer::after(machine.now(), NOTICE_TIME));
        }
        kernel.first_picture = (machine.now(), kernel.screen.last_flush.bytes);
        kernel.start_the_hats_fan();

        let console = &mut Console(machine.port());
        let _ = reports::info(kernel, console);
        let _ = warnings.lines().try_for_each(|warning| writeln!(console, "warning: {warning}"));
        let _ = self.announced.catch_up(kernel, console);
        let _ = write!(console, "ready\n{}", early_output.text);
    }

    /// Does what there is to do. Returns when there will be more, unless input comes first.
    pub fn turn(&mut self) -> Timer {
        self.take_input();
        self.feed_watchdog();
        let kernel = &mut self.kernel;
        kernel.fan.borrow_mut().tend();

        let mut console = Console(kernel.machine.port());
        let unasked = &mut self.intake.editor.interrupt(&mut console);
        self.keypad.tend(kernel, unasked);
        if kernel.stage.next_step().is_due(kernel.machine.now()) {
            let outcome = kernel.stage.step(unasked);
            kernel.present(outcome);
        }
        kernel.screen.tend();
        let _ = self.announced.catch_up(kernel, unasked);

        let (is_lit, next_blink) = blink(kernel.screen.fault.is_none(), kernel.machine.now());
        if core::mem::replace(&mut self.green_led_is_lit, is_lit) != is_lit {
            kernel.machine.set_green_led(is_lit);
        }

        [
            self.next_feed,
            next_blink,
            self.intake.next_chore(),
            self.keypad.next_repeat(),
            kernel.fan.borrow().next_check(),
            kernel.stage.next_step(),
            kernel.screen.next_chore(),
        ]
        .into_iter()
        .fold(Timer::NEVER, Timer::min)
    }

    /// Takes input up to the end of one command.
    fn take_input(&mut self) {
        let Self { kernel, intake, keypad, .. } = self;
        let machine = kernel.machine;
        intake.take(machine.now(), kernel.settings.loader, &mut |order| {
            let console = &mut Console(machine.port());
            let outcome = match order {
                Order::Command(line) => console::execute(kernel, line, console),
                Order::Change(change) => console::show_change(kernel, change),
            };
            if let Some(key) = kernel.typed_key.take() {
                [true, false]
                    .into_iter()
                    .for_each(|down| keypad.change(kernel, key, down, console));
            }
            outcome
        });
        if core::mem::take(&mut kernel.wants_reboot) {
            machine.reboot();
        }
    }

    fn feed_watchdog(&mut self) {
        let machine = self.kernel.machine;
        if !self.kernel.settings.watchdog {
            self.next_feed = Timer::NEVER;
        } else if self.next_feed == Timer::NEVER || self.next_feed.is_due(machine.now()) {
            machine.feed_watchdog(WATCHDOG_SECONDS);
            self.next_feed = Timer::after(machine.now(), FEED_EVERY);
        }
    }
}

/// Whether the green LED is lit, and when that next changes: one short flash in two seconds while
/// all is well, and a slow blink while the panel does not answer.
fn blink(is_well: bool, now: Duration) -> (bool, Timer) {
    let (now, lit_ms, period_ms) = (now.as_millis() as u64, if is_well { 100 } else { 1000 }, 2000);
    let phase = now % period_ms;
    let is_lit = phase < lit_ms;
    (is_lit, Timer(Duration::from_millis(now - phase + if is_lit { lit_ms } else { period_ms })))
}

/// The trouble that the console has been told of. Each is said once, and so is its end.
#[derive(Default)]
struct Announced {
    missing_panel: bool,
    failure: Option<Failure>,
}

impl Announced {
    fn catch_up(&mut self, kernel: &Kernel<'_>, console: &mut dyn Write) -> fmt::Result {
        let fault = kernel.screen.fault;
        match (fault, core::mem::replace(&mut self.missing_panel, fault.is_some())) {
            (Some(fault), false) => reports::missing_panel(kernel.machine, fault, console)?,
            (None, true) => writeln!(console, "the panel answers again")?,
            _ => {}
        }
        if self.failure == kernel.failure {
            return Ok(());
        }
        self.failure.clone_from(&kernel.failure);
        match &self.failure {
            Some(failure) => writeln!(console, "warning: the program failed: {failure}"),
            None => writeln!(console, "the program runs again"),
        }
    }
}

/// Keeps what a program prints until after the banner. More than fits goes out at once.
struct HeldBack<'a> {
    text: heapless::String<256>,
    console: Console<'a>,
}

impl Write for HeldBack<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.text
            .write_str(text)
            .or_else(|_| write!(self.console, "{}{text}", core::mem::take(&mut self.text)))
    }
}
