//! The display over `embedded-hal-async`, with futures that are dropped half way.

use std::{
    future::poll_fn,
    pin::pin,
    task::{Context, Poll, Waker},
};

use embedded_graphics::prelude::*;
use embedded_hal::{digital::OutputPin, i2c, spi};
use fastrand::Rng;
use oledpi::{
    devices::oled::{AsyncInterface, I2cInterface, Panel, Spi3Interface, Spi4Interface},
    display::{Direction, Display},
};
use oledpi_mock::{Chip, Picture, Pin, SpiBus, oled::Module};

use crate::rig::{Bus, Rig, connect, draw_whole, noise, rig};

const PANEL: Panel = Panel::SSD1306_96X16;

async fn pause() {
    let mut has_paused = false;
    poll_fn(
        |_| if std::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending },
    )
    .await;
}

/// Polls at most `polls` times, and then drops the future.
fn poll<T>(future: impl Future<Output = T>, polls: usize) -> Option<T> {
    let mut future = pin!(future);
    (0..polls).find_map(|_| match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => Some(result),
        Poll::Pending => None,
    })
}

/// Waits before every byte, and after the last.
struct SlowSpi(Rig, SpiBus<Module>);

/// Chip select, which rises however the transfer ends.
struct Selected<'a>(&'a Rig, Pin, bool);

impl Drop for Selected<'_> {
    fn drop(&mut self) {
        if !self.2 {
            self.0.with(Module::excuse);
        }
        self.1.set_high().unwrap();
    }
}

impl spi::ErrorType for SlowSpi {
    type Error = spi::ErrorKind;
}

impl embedded_hal_async::spi::SpiDevice for SlowSpi {
    async fn transaction(
        &mut self,
        operations: &mut [spi::Operation<'_, u8>],
    ) -> Result<(), spi::ErrorKind> {
        let [spi::Operation::Write(bytes)] = operations else {
            panic!("a panel only takes writes")
        };
        let mut selected = Selected(&self.0, self.0.chip_select(), false);
        selected.1.set_low().unwrap();
        for &byte in *bytes {
            pause().await;
            spi::SpiBus::write(&mut self.1, &[byte])?;
        }
        pause().await;
        selected.2 = true;
        Ok(())
    }
}

/// Waits before each transaction, and after it.
struct SlowI2c(oledpi_mock::I2cBus);

impl i2c::ErrorType for SlowI2c {
    type Error = i2c::ErrorKind;
}

impl embedded_hal_async::i2c::I2c for SlowI2c {
    async fn transaction(
        &mut self,
        address: u8,
        operations: &mut [i2c::Operation<'_>],
    ) -> Result<(), i2c::ErrorKind> {
        pause().await;
        let result = i2c::I2c::transaction(&mut self.0, address, operations);
        pause().await;
        result
    }
}

fn slow_spi(rig: &Rig) -> SlowSpi {
    SlowSpi(rig.clone(), rig.spi_bus())
}

/// Noise, the same moved up with some speckle, and then other noise.
fn pictures() -> [Picture; 3] {
    let (random, size) = (&mut Rng::with_seed(1), Size::new(96, 16));
    let first = noise(size, random);
    let moved = Picture::from_fn(96, 16, |x, y| first.is_lit(x, y + 1) != (x % 17 == y));
    [first, moved, noise(size, random)]
}

fn check<I: AsyncInterface>(bus: Bus, interface: impl Fn(&Rig) -> I) {
    let finish = |future| assert!(matches!(poll(future, usize::MAX), Some(Ok(()))));
    let start = |shown: &[Picture]| {
        let rig = rig(PANEL, 1);
        let mut display = Display::new(interface(&rig), PANEL);
        for picture in shown {
            draw_whole(&mut display, picture);
            assert!(matches!(poll(display.flush_async(), usize::MAX), Some(Ok(()))));
        }
        (rig, display)
    };
    let pictures = pictures();

    let (_, mut blocking) = connect(PANEL, bus, 1);
    for picture in &pictures {
        draw_whole(&mut blocking, picture);
        blocking.flush().unwrap();
    }
    let (rig, mut display) = start(&pictures);
    assert_eq!((rig.picture(), display.traffic()), (pictures[2].clone(), blocking.traffic()));
    finish(async {
        assert!(
            display.start_scrolling_async(Direction::Left).await.is_ok()
                && rig.with(|module| module.is_scrolling())
        );
        display.stop_scrolling_async().await?;
        display.set_contrast_async(7).await?;
        display.set_inverted_async(true).await?;
        display.set_power_async(false).await?;
        display.repair_async().await
    });
    assert_eq!(
        rig.with(|module| (module.contrast(), module.is_lit(), module.is_scrolling())),
        (7, false, false)
    );

    // Afterwards the frame is either the one that was cut short, or the one before it again.
    for (index, back) in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1)] {
        let is_cut_short = |polls: &usize| {
            let (rig, mut display) = start(&pictures[..index]);
            draw_whole(&mut display, &pictures[index]);
            let was_dropped = poll(display.flush_async(), *polls).is_none();
            draw_whole(&mut display, &pictures[index - back]);
            assert!(matches!(poll(display.flush_async(), usize::MAX), Some(Ok(()))));
            assert_eq!(
                rig.picture(),
                pictures[index - back],
                "{bus:?}, dropped after {polls} polls"
            );
            was_dropped
        };
        assert!((0..).take_while(is_cut_short).count() > 2);
    }
}

#[test]
fn a_future_dropped_at_any_await_is_repaired_by_the_next_flush() {
    check(Bus::Spi4, |rig| Spi4Interface::new(slow_spi(rig), rig.dc()));
    check(Bus::Spi3, |rig| Spi3Interface::new(slow_spi(rig)));
    check(Bus::I2c, |rig| I2cInterface::new(SlowI2c(rig.i2c(0x3C)), 0x3C));
}
