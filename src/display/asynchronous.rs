//! The display over `embedded-hal-async`.

use super::{
    Direction, Display, ScrollError,
    controller::{Buffer, Request, Update},
};
use crate::devices::oled::AsyncInterface;

/// With the feature `async`, each method that reaches the panel has a form that waits for the bus.
///
/// A future may be dropped at any point. The next call then repairs the panel, as after an error.
///
/// ```
/// use embedded_hal_async::i2c::I2c;
/// use oledpi::devices::oled::{I2cInterface, Panel};
/// use oledpi::display::{Display, Terminal};
///
/// async fn greet<I: I2c>(i2c: I) -> Result<(), I::Error> {
///     let mut display = Display::new(I2cInterface::new(i2c, 0x3C), Panel::SSD1306_128X64);
///     Terminal::new(&mut display).print("Hello");
///     display.flush_async().await
/// }
/// ```
impl<I: AsyncInterface> Display<I> {
    /// See [`flush`](Self::flush).
    pub async fn flush_async(&mut self) -> Result<(), I::Error> {
        self.run_async(Request::Flush).await
    }

    /// See [`repair`](Self::repair).
    pub async fn repair_async(&mut self) -> Result<(), I::Error> {
        self.run_async(Request::Repair).await
    }

    /// See [`set_contrast`](Self::set_contrast).
    pub async fn set_contrast_async(&mut self, contrast: u8) -> Result<(), I::Error> {
        self.run_async(Request::Contrast(contrast)).await
    }

    /// See [`set_inverted`](Self::set_inverted).
    pub async fn set_inverted_async(&mut self, inverted: bool) -> Result<(), I::Error> {
        self.run_async(Request::Inverted(inverted)).await
    }

    /// See [`set_power`](Self::set_power).
    pub async fn set_power_async(&mut self, on: bool) -> Result<(), I::Error> {
        self.run_async(Request::Power(on)).await
    }

    /// See [`start_scrolling`](Self::start_scrolling).
    pub async fn start_scrolling_async(
        &mut self,
        direction: Direction,
    ) -> Result<(), ScrollError<I::Error>> {
        self.run_async(self.scroll_request(direction)?).await.map_err(ScrollError::Bus)
    }

    /// See [`stop_scrolling`](Self::stop_scrolling).
    pub async fn stop_scrolling_async(&mut self) -> Result<(), I::Error> {
        self.run_async(Request::Scroll(None)).await
    }

    async fn run_async(&mut self, request: Request) -> Result<(), I::Error> {
        let (mut update, mut buffer) = (Update::default(), Buffer::new());
        self.controller.begin(request, self.interface.costs(), &mut update);
        while let Some((commands, data)) = self.controller.next_write(&mut update, &mut buffer) {
            self.controller.traffic += self.interface.write(commands, data).await?;
        }
        self.controller.traffic += self.interface.finish().await?;
        self.controller.arrived();
        Ok(())
    }
}
