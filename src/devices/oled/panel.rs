//! Panels: a controller, and how a piece of glass is bonded to it.

use core::fmt;

use super::{Chip, chip::Switch, command::*};

/// Where the glass gets its high voltage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    /// From the chip's own charge pump.
    Internal,
    /// From a converter on the module. The chip's pump stays off.
    External,
}

/// A piece of glass on a controller: one of the constants here, or one that you describe with
/// [`builder`](Self::builder).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Panel {
    pub(crate) chip: Chip,
    pub(crate) width: u8,
    pub(crate) height: u8,
    /// Rotation is done in software, so one offset is enough.
    pub(crate) first_column: u8,
    row_offset: u8,
    com_pins: u8,
    mirrored: bool,
    supply: Supply,
    internal_reference: bool,
    pub(crate) contrast: u8,
    precharge: u8,
    vcomh: u8,
}

#[rustfmt::skip]
impl Panel {
    /// The common 0.96 inch module.
    pub const SSD1306_128X64: Self = Self::builder(Chip::Ssd1306, 128, 64).build();
    /// The 0.91 inch module, also on many HATs.
    pub const SSD1306_128X32: Self = Self::builder(Chip::Ssd1306, 128, 32).contrast(0x8F).build();
    /// The 0.69 inch module.
    pub const SSD1306_96X16: Self = Self::builder(Chip::Ssd1306, 96, 16).first_column(0).contrast(0xAF).vcomh(0x20).build();
    /// The 0.42 inch module.
    pub const SSD1306_72X40: Self = Self::builder(Chip::Ssd1306, 72, 40).contrast(0xAF).precharge(0x22).vcomh(0x20).internal_reference(true).build();
    /// The 0.66 inch micro OLED.
    pub const SSD1306_64X48: Self = Self::builder(Chip::Ssd1306, 64, 48).precharge(0x22).vcomh(0x00).build();
    /// The 0.49 inch module.
    pub const SSD1306_64X32: Self = Self::builder(Chip::Ssd1306, 64, 32).precharge(0x22).vcomh(0x00).build();
    /// The common 1.3 inch module.
    pub const SH1106_128X64: Self = Self::builder(Chip::Sh1106, 128, 64).build();
    /// The 0.42 inch module with an SH1106.
    pub const SH1106_72X40: Self = Self::builder(Chip::Sh1106, 72, 40).row_offset(12).build();
    /// The 0.49 inch module with an SH1106.
    pub const SH1106_64X32: Self = Self::builder(Chip::Sh1106, 64, 32).first_column(32).build();
    /// The 2.23 inch module.
    pub const SSD1305_128X32: Self = Self::builder(Chip::Ssd1305, 128, 32).first_column(4).com_pins(0x12).build();
    /// The 2.42 inch module with an SSD1305.
    pub const SSD1305_128X64: Self = Self::builder(Chip::Ssd1305, 128, 64).first_column(4).build();
    /// The 1.54 and 2.42 inch modules.
    pub const SSD1309_128X64: Self = Self::builder(Chip::Ssd1309, 128, 64).build();
    /// The newer 0.96 inch module.
    pub const SSD1315_128X64: Self = Self::builder(Chip::Ssd1315, 128, 64).internal_reference(true).build();
}

impl Panel {
    /// Every panel in the table. The first with each chip is that chip's usual one.
    pub const ALL: &[Self] = &[
        Self::SSD1306_64X48,
        Self::SSD1306_128X64,
        Self::SSD1306_128X32,
        Self::SSD1306_96X16,
        Self::SSD1306_72X40,
        Self::SSD1306_64X32,
        Self::SH1106_128X64,
        Self::SH1106_72X40,
        Self::SH1106_64X32,
        Self::SSD1305_128X32,
        Self::SSD1305_128X64,
        Self::SSD1309_128X64,
        Self::SSD1315_128X64,
    ];

    /// The panel with this chip and size, if the table has it.
    pub fn find(chip: Chip, width: u32, height: u32) -> Option<Self> {
        Self::ALL.iter().copied().find(|p| (p.chip, p.width(), p.height()) == (chip, width, height))
    }

