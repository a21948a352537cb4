//! Adds, renames, copies, moves and removes a document's layers. A binding that names one follows.

use core::ops::Range;
use std::{format, string::String, vec::Vec};

use super::document::{Document, Kind, Line, Outcome, place_of};
use crate::kernel::{
    features::keyboard::service::layer_in,
    service::split,
    settings::{Name, Role, bindings::commands, file::find_layer},
};

/// The name in `layer NAME`, or in `hold layer NAME`.
pub fn layer_named_by(command: &str) -> Option<&str> {
    let (word, rest) = split(command);
    layer_in(if word.eq_ignore_ascii_case("hold") { rest } else { command }).map(str::trim)
}

impl Line {
    /// The commands of a binding, which lie in `text`.
    pub fn commands(&self) -> Vec<&str> {
        match &self.kind {
            Kind::Word { name, value, .. } if matches!(Name::parse(name.as_bytes()), Name::OfKey(role, _) if role != Role::Label) => {
                commands(&self.text[value.clone()]).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Document {
    /// The lines of each section of a layer, with the comments just above it, and without the blank lines at its end.
    fn blocks(&self, layer: u8) -> Vec<Range<usize>> {
        let back_over = |end: usize, is_it: fn(&Kind) -> bool| {
            end - self.lines[..end].iter().rev().take_while(|line| is_it(&line.kind)).count()
        };
        let heads = (0..self.lines.len())
            .filter(|&number| matches!(self.lines[number].kind, Kind::Section(_)));
        let heads = Vec::from_iter(
            heads.map(|head| (head, back_over(head, |kind| matches!(kind, Kind::Comment)))),
        );
        let ends = heads.iter().skip(1).map(|&(_, start)| start).chain([self.lines.len()]);
        let blocks =
            heads.iter().zip(ends).filter(|((head, _), _)| self.lines[*head].layer == Some(layer));
        blocks
            .map(|(&(_, start), end)| start..back_over(end, |kind| matches!(kind, Kind::Blank)))
            .collect()
    }

    fn check_name(&self, name: &str, of_layer: Option<u8>) -> Outcome {
        let is_read_back = Self::open(format!("[{name}]").as_bytes())?.layers == [name];
        match find_layer(&self.layers, name) {
            Some(layer) if Some(layer) != of_layer => Err(format!("There is a layer called {name} already.")),
            _ if of_layer.is_none() && self.layers.is_full() => Err("There may be no more than 64 layers.".into()),
            // A binding could not name those.
            _ if is_read_back && !name.contains(['#', '"']) && !name.ends_with(['\\', '\'']) => Ok(()),
            _ => Err("A layer's name has up to 32 bytes and no ; # or \", and is neither next nor previous.".into()),
        }
    }

    /// With a blank line above them.
    fn insert(&mut self, at: usize, lines: Vec<Line>) -> Outcome {
        let has_a_gap = self.lines[..at].last().is_none_or(|line| matches!(line.kind, Kind::Blank));
        let gap = (!has_a_gap).then_some(self.new_line("")?);
        self.lines.splice(at..at, gap.into_iter().chain(lines));
        Ok(())
    }

    pub fn add_layer(&mut self, name: &str) -> Outcome {
        self.check_name(name, None)?;
        self.insert(self.lines.len(), [self.new_line(&format!("[{name}]"))?].into())
    }

    pub fn copy_layer(&mut self, layer: u8, name: &str) -> Outcome {
        self.check_name(name, None)?;
        let blocks = self.blocks(layer);
        let lines = blocks.iter().flat_map(|block| &self.lines[block.clone()]);
        let body = lines
            .skip_while(|line| matches!(line.kind, Kind::Comment))
            .filter(|line| !matches!(line.kind, Kind::Section(_)));
        let copy =
            [self.new_line(&format!("[{name}]"))?].into_iter().chain(body.cloned()).collect();
        self.insert(blocks.first().map_or(self.lines.len(), |block| block.end), copy)
    }

    pub fn swap_layers(&mut self, one: u8, other: u8) {
        let [first, second] =
            [one.min(other), one.max(other)].map(|layer| self.blocks(layer).first().cloned());
        if let Some((first, second)) = first.zip(second).filter(|_| one != other) {
            let upper = self.lines[first.clone()].to_vec();
            let lower = Vec::from_iter(self.lines.splice(second, upper));
            self.lines.splice(first, lower);
        }
    }

    /// The commands that name the layer, by their lines.
    fn mentions(&self, layer: u8) -> Vec<(usize, Range<usize>, Range<usize>)> {
        let of_a_line = |(number, line): (usize, &Line)| {
            Vec::from_iter(line.commands().into_iter().filter_map(|command| {
                let name = layer_named_by(command)
                    .filter(|name| find_layer(&self.layers, name) == Some(layer))?;
                Some((number, place_of(command, &line.text), place_of(name, &line.text)))
            }))
        };
        self.lines.iter().enumerate().flat_map(of_a_line).collect()
    }

    pub fn rename_layer(&mut self, layer: u8, name: &str) -> Outcome {
        self.check_name(name, Some(layer))?;
        let heads = self.lines.iter().enumerate().filter_map(|(number, line)| match &line.kind {
            Kind::Section(place) if line.layer == Some(layer) => Some((number, place.clone())),
            _ => None,
        });
        let places = Vec::from_iter(
            self.mentions(layer).into_iter().map(|(number, _, name)| (number, name)).chain(heads),
        );
        places.into_iter().rev().try_for_each(|(number, place)| self.replace(number, place, name))
    }

    /// The commands that name it go too, and so does a binding that has no other.
    pub fn remove_layer(&mut self, layer: u8) -> Outcome {
        let mentions = self.mentions(layer);
        let mut unwanted = Vec::from_iter(self.blocks(layer).into_iter().flat_map(|block| {
            let gap = block
                .start
                .checked_sub(1)
                .filter(|&above| matches!(self.lines[above].kind, Kind::Blank));
            block.chain(gap)
        }));
        for of_a_line in mentions.chunk_by(|one, other| one.0 == other.0) {
            let number = of_a_line[0].0;
            let line = &self.lines[number];
            let Kind::Word { value, .. } = line.kind.clone() else { continue };
            let is_kept = |command: &&str| {
                of_a_line.iter().all(|(_, place, _)| *place != place_of(command, &line.text))
            };
            let rest: String =
                Vec::from_iter(line.commands().into_iter().filter(is_kept)).join("; ");
            let mut words_below = self.lines[number + 1..]
                .iter()
                .filter(|line| !matches!(line.kind, Kind::Blank | Kind::Comment));
            let goes_on = words_below
                .next()
                .is_some_and(|line| matches!(line.kind, Kind::Word { goes_on: true, .. }));
            unwanted.extend((rest.is_empty() && !goes_on).then_some(number));
            self.replace(number, value, &rest)?;
        }
        let lines = core::mem::take(&mut self.lines).into_iter().enumerate();
        self.lines =
            lines.filter(|(number, _)| !unwanted.contains(number)).map(|(_, line)| line).collect();
        Ok(())
    }
}
