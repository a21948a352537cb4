//! What each key is given in each layer, and which layer is in force.

use super::{Commands, Known, Message, Service, System, TextCommand, Usage, split};
use crate::kernel::{
    Error, Failure, Key, Outcome,
    settings::{
        ALL_LAYERS, Entries, Entry, Name, Role, Settings, bindings,
        file::{Layers, find_layer},
        values::named,
    },
    text::{Print, Text},
};

const NO_LAYERS: Error = Error::Other("there are no layers: settings.txt has no [section]");

#[derive(Default)]
pub struct Bindings {
    pub entries: Entries,
    layers: Layers,
    layer: u8,
    is_locked: bool,
}

impl Bindings {
    pub fn layers(&self) -> &Layers {
        &self.layers
    }

    /// Forgets every binding. The layer stays in force if it is among the new ones.
    pub fn start_again(&mut self, layers: Layers) {
        self.layer = find_layer(&layers, self.layer_name()).unwrap_or(u8::from(!layers.is_empty()));
        self.layers = layers;
        self.entries.clear();
    }

    pub fn layer_name(&self) -> &str {
        self.layers.get(usize::from(self.layer).wrapping_sub(1)).map_or("", |name| name)
    }

    pub fn binds_any_key(&self) -> bool {
        let binds = |entry: Entry<'_>| matches!(entry.name, Name::OfKey(Role::On | Role::Long, _));
        self.entries.iter().any(|entry| binds(entry) && !entry.value.is_empty())
    }

    /// The layer whose entry is in force. One that nobody has yet goes where the key's binding is.
    pub fn layer_of(&self, role: Role, key: Key) -> u8 {
        let has = |layer: u8, role: Role| self.entries.get(layer, Name::OfKey(role, key)).is_some();
        // A label from above the layers is not about this layer's own binding.
        let may_inherit = || role != Role::Label && has(ALL_LAYERS, role);
        let is_its_own = has(self.layer, role)
            || role != Role::On && has(self.layer, Role::On) && !may_inherit();
        if is_its_own { self.layer } else { ALL_LAYERS }
    }

    /// What is in force, or else nothing.
    pub fn get(&self, role: Role, key: Key) -> &str {
        let name = Name::OfKey(role, key);
        match role {
            Role::Label => self.entries.get(self.layer_of(role, key), name),
            _ => self.entries.get(self.layer, name).or_else(|| self.entries.get(ALL_LAYERS, name)),
        }
        .unwrap_or("")
    }

    /// A key with no label is called after its first command.
    pub fn label(&self, key: Key) -> &str {
        let label = self.get(Role::Label, key);
        let first = bindings::commands(self.get(Role::On, key)).next();
        let Some((name, argument)) = first.filter(|_| label.is_empty()).map(split) else {
            return label;
        };
        // A PC that is not trusted can still take a screenshot, and the text may be a password.
        let is_secret = self.is_locked && name.eq_ignore_ascii_case("type");
        if is_secret || argument.trim().is_empty() { name } else { argument.trim() }
    }

    fn change_layer(&mut self, system: &mut System<'_>, name: &str) -> Outcome {
        let count =
            u8::try_from(self.layers.len()).ok().filter(|&count| count > 0).ok_or(NO_LAYERS)?;
        let step = named(name.trim(), &[("next", 1), ("previous", count - 1)]);
        let next = step.map(|step| (self.layer - 1 + step) % count + 1);
        self.layer = next.or(find_layer(&self.layers, name.trim())).unwrap_or(self.layer);
        system.tell(Message::LayerChanged);
        Ok(())
    }
}

fn check_layer(name: &str, known: &Known<'_>) -> Outcome {
    let name = name.trim();
    if named(name, &[("next", ()), ("previous", ())]).is_some()
        || find_layer(known.layers, name).is_some()
    {
        return Ok(());
    }
    let mut all = Text::<120>::default();
    for layer in known.layers {
        write!(all, "{layer}, ");
    }
    Err(Failure::new(format_args!("no layer is called '{name}'; use {}next or previous", &*all)))
}

impl Service for Bindings {
    type Config = bool;

    fn config(settings: &Settings) -> bool {
        settings.lock
    }

    fn configure(&mut self, is_locked: bool, _: &mut System<'_>) -> Result<(), Error> {
        self.is_locked = is_locked;
        Ok(())
    }

    fn commands<'a>() -> Commands<'a, Self> {
        const {
            &[&TextCommand::<Self> {
                usage: Usage::new("layer", "NAME|next|previous", "change the keys' layer"),
                check: check_layer,
                act: Self::change_layer,
            }]
        }
    }

    fn state(&self, system: &mut System<'_>) {
        if !self.layers.is_empty() {
            writeln!(system, "layer: {}", self.layer_name());
        }
    }
}