    /// Starts to describe a panel. Unless you say otherwise, its glass lies in the middle of the
    /// chip's RAM, and is wired as most glass of that size is.
    ///
    /// ```
    /// use oledpi::devices::oled::{Chip, Panel};
    ///
    /// const CLONE: Panel = Panel::builder(Chip::Sh1106, 128, 64).first_column(0).build();
    /// ```
    ///
    /// In a constant, what is impossible does not compile:
    ///
    /// ```compile_fail,E0080
    /// # use oledpi::devices::oled::{Chip, Panel};
    /// const TOO_FAR: Panel = Panel::builder(Chip::Ssd1306, 128, 64).first_column(2).build();
    /// # let _ = TOO_FAR;
    /// ```
    pub const fn builder(chip: Chip, width: u32, height: u32) -> PanelBuilder {
        const fn side(pixels: u32) -> u8 {
            if pixels > u8::MAX as u32 { u8::MAX } else { pixels as u8 }
        }
        let description = chip.description();
        let [contrast, precharge, vcomh] = description.usual_drive;
        PanelBuilder(Self {
            chip,
            width: side(width),
            height: side(height),
            first_column: description.ram_columns.saturating_sub(side(width)) / 2,
            row_offset: 0,
            // A long, low strip has all its rows bonded at one end.
            com_pins: if width >= 96 && height <= 32 { 0x02 } else { 0x12 },
            mirrored: false,
            supply: if description.internal_supply.is_some() {
                Supply::Internal
            } else {
                Supply::External
            },
            internal_reference: false,
            contrast,
            precharge,
            vcomh,
        })
    }

    /// Starts to describe a panel that is much like this one.
    pub const fn to_builder(self) -> PanelBuilder {
        PanelBuilder(self)
    }

    /// The controller.
    pub const fn chip(&self) -> Chip {
        self.chip
    }

    /// The width in pixels, unrotated.
    pub const fn width(&self) -> u32 {
        self.width as u32
    }

    /// The height in pixels, unrotated.
    pub const fn height(&self) -> u32 {
        self.height as u32
    }

    /// The RAM column at the glass's left edge, and the display offset in rows.
    pub const fn offset(&self) -> (u8, u8) {
        (self.first_column, self.row_offset)
    }

    /// The argument of command DA.
    pub const fn com_pins(&self) -> u8 {
        self.com_pins
    }

    /// Whether the glass's columns are bonded the other way round from most.
    pub const fn is_mirrored(&self) -> bool {
        self.mirrored
    }

    /// Where the glass gets its voltage.
    pub const fn supply(&self) -> Supply {
        self.supply
    }

    pub(crate) fn supply_switch(&self) -> Switch {
        let description = self.chip.description();
        let internal = description.internal_supply.filter(|_| self.supply == Supply::Internal);
        internal.unwrap_or(description.external_supply)
    }

    /// Adds the commands that fit the controller to this glass. They leave nothing to reset values,
    /// and change nothing on a panel that is already set up.
    pub(crate) fn fit_to_glass(&self, commands: &mut Commands) {
        if self.internal_reference {
            // The small glass needs the larger of the two currents.
            commands.add(&[
                CURRENT_REFERENCE,
                if self.width < 128 { INTERNAL_30_UA } else { INTERNAL_19_UA },
            ]);
        }
        let segments = if self.mirrored { SEGMENTS_IN_ORDER } else { SEGMENTS_REMAPPED };
        #[rustfmt::skip]
        commands.add(&[
            MULTIPLEX_RATIO, self.height - 1,
            DISPLAY_OFFSET, self.row_offset,
            COM_PINS, self.com_pins,
            PRECHARGE, self.precharge,
            VCOMH, self.vcomh,
            segments, SCAN_DOWNWARD, SHOW_RAM,
        ]);
    }
}

/// A panel that is being described; see [`Panel::builder`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct PanelBuilder(Panel);

