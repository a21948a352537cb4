//! What each key is given in each layer, and which layer is in force.

use super::{
    ALL_LAYERS, Entries, Entry, Name, Role,
    file::{Layers, find_layer},
};
use crate::kernel::Key;

#[derive(Default)]
pub struct Bindings {
    pub entries: Entries,
    layers: Layers,
    /// The one in force.
    pub layer: u8,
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
        let has = |layer: u8, role: Role| self.entries.get(layer, role, key).is_some();
        // A label from above the layers is not about this layer's own binding.
        let may_inherit = || role != Role::Label && has(ALL_LAYERS, role);
        let is_its_own = has(self.layer, role)
            || role != Role::On && has(self.layer, Role::On) && !may_inherit();
        if is_its_own { self.layer } else { ALL_LAYERS }
    }

    /// What is in force, or else nothing.
    pub fn get(&self, role: Role, key: Key) -> &str {
        match role {
            Role::Label => self.entries.get(self.layer_of(role, key), role, key),
            _ => self
                .entries
                .get(self.layer, role, key)
                .or_else(|| self.entries.get(ALL_LAYERS, role, key)),
        }
        .unwrap_or("")
    }
}
