//! From the file's lines to entries.

use super::{
    encoding::Encoding,
    lines::{self, Content, LONGEST_LINE, Line},
    value::{IsGood, Value},
};
use crate::kernel::{
    Error,
    settings::{ALL_LAYERS, Entry, Name, Role},
};

pub const NAME: &str = "settings.txt";
pub const LARGEST_FILE: usize = 64 << 10;
pub const TOO_LARGE: Error = Error::Other("it is too large: the limit is 64 KiB");
const VERSION: &str = "1";

const BAD_SECTION: &str = "this layer is left out: there may be 64, each as [NAME] with up to 32 bytes, \
    no semicolon, and a name other than next or previous";

const UNCLOSED: &str = "this layer is left out: its name lacks the ]";
const NOTHING_ABOVE: &str =
    "+= goes on with a binding, so the line above must be that of the same name";
const TOO_LONG: &str = "the binding is too long: the limit for all its lines is 8192 bytes";

pub type LayerName = heapless::String<32, u8>;
pub type Layers = heapless::Vec<LayerName, 64>;

/// The number of the layer with this name, in any case.
pub fn find_layer(layers: &[LayerName], name: &str) -> Option<u8> {
    let is_it = |known: &LayerName| {
        known.chars().flat_map(char::to_lowercase).eq(name.chars().flat_map(char::to_lowercase))
    };
    layers.iter().position(is_it).map(|place| place as u8 + 1)
}

/// A line that has a name and a value.
pub struct Setting<'a> {
    pub entry: Entry<'a>,
    /// As it is spelt.
    pub name: &'a [u8],
    pub seems_to_hold_a_comment: bool,
    /// It is a further line of the binding above it.
    pub goes_on: bool,
}

/// Gets a line's number, and its setting or what is wrong with it.
type Visit<'a> = dyn FnMut(u32, Result<Setting<'_>, &'static str>) + 'a;

pub struct SettingsFile<'a> {
    bytes: &'a [u8],
    encoding: Encoding,
    pub layers: Layers,
}

impl<'a> SettingsFile<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        if bytes.len() > LARGEST_FILE {
            return Err(TOO_LARGE);
        }
        let encoding = encoding_of(bytes)?;
        let mut layers = Layers::new();
        lines::for_each(bytes, encoding, |line| {
            if let Content::Section(name) = line.content()
                && !["", "next", "previous"].iter().any(|taken| taken.eq_ignore_ascii_case(name))
                && !name.contains(';')
                && find_layer(&layers, name).is_none()
            {
                let _otherwise_reading_tells = name.try_into().map(|name| layers.push(name));
            }
        });
        Ok(Self { bytes, encoding, layers })
    }

    /// Gets the number of each line that starts a layer which has come before.
    pub fn find_repeated_sections(&self, visit: &mut dyn FnMut(u32)) {
        let mut seen = 0;
        lines::for_each(self.bytes, self.encoding, |line| {
            if let Content::Section(name) = line.content()
                && let Some(layer) = find_layer(&self.layers, name)
            {
                if layer > seen { seen = layer } else { visit(line.number) }
            }
        });
    }

    pub fn read(&self, is_good: &IsGood<'_>, visit: &mut Visit<'_>) {
        let mut layer = Some(ALL_LAYERS);
        // The binding that a `+=` would go on with, and its length so far.
        let mut above = None;
        lines::for_each(self.bytes, self.encoding, |line: Line<'_>| {
            match (line.content(), layer) {
                (Content::Section(name), _) => {
                    layer = find_layer(&self.layers, name);
                    above = None;
                    if layer.is_none() {
                        visit(
                            line.number,
                            Err(if line.text.contains(']') { BAD_SECTION } else { UNCLOSED }),
                        );
                    }
                }
                (Content::Nonsense(advice), _) => visit(line.number, Err(advice)),
                (Content::Word { name, rest, .. }, _) if name.eq_ignore_ascii_case(b"version") => {
                    if Value::read(Name::parse(name), rest, &|_, _| false).text != VERSION {
                        visit(line.number, Err("this kernel knows only version 1 of the format"));
                    }
                }
                (Content::Word { name, rest, goes_on }, Some(layer)) => {
                    let value = Value::read(Name::parse(name), rest, is_good);
                    let entry = Entry { layer, name: Name::parse(name), value: value.text };
                    let seems_to_hold_a_comment = value.seems_to_hold_a_comment();
                    let binding = match entry.name {
                        Name::OfKey(role, key) if role != Role::Label => Some((role, key)),
                        _ => None,
                    };
                    let before = above.filter(|&(its, _)| goes_on && Some(its) == binding);
                    let length = before.map_or(0, |(_, length)| length + 1) + value.text.len();
                    above = binding
                        .filter(|_| before.is_some() == goes_on)
                        .map(|binding| (binding, length));
                    visit(
                        line.number,
                        match before {
                            None if goes_on => Err(NOTHING_ABOVE),
                            _ if length > LONGEST_LINE => Err(TOO_LONG),
                            _ => Ok(Setting { entry, name, seems_to_hold_a_comment, goes_on }),
                        },
                    );
                }
                (Content::Blank | Content::Comment | Content::Word { .. }, _) => {}
            }
        });
    }
}

pub(super) fn encoding_of(bytes: &[u8]) -> Result<Encoding, Error> {
    Encoding::of(bytes).ok_or(Error::Other("it is saved as UTF-32; save it as UTF-8"))
}