impl PanelBuilder {
    /// The RAM column at the glass's left edge.
    pub const fn first_column(self, first_column: u8) -> Self {
        Self(Panel { first_column, ..self.0 })
    }

    /// The argument of command D3, for glass that does not start at the first COM line.
    pub const fn row_offset(self, row_offset: u8) -> Self {
        Self(Panel { row_offset, ..self.0 })
    }

    /// The argument of command DA: 0x12 if neighbouring rows are bonded to opposite sides of the
    /// chip, and otherwise 0x02. Add 0x20 if the two sides are exchanged.
    pub const fn com_pins(self, com_pins: u8) -> Self {
        Self(Panel { com_pins, ..self.0 })
    }

    /// For glass that would otherwise show the picture mirrored, left to right. The glass stays on
    /// the same pins, which are then numbered from the other end: give any
    /// [`first_column`](Self::first_column) after this.
    pub const fn mirrored(self, mirrored: bool) -> Self {
        let Panel { chip, width, first_column, .. } = self.0;
        let from_the_other_end =
            chip.description().ram_columns.wrapping_sub(width).wrapping_sub(first_column);
        let first_column =
            if mirrored == self.0.mirrored { first_column } else { from_the_other_end };
        Self(Panel { mirrored, first_column, ..self.0 })
    }

    /// Where the glass gets its voltage.
    pub const fn supply(self, supply: Supply) -> Self {
        Self(Panel { supply, ..self.0 })
    }

    /// For a module that has no resistor on the chip's IREF pin, and is otherwise very dim.
    pub const fn internal_reference(self, internal_reference: bool) -> Self {
        Self(Panel { internal_reference, ..self.0 })
    }

    /// The usual brightness.
    pub const fn contrast(self, contrast: u8) -> Self {
        Self(Panel { contrast, ..self.0 })
    }

    /// The argument of command D9.
    pub const fn precharge(self, precharge: u8) -> Self {
        Self(Panel { precharge, ..self.0 })
    }

    /// The argument of command DB.
    pub const fn vcomh(self, vcomh: u8) -> Self {
        Self(Panel { vcomh, ..self.0 })
    }

    /// The panel, if it is possible.
    pub const fn try_build(self) -> Result<Panel, PanelError> {
        let panel = self.0;
        let chip = self.0.chip.description();
        let com_choices = if chip.swaps_com_halves { 0x30 } else { 0x10 };
        let reason = if !matches!((panel.width, panel.height), (32..=128, 16..=64))
            || !(panel.width | panel.height).is_multiple_of(8)
        {
            "the size must be in multiples of 8, from 32x16 to 128x64"
        } else if panel.first_column > chip.ram_columns - panel.width {
            "the glass would end beyond the chip's last column"
        } else if panel.row_offset > 63 {
            "the row offset must be 0 to 63"
        } else if panel.com_pins & !0x30 != 0x02 {
            "the COM pins must be 0x02, 0x12, 0x22 or 0x32"
        } else if panel.com_pins & !com_choices != 0x02 {
            "this chip's COM pins must be 0x02 or 0x12"
        } else if matches!(panel.supply, Supply::Internal) && chip.internal_supply.is_none() {
            "this chip has no charge pump"
        } else if panel.internal_reference && !chip.has_internal_reference {
            "this chip has no internal current reference"
        } else if panel.precharge & 0x0F == 0 || panel.precharge & 0xF0 == 0 {
            "neither half of the pre-charge period can be 0"
        } else if panel.vcomh & !chip.vcomh_bits != 0 {
            "this chip has no such VCOMH level"
        } else {
            return Ok(panel);
        };
        Err(PanelError(reason))
    }

    /// The panel.
    ///
    /// # Panics
    ///
    /// If it is impossible. In a constant that is a compile error, which gives the reason.
    pub const fn build(self) -> Panel {
        match self.try_build() {
            Ok(panel) => panel,
            Err(PanelError(reason)) => panic!("{}", reason),
        }
    }
}

/// Why a panel is impossible. It displays as the reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PanelError(&'static str);

impl fmt::Display for PanelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl core::error::Error for PanelError {}
