//! What each key is given in each layer, and which layer is in force.

use super::{
    ALL_LAYERS, Entries, Entry, Name, Role,
    file::{Layers, find_layer},
};
use crate::kernel::{Key, key::KeySet};

#[derive(Default)]
pub struct Bindings {
    pub entries: Entries,
    layers: Layers,
    /// The one that is in force while none is held.
    chosen: u8,
    /// Those that switches hold, the latest last.
    held: heapless::Vec<(Key, u8), { Key::COUNT }>,
    /// The toggles that are on, by the layer of their bindings.
    toggled: heapless::Vec<KeySet, 65>,
}

impl Bindings {
    pub fn with_room() -> Self {
        Self { entries: Entries::with_room(), ..Self::default() }
    }

    pub fn layers(&self) -> &Layers {
        &self.layers
    }

    /// Forgets every binding. The layer stays in force if it is among the new ones.
    pub fn start_again(&mut self, layers: Layers) {
        self.held.clear();
        self.chosen =
            find_layer(&layers, self.layer_name()).unwrap_or(u8::from(!layers.is_empty()));
        self.toggled = (0..=layers.len()).map(|_| KeySet::NONE).collect();
        self.layers = layers;
        self.entries.clear();
    }

    /// The one in force.
    pub fn layer(&self) -> u8 {
        self.held.last().map_or(self.chosen, |&(_, layer)| layer)
    }

    pub fn layer_name(&self) -> &str {
        self.layers.get(usize::from(self.layer()).wrapping_sub(1)).map_or("", |name| name)
    }

    pub fn choose(&mut self, layer: u8) {
        self.held.clear();
        self.chosen = layer;
    }

    pub fn hold(&mut self, switch: Key, layer: u8) {
        self.let_go(switch);
        self.held.extend([(switch, layer)]);
    }

    /// Returns whether it has held a layer.
    pub fn let_go(&mut self, switch: Key) -> bool {
        let place = self.held.iter().position(|&(key, _)| key == switch);
        place.map(|place| self.held.remove(place)).is_some()
    }

    pub fn binds_any_key(&self) -> bool {
        let binds =
            |entry: Entry<'_>| matches!(entry.name, Name::OfKey(role, _) if role != Role::Label);
        self.entries.iter().any(|entry| binds(entry) && !entry.value.is_empty())
    }

    /// Whether the key does anything in the layer in force.
    pub fn binds(&self, key: Key) -> bool {
        Role::ALL
            .into_iter()
            .any(|role| role != Role::Label && !self.get(self.layer(), role, key).is_empty())
    }

    /// The layer whose entry counts in `layer`. One that nobody has yet goes where the key's binding is.
    pub fn owner_of(&self, layer: u8, role: Role, key: Key) -> u8 {
        let has = |layer: u8, role: Role| self.entries.get(layer, role, key).is_some();
        // A label or a second press from above the layers is not about this layer's own binding.
        let may_inherit = || role == Role::Long && has(ALL_LAYERS, role);
        let is_its_own =
            has(layer, role) || role != Role::On && has(layer, Role::On) && !may_inherit();
        if is_its_own { layer } else { ALL_LAYERS }
    }

    /// Or else nothing.
    pub fn get(&self, layer: u8, role: Role, key: Key) -> &str {
        self.entries.get(self.owner_of(layer, role, key), role, key).unwrap_or("")
    }

    /// `None` unless the key is a toggle.
    pub fn is_on(&self, layer: u8, key: Key) -> Option<bool> {
        let toggled = self.toggled.get(usize::from(self.owner_of(layer, Role::Again, key)))?;
        (!self.get(layer, Role::Again, key).is_empty()).then(|| toggled.contains(key))
    }

    pub fn set_on(&mut self, layer: u8, key: Key, is_on: bool) {
        let owner = self.owner_of(layer, Role::Again, key);
        if let Some(toggled) = self.toggled.get_mut(usize::from(owner)) {
            toggled.set(key, is_on);
        }
    }
}
