//! The keyboard's layouts, against `xkb-data` and libxkbcommon. With `OLEDPI_ACCEPT=1`, this makes the tables.

use std::{collections::BTreeSet, fmt::Write, fs};

use oledpi::kernel::{Harness, settings::Layout};
use xkbcommon::xkb::{self, KeyDirection, Keycode, Keysym, compose};

use crate::cable::Blank;

const TABLES: &str = "src/kernel/features/keyboard/layout_tables.rs";
const HEAD: &str = "\
//! Made by tests/library/layouts.rs from xkeyboard-config and X11's Compose file. Do not edit it.
//! Their notice is in LICENSE-XKB.
";
const NAMES: &str = "us gb de fr es it se ch be br jp pt dk no fi dvorak \
    us-mac gb-mac de-mac fr-mac es-mac it-mac se-mac ch-mac pt-mac dk-mac no-mac fi-mac";

/// Linux's code for each HID usage from 4 on.
const LINUX: [u8; 54] = [
    30, 48, 46, 32, 18, 33, 34, 35, 23, 36, 37, 38, 50, 49, 24, 25, 16, 19, 31, 20, 22, 47, 17, 45,
    21, 44, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 28, 1, 14, 15, 57, 12, 13, 26, 27, 43, 43, 39, 40, 41,
    51, 52, 53, 58,
];
const ISO_KEY: u8 = 0x64;
const LEVELS: [u8; 4] = [0, 0x02, 0x40, 0x42];

const DEAD_KEYS: [(Keysym, char); 8] = [
    (Keysym::dead_grave, '\u{300}'),
    (Keysym::dead_acute, '\u{301}'),
    (Keysym::dead_circumflex, '\u{302}'),
    (Keysym::dead_tilde, '\u{303}'),
    (Keysym::dead_diaeresis, '\u{308}'),
    (Keysym::dead_abovering, '\u{30A}'),
    (Keysym::dead_caron, '\u{30C}'),
    (Keysym::dead_cedilla, '\u{327}'),
];

fn usages() -> Vec<u8> {
    (0x04..=0x27).chain(0x2D..=0x31).chain(0x33..=0x38).chain([ISO_KEY, 0x87, 0x89]).collect()
}

fn code(usage: u8) -> Keycode {
    let linux = match usage {
        ISO_KEY => 86,
        0x87 => 89,
        0x89 => 124,
        0xE0.. => [29, 42, 56, 125, 97, 54, 100, 126][usize::from(usage - 0xE0)],
        _ => LINUX[usize::from(usage - 4)],
    };
    Keycode::new(u32::from(linux) + 8)
}

fn composer() -> compose::State {
    let file = fs::read("/usr/share/X11/locale/en_US.UTF-8/Compose").unwrap();
    let context = xkb::Context::new(xkb::CONTEXT_NO_FLAGS);
    let table = compose::Table::new_from_buffer(
        &context,
        file,
        "C",
        compose::FORMAT_TEXT_V1,
        compose::COMPILE_NO_FLAGS,
    );
    compose::State::new(&table.unwrap(), compose::STATE_NO_FLAGS)
}

/// A Linux desktop.
struct Pc {
    keymap: xkb::Keymap,
    state: xkb::State,
    down: BTreeSet<u8>,
}

impl Pc {
    fn new(name: &str) -> Self {
        let (layout, variant) = match name {
            "dvorak" => ("us", "dvorak"),
            "ch-mac" => ("ch", "de_mac"),
            _ => name.split_once('-').unwrap_or((name, "")),
        };
        let context = xkb::Context::new(xkb::CONTEXT_NO_ENVIRONMENT_NAMES);
        let keymap = xkb::Keymap::new_from_names(
            &context,
            "evdev",
            "pc105",
            layout,
            variant,
            // On a Mac, Option always reaches the third level. Not every variant says so.
            name.ends_with("-mac").then(|| "lv3:ralt_switch".into()),
            xkb::KEYMAP_COMPILE_NO_FLAGS,
        );
        let keymap = keymap.expect(name);
        Self { state: xkb::State::new(&keymap), keymap, down: BTreeSet::new() }
    }

    /// Returns the symbol of each key that the report presses.
    fn hear(&mut self, report: [u8; 8]) -> Vec<Keysym> {
        let modifiers = (0..8).filter(|bit| report[0] >> bit & 1 == 1).map(|bit| 0xE0 + bit);
        let down = BTreeSet::from_iter(
            modifiers.chain(report[2..].iter().copied().filter(|&usage| usage != 0)),
        );
        let before = std::mem::replace(&mut self.down, down.clone());
        before
            .difference(&down)
            .for_each(|&usage| _ = self.state.update_key(code(usage), KeyDirection::Up));
        let pressed = down.difference(&before).map(|&usage| {
            let symbol = self.state.key_get_one_sym(code(usage));
            self.state.update_key(code(usage), KeyDirection::Down);
            symbol
        });
        pressed.collect()
    }

    fn tap(&mut self, modifiers: u8, usage: u8) -> Vec<Keysym> {
        [[modifiers, 0], [modifiers, usage], [0, 0]]
            .map(|[modifiers, usage]| self.hear([modifiers, 0, usage, 0, 0, 0, 0, 0]))
            .concat()
    }

