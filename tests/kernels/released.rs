//! A kernel written against release 42c1f7a, which names every item that it offered.
//!
//! Never change it to suit the library: it must go on building and booting as it is.

#![no_std]
#![no_main]

use core::convert::Infallible;

use embedded_graphics::{image::Image, pixelcolor::BinaryColor, prelude::*};
use oledpi::{
    board::{
        ChipSelect, Console, Delay, FirmwareError, Gpio, I2c, I2cError, I2cFault, Input, Output,
        PinInUse, Pull, Spi, SpiBus, SpiError,
    },
    devices::{
        mcp3008::{self, Mcp3008},
        oled::{
            self, Chip, Costs, I2cInterface, Interface, Panel, Spi3Interface, Spi4Error,
            Spi4Interface, Traffic,
        },
        pca9685::{self, Pca9685},
    },
    display::{Bitmap, Direction, Display, Frame, Rotation, ScrollError, WrongLength},
    kernel::{
        Oled, PanelBus,
        settings::{App, Bus, Line, Problem, Settings},
    },
    prelude::*,
};

const DOT: Bitmap = Bitmap::from_pbm(b"P4 8 1\n\x10").expect("a binary PBM file");
const BLANK: Frame = Frame::new(Panel::SSD1306_64X48);
const LIMITS: (u32, u32, Costs) =
    (Chip::Sh1106.max_spi_hz(), Panel::SH1106_128X64.width(), Costs::new(2, 1));

oledpi::entry!(main);

fn main(mut board: Board) -> Result<(), Error> {
    let _standard_kernel: fn(Board) -> Result<(), Error> = oledpi::kernel::run;
    let mut display: Oled = open_display(&mut board)?;
    check_settings();
    check_errors(&mut board);
    use_a_display_of_its_own()?;
    use_the_devices(&mut board)?;

    let mut terminal = Terminal::with_font(&mut display, Font::WIDE);
    write!(terminal, "Still\nworks")?;
    let _: &mut Display<PanelBus> = terminal.release();
    display.flush()?;
    let mut console: Console = board.console();
    assert!(
        console.read().is_none() && board.uptime() > Duration::ZERO && board.temperature()? > 0
    );
    board.sleep(Duration::from_millis(1));
    Ok(writeln!(console, "ready")?)
}

fn check_settings() {
    fn copy<T: Copy + Eq + core::fmt::Debug>(value: T) -> T {
        value
    }
    let mut problems = 0;
    let s = copy(Settings::parse(b"oled.app=logo oled.dc=ce1 oled.x=1", &mut |_: Problem<'_>| {
        problems += 1
    }));
    assert_eq!(
        (problems, s.app, s.bus, s.panel),
        (1, App::Logo, Bus::Spi(Line::Ce1), Panel::ALL[0])
    );
    assert_eq!(s.reset.map(ChipSelect::from), Gpio::new(25).map(ChipSelect::Gpio));
    assert_eq!(
        (s.address, s.fan, s.contrast, s.i2c_hz, s.spi_hz),
        (0x3C, 0x40, 0xCF, 400_000, 10_000_000)
    );
    assert_eq!(
        (s.rotation, s.font, s.adc, s.led.map(Gpio::number)),
        (Rotation::Deg0, Font::WIDE, None, Some(18))
    );
    assert_eq!((s.refresh, s.sleep, s.watchdog), (5, 0, false));
    assert!(![App::Demo, App::Terminal, App::Status, App::Ldr].contains(&copy(s.app)));
    assert!(![Bus::Spi3, Bus::I2c].contains(&s.bus));
    copy(Error::Other("it is still Copy"));
}

fn check_errors(board: &mut Board) {
    let pin = Gpio::pin::<14>();
    assert_eq!(board.output(pin, true).err().map(Error::from), Some(Error::Pin(PinInUse(pin))));
    let wrong: WrongLength = BLANK.clone().load(&[]).unwrap_err();
    assert_eq!((wrong.given, wrong.needed, Error::from(wrong)), (0, 384, Error::Frame(wrong)));
    assert_eq!(Error::from(SpiError::Timeout), Error::Spi(SpiError::Timeout));
    assert_eq!(
        Error::from(FirmwareError::Unanswered(1)),
        Error::Firmware(FirmwareError::Unanswered(1))
    );
    assert_eq!(Error::from(ScrollError::Sideways), Error::SidewaysScrolling);
    assert_eq!(
        Error::from(ScrollError::Unsupported(Chip::Sh1106)),
        Error::NoScrolling(Chip::Sh1106)
    );
    let _: &dyn core::error::Error = &Spi4Error::<SpiError, Infallible>::Spi(SpiError::Timeout);
}

