//! The address pointer in its three modes. Where real chips are not known to agree, it does the
//! likeliest thing and returns a warning.

pub type Warning = Option<&'static str>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Horizontal,
    Vertical,
    Page,
}

/// A position that runs from `first` to `last` and wraps.
#[derive(Clone, Copy)]
struct Axis {
    first: usize,
    last: usize,
    at: usize,
    size: usize,
}

impl Axis {
    fn whole(size: usize) -> Self {
        Self { first: 0, last: size - 1, at: 0, size }
    }

    fn is_whole(&self) -> bool {
        (self.first, self.last) == (0, self.size - 1)
    }

    /// Returns whether it wrapped.
    fn step(&mut self) -> bool {
        let wraps = self.at == self.last;
        self.at = if wraps { self.first } else { (self.at + 1) % self.size };
        wraps
    }
}

/// Where the next data byte will go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AddressPointer {
    /// The first and last column, and the first and last page. `None` in page mode.
    pub window: Option<[(u8, u8); 2]>,
    /// The column and the page.
    pub at: [u8; 2],
}

pub struct Addressing {
    mode: Mode,
    column: Axis,
    page: Axis,
    /// Which of low nibble, high nibble and page were set since the last data byte.
    pieces: [bool; 3],
    wrapped_in_page_mode: bool,
}

impl Addressing {
    pub fn new(columns: usize) -> Self {
        let column = Axis::whole(columns);
        let page = Axis::whole(8);
        Self { mode: Mode::Page, column, page, pieces: [false; 3], wrapped_in_page_mode: false }
    }

    pub fn pointer(&self) -> AddressPointer {
        let axes = [self.column, self.page];
        let window = axes.map(|axis| (axis.first as u8, axis.last as u8));
        AddressPointer {
            window: (self.mode != Mode::Page).then_some(window),
            at: axes.map(|axis| axis.at as u8),
        }
    }

    pub fn set_mode(&mut self, mode: Mode) -> Warning {
        self.mode = mode;
        self.pieces = [false; 3];
        self.wrapped_in_page_mode = false;
        let narrowed = !(self.column.is_whole() && self.page.is_whole());
        (mode == Mode::Page && narrowed)
            .then_some("page mode entered without restoring the full window")
    }

    pub fn set_columns(&mut self, first: u8, last: u8) -> Warning {
        Self::set_window(&mut self.column, self.mode, first, last)
    }

    pub fn set_pages(&mut self, first: u8, last: u8) -> Warning {
        Self::set_window(&mut self.page, self.mode, first, last)
    }

    fn set_window(axis: &mut Axis, mode: Mode, first: u8, last: u8) -> Warning {
        let first = usize::from(first) % axis.size;
        let last = usize::from(last) % axis.size;
        *axis = Axis { first, last, at: first, size: axis.size };
        (mode == Mode::Page).then_some("a window command (21, 22) in page mode")
    }

    /// One of the commands 00 to 1F and B0 to B7.
    pub fn page_command(&mut self, command: u8) -> Warning {
        let nibble = usize::from(command & 0xF);
        let column = &mut self.column.at;
        let piece = usize::from(command >> 4).min(2);
        match piece {
            0 => *column = *column & 0xF0 | nibble,
            1 => *column = *column & 0x0F | nibble << 4,
            _ => self.page.at = nibble,
        }
        self.pieces[piece] = true;
        (self.mode != Mode::Page).then_some("a page-mode command (00-1F, B0-B7) outside page mode")
    }

    /// The column and page for a data byte. The pointer moves on.
    pub fn advance(&mut self) -> (usize, usize, Warning) {
        let warning = match std::mem::take(&mut self.pieces) {
            [true, true, _] if self.column.at >= self.column.size => Some("a column past the last"),
            [true, true, _] => None,
            [true, false, _] | [false, true, _] => Some("one column nibble without the other"),
            [false, false, true] => Some("a page command without a column"),
            _ => self.wrapped_in_page_mode.then_some("data after the last column in page mode"),
        };
        self.column.at %= self.column.size;
        let place = (self.column.at, self.page.at, warning);
        match self.mode {
            Mode::Page => self.wrapped_in_page_mode = self.column.step(),
            Mode::Horizontal => _ = self.column.step() && self.page.step(),
            Mode::Vertical => _ = self.page.step() && self.column.step(),
        }
        place
    }
}
