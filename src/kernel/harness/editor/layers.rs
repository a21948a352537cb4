//! Adds, renames, copies, moves and removes a document's layers. A binding that names one follows.

use core::ops::Range;
use std::{format, vec::Vec};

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

    /// The layer's name, if the command has it.
    fn mention_in<'a>(&self, command: &'a str, layer: u8) -> Option<&'a str> {
        layer_named_by(command).filter(|name| find_layer(&self.layers, name) == Some(layer))
    }

    /// Where a line has the layer's name.
    fn mentions(&self, line: &Line, layer: u8) -> Vec<Range<usize>> {
        if let Kind::Section(place) = &line.kind {
            return Vec::from_iter((line.layer == Some(layer)).then(|| place.clone()));
        }
        let names =
            line.commands().into_iter().filter_map(|command| self.mention_in(command, layer));
        names.map(|name| place_of(name, &line.text)).collect()
    }

    pub fn rename_layer(&mut self, layer: u8, name: &str) -> Outcome {
        self.check_name(name, Some(layer))?;
        for number in 0..self.lines.len() {
            // From the right, so that the other places stay true.
            for place in self.mentions(&self.lines[number], layer).into_iter().rev() {
                self.replace(number, place, name)?;
            }
        }
        Ok(())
    }

    /// Takes out the commands that name a layer, and each line that has no other.
    fn remove_mentions(&mut self, layer: u8) -> Outcome {
        let mut has_a_further_line = false;
        for number in (0..self.lines.len()).rev() {
            let line = self.lines[number].clone();
            let Kind::Word { value, goes_on, .. } = &line.kind else { continue };
            let names_it = |command: &&str| self.mention_in(command, layer).is_some();
            let (named, kept): (Vec<_>, Vec<_>) = line.commands().into_iter().partition(names_it);
            // A `+=` needs the binding's first line, even an empty one.
            let is_needed = !kept.is_empty() || has_a_further_line && !goes_on;
            if !named.is_empty() && !is_needed {
                self.remove_word(number)?;
                continue;
            }
            if !named.is_empty() {
                self.replace(number, value.clone(), &kept.join("; "))?;
            }
            has_a_further_line = *goes_on;
        }
        Ok(())
    }

    pub fn remove_layer(&mut self, layer: u8) -> Outcome {
        for block in self.blocks(layer).into_iter().rev() {
            let line_above = self.lines[..block.start].last();
            let has_a_gap = line_above.is_some_and(|line| matches!(line.kind, Kind::Blank));
            self.lines.drain(block.start - usize::from(has_a_gap)..block.end);
        }
        self.remove_mentions(layer)
    }
}