struct Counter(u64);

impl Interface for Counter {
    type Error = Error;

    fn costs(&self) -> Costs {
        Costs::FREE
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, Error> {
        let bytes = (commands.len() + data.len()) as u64;
        self.0 += bytes;
        Ok(Traffic { bytes, transfers: 1 })
    }
}

fn use_a_display_of_its_own() -> Result<(), Error> {
    let panels = [
        Panel::SSD1306_128X64,
        Panel::SSD1306_128X32,
        Panel::SSD1306_96X16,
        Panel::SSD1306_72X40,
        Panel::SSD1306_64X32,
    ];
    assert!(
        panels
            .iter()
            .all(|&panel| Panel::find(panel.chip(), panel.width(), panel.height()) == Some(panel))
    );
    assert_eq!((LIMITS.0, LIMITS.1), (4_000_000, 128));

    let mut display = Display::new(Counter(0), panels[0]).with_contrast(9);
    display.set_rotation(Rotation::from_degrees(180).unwrap_or_default());
    display.clear(BinaryColor::Off)?;
    Image::new(&DOT, Point::zero()).draw(&mut display)?;
    display.frame_mut().set_pixel(Point::new(1, 1), DOT.is_lit(Point::new(3, 0)));
    assert!(display.frame().is_lit(Point::new(1, 1)) && display.frame().bytes().count() == 1024);
    display.flush()?;
    display.repair()?;
    display.set_contrast(1)?;
    display.set_inverted(true)?;
    display.set_power(true)?;
    display.start_scrolling(Direction::Left)?;
    assert_eq!(display.scrolling(), Some(Direction::Left));
    display.stop_scrolling()?;
    assert!(display.is_powered() && display.is_inverted() && display.panel() == panels[0]);

    let mut terminal = Terminal::with_font(display, Font::NARROW.double_size());
    terminal.print("text");
    terminal.clear();
    terminal.screen_mut().flush()?;
    assert_eq!(
        (terminal.screen().frame().rotation().degrees(), Font::NARROW.cell()),
        (180, Size::new(6, 8))
    );
    let display = terminal.release();
    assert_eq!(display.traffic().bytes, display.release().0);
    Ok(())
}

fn use_the_devices(board: &mut Board) -> Result<(), Error> {
    let mut delay: Delay = board.delay();
    let mut line: Output = board.output(Gpio::pin::<4>(), true)?;
    oled::reset(&mut line, &mut delay)?;
    line.set(false);
    let input: Input = board.input(Gpio::pin::<17>(), Pull::Down)?;
    assert!(!input.get());

    let spi: Spi = board.spi(ChipSelect::Gpio(Gpio::pin::<24>()), mcp3008::CLOCK_HZ)?;
    assert_eq!(spi.hz(), 1_000_000);
    let (spi, _) = Spi4Interface::new(Spi3Interface::new(spi).release(), line).release();
    assert!(Mcp3008::new(spi).read(mcp3008::Channel::CH0)? <= mcp3008::FULL_SCALE);
    let _: SpiBus = board.spi_bus(1_000_000)?;

    let mut i2c: I2c = I2cInterface::new(board.i2c(100_000)?, 0x3C).release();
    assert!(i2c.probe(0x40)? && i2c.hz() == 100_000);
    let absent = Pca9685::new(i2c.clone(), 0x41).start(50, &mut delay);
    assert!(matches!(absent, Err(I2cError { address: 0x41, fault: I2cFault::NoAcknowledge, .. })));
    let mut fan = Pca9685::new(i2c, 0x40);
    fan.start(50, &mut delay)?;
    Ok(fan.set_duty(pca9685::Channel::LED0, 60)?)
}
