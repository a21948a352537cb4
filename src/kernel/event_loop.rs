//! The standard kernel: start, then take commands and do what is due, asleep in between.

use core::{fmt::Write, time::Duration};

use super::{
    Error,
    apps::{Running, Surroundings},
    commands,
    console::{Command, LineEditor},
    crash,
    fan::Fan,
    notice::Notice,
    reports,
    screen::Screen,
    settings::{App, Settings},
    wiring,
};
use crate::{
    arch::time::{self, Instant},
    board::{Board, Output, Spi, firmware::CommandLine, uart, watchdog},
    devices::mcp3008::{self, Mcp3008},
};

/// How long a complaint about the settings stays on the panel before the app starts.
const NOTICE_TIME: Duration = Duration::from_secs(4);
/// Longer than the slowest command: a frame and a repair on the slowest bus.
const WATCHDOG_SECONDS: u8 = 5;
const FEED_EVERY: Duration = Duration::from_secs(1);
/// Input taken before the timers get their turn, so that a flood cannot starve the fan.
const BYTES_PER_TURN: usize = 256;

pub(super) struct Kernel {
    pub board: Board,
    pub settings: Settings,
    pub screen: Screen,
    /// The app, until a drawing command stops it.
    pub app: Option<Running>,
    pub fan: Option<Fan>,
    pub adc: Option<Mcp3008<Spi>>,
    pub led: Option<Output>,
    /// `None` while the LED's pin is released.
    pub led_lit: Option<bool>,
    /// The time from kernel entry to the first picture, and its bytes.
    pub first_picture: (Duration, u64),
    /// Whether the console has been told that the panel does not answer.
    fault_announced: bool,
    next_feed: Instant,
}

/// The standard kernel: apps, console and all. Pass it to [`entry!`](crate::entry).
pub fn run(mut board: Board) -> Result<(), Error> {
    let command_line = CommandLine::read();
    let mut problems = 0;
    let settings = wiring::read_settings(&command_line, &mut |_| problems += 1);
    let led = settings.led.map(|pin| board.output(pin, false)).transpose()?;
    let screen = Screen::new(wiring::connect(&mut board, &settings)?, &settings);
    let adc = settings.adc.map(|select| board.spi(select, mcp3008::CLOCK_HZ)).transpose()?;
    let mut kernel = Kernel {
        board,
        settings,
        screen,
        app: None,
        fan: None,
        adc: adc.map(Mcp3008::new),
        led_lit: led.is_some().then_some(false),
        led,
        first_picture: (Duration::ZERO, 0),
        fault_announced: false,
        next_feed: if settings.watchdog { Instant::now() } else { Instant::NEVER },
    };

    // The picture goes first: the banner takes 30 ms to print.
    let mut early_output = heapless::String::<64>::new();
    kernel.choose_app(settings.app)?;
    if problems == 0 {
        kernel.step_app(&mut early_output);
    } else {
        let mut notice = Notice::new(kernel.screen.frame_mut());
        wiring::read_settings(&command_line, &mut |problem| {
            let _full = writeln!(notice, "{problem}");
        });
        kernel.app.iter_mut().for_each(|app| app.postpone(NOTICE_TIME));
    }
    let _noted = kernel.screen.flush();
    kernel.first_picture = (kernel.board.uptime(), kernel.screen.last_flush.bytes);

    // A dead console is no reason to stop showing pictures, so its errors are dropped throughout.
    let console = &mut kernel.board.console();
    let _ = reports::info(&kernel, console);
    wiring::read_settings(&command_line, &mut |problem| {
        let _ = writeln!(console, "warning: {problem}");
    });
    kernel.announce_fault(console);
    let _ = write!(console, "ready\n{early_output}");
    kernel.serve()
}

impl Kernel {
    fn serve(&mut self) -> ! {
        let mut editor = LineEditor::new();
        loop {
            self.take_input(&mut editor);
            self.do_what_is_due(&mut editor);
            let app = self.app.as_ref().map_or(Instant::NEVER, Running::next_step);
            let fan = self.fan.as_ref().map_or(Instant::NEVER, |fan| fan.next_check);
            let next = self.screen.next_chore().min(self.next_feed).min(app).min(fan);
            time::sleep_until(next, uart::has_input);
        }
    }

    /// Takes input up to the end of one command.
    fn take_input(&mut self, editor: &mut LineEditor) {
        let console = &mut self.board.console();
        for received in core::iter::from_fn(uart::receive).take(BYTES_PER_TURN) {
            let Some(line) = editor.feed(received, console) else { continue };
            let _ = match line.and_then(Command::parse) {
                Err(rejection) => writeln!(console, "error: {rejection}"),
                Ok(command) => match commands::execute(self, command, console) {
                    Ok(()) => writeln!(console, "ok"),
                    Err(error) => writeln!(console, "error: {error}"),
                },
            };
            return;
        }
    }

    fn do_what_is_due(&mut self, editor: &mut LineEditor) {
        if self.next_feed.has_passed() {
            crash::note_watchdog_armed();
            watchdog::feed(WATCHDOG_SECONDS);
            self.next_feed = Instant::now() + FEED_EVERY;
        }
        if let Some(fan) = self.fan.as_mut().filter(|fan| fan.next_check.has_passed()) {
            // A missing fan shows on the status screen and in `info`.
            let _ = fan.check(&self.board);
        }
        let mut console = self.board.console();
        let mut output = editor.interrupt(&mut console);
        if self.app.as_ref().is_some_and(|app| app.next_step().has_passed()) {
            self.step_app(&mut output);
            let _noted = self.screen.flush();
        }
        self.screen.tend();
        self.announce_fault(&mut output);
    }

    /// Makes `app` the running one, with its first step due. If it cannot run, nothing changes.
    pub fn choose_app(&mut self, app: App) -> Result<(), Error> {
        if app == App::Ldr {
            self.adc()?;
        }
        if app == App::Status && self.fan.is_none() {
            // The monitor works without a fan, and says so.
            if let Ok(mut fan) = Fan::new(&mut self.board, &self.settings) {
                let _ = fan.check(&self.board);
                self.fan = Some(fan);
            }
        }
        self.screen.terminal.home();
        self.app = Some(Running::new(app));
        Ok(())
    }

    /// Draws the running app's next picture.
    pub fn step_app(&mut self, console: &mut dyn Write) {
        if let Some(app) = &mut self.app {
            let surroundings = Surroundings {
                board: &self.board,
                font: self.settings.font,
                fan_percent: self.fan.as_ref().and_then(Fan::percent),
                adc: self.adc.as_mut(),
                console,
            };
            app.step(self.screen.frame_mut(), surroundings);
        }
    }

    pub fn adc(&mut self) -> Result<&mut Mcp3008<Spi>, Error> {
        self.adc.as_mut().ok_or(Error::Other("no ADC: set oled.adc to the MCP3008's chip select"))
    }

    /// Says so, once, when the panel stops answering or comes back.
    fn announce_fault(&mut self, console: &mut dyn Write) {
        let fault = self.screen.fault;
        let _ = match (fault, core::mem::replace(&mut self.fault_announced, fault.is_some())) {
            (Some(fault), false) => reports::missing_panel(self, fault, console),
            (None, true) => writeln!(console, "the panel answers again"),
            _ => Ok(()),
        };
    }
}