    fn text(&mut self, reports: Vec<[u8; 8]>, composer: &mut compose::State) -> String {
        let symbols = reports.into_iter().flat_map(|report| self.hear(report));
        let pieces =
            symbols.filter_map(|symbol| match (composer.feed(symbol), composer.status()) {
                (compose::FeedResult::Ignored, _) | (_, compose::Status::Composing) => None,
                (_, compose::Status::Composed) => composer.utf8(),
                _ => Some(xkb::keysym_to_utf8(symbol).trim_end_matches('\0').replace('\r', "\n")),
            });
        pieces.collect()
    }

    fn caps_is_on(&self) -> bool {
        self.state.led_name_is_active(xkb::LED_NAME_CAPS)
    }
}

/// Each key's character at each level, or a space.
fn levels(name: &str) -> [String; 4] {
    let mut pc = Pc::new(name);
    let has_alt_gr =
        pc.keymap.key_get_syms_by_level(code(0xE6), 0, 0) == [Keysym::ISO_Level3_Shift];
    LEVELS.map(|modifiers| {
        let character = |usage: u8| {
            // Linux gives these keyboards a key that they do not have.
            let is_missing = usage == ISO_KEY && ["us", "us-mac", "dvorak", "jp"].contains(&name);
            let symbol = *pc
                .tap(modifiers, usage)
                .last()
                .filter(|_| !is_missing && (has_alt_gr || modifiers < 0x40))?;
            let dead =
                DEAD_KEYS.iter().find(|(dead, _)| *dead == symbol).map(|&(_, accent)| accent);
            let is_visible = |character: &char| {
                !character.is_control() && !('\u{300}'..='\u{36F}').contains(character)
            };
            dead.or(char::from_u32(xkb::keysym_to_utf32(symbol)).filter(is_visible))
        };
        usages()
            .into_iter()
            .map(character)
            .map(|character| character.unwrap_or(' '))
            .collect::<String>()
            .trim_end_matches(' ')
            .into()
    })
}

fn compositions(dead: Keysym, composer: &mut compose::State) -> String {
    let pair = |base: char| {
        composer.reset();
        composer.feed(dead);
        composer.feed(xkb::utf32_to_keysym(base.into()));
        let result = composer.utf8().filter(|result| result.chars().count() == 1)?;
        Some(format!("{base}{result}"))
    };
    [' '].into_iter().chain('a'..='z').chain('A'..='Z').filter_map(pair).collect()
}

#[test]
fn the_tables_are_those_of_xkb_data() {
    let mut tables = format!(
        "{HEAD}\n/// The HID usage of each key.\npub const USAGES: [u8; {}] = {:?};\n\n",
        usages().len(),
        usages()
    );
    tables += "/// What those keys give alone, with Shift, with AltGr and with both. A space is nothing.\npub const LAYOUTS: &[(&str, [&str; 4])] = &[\n";
    for name in NAMES.split_whitespace() {
        let lines = levels(name).map(|level| format!("        {level:?},\n"));
        writeln!(tables, "    ({name:?}, [\n{}    ]),", lines.concat()).unwrap();
    }
    tables += "];\n\n/// For each dead key, pairs of what follows it and what comes of the two.\npub const COMPOSED: &[(char, &str)] = &[\n";
    let composer = &mut composer();
    DEAD_KEYS.iter().for_each(|&(dead, accent)| {
        writeln!(tables, "    ({accent:?}, {:?}),", compositions(dead, composer)).unwrap()
    });
    tables += "];\n";
    if std::env::var_os("OLEDPI_ACCEPT").is_some() {
        fs::write(TABLES, &tables).unwrap();
    }
    assert!(
        fs::read_to_string(TABLES).unwrap() == tables,
        "{TABLES} is not what this xkb-data gives; OLEDPI_ACCEPT=1 writes it"
    );
}

#[test]
fn all_that_a_layout_can_type_comes_out_right_with_caps_lock_off_and_on() {
    let composer = &mut composer();
    assert_eq!(Layout::all().count(), NAMES.split_whitespace().count());
    for layout in Layout::all().map(|layout| layout.to_string()) {
        let mut harness =
            Harness::with_settings(Blank, &format!("oled.usb=on oled.pace=0 oled.layout={layout}"));
        let others = ('\u{A0}'..='\u{17F}').chain('\u{2010}'..='\u{20AC}');
        let others = String::from_iter(
            others.filter(|character| harness.reply(&format!("type {character}")).is_ok()),
        );
        let own = match &layout[..2] {
            "de" => "äöüÄÖÜß€",
            "fr" | "be" => "éèàçùâêîôûëï€",
            "es" => "áéíóúñÑü¿¡",
            "pt" | "br" => "ãõáâêçÇà",
            "se" | "fi" => "åäöÅÄÖü",
            "dk" | "no" => "æøåÆØÅ",
            "it" => "àèéìòù",
            "gb" => "£",
            _ => "",
        };
        assert!(own.chars().all(|letter| others.contains(letter)), "{layout} has only {others}");

        let text = format!("{}aa\t\n{others}", String::from_iter(' '..='~'));
        let mut pc = Pc::new(&layout);
        for caps in [false, true] {
            if caps {
                pc.tap(if layout == "jp" { 2 } else { 0 }, 0x39);
            }
            harness.set_caps_lock(caps).take_reports();
            harness.send(&format!("type {}", text.replace('\\', r"\\").replace('\n', r"\n")));
            assert_eq!(pc.text(harness.take_reports(), composer), text, "{layout}");
            assert_eq!((pc.caps_is_on(), pc.down.len()), (caps, 0), "{layout}");
        }
    }
}
