// Makes a font's bytes, for the built-in fonts and for `oledpi font`. docs/inside/formats.md has the format.

/// A glyph's rows from the top, with bit 0 on the left.
#[derive(Clone)]
pub struct Glyph {
    pub rows: Vec<u64>,
    /// 1 or 2.
    pub cells: u8,
}

pub type Glyphs = std::collections::BTreeMap<char, Glyph>;

pub fn pack((width, height): (u8, u8), glyphs: &Glyphs) -> Vec<u8> {
    const HEADER: usize = 24;
    const RUN: usize = 12;
    let glyphs =
        Vec::from_iter(glyphs.iter().map(|(&character, glyph)| (u32::from(character), glyph)));
    let runs = glyphs.chunk_by(|a, b| a.0 + 1 == b.0 && a.1.cells == b.1.cells);
    let runs = Vec::from_iter(runs.flat_map(|run| run.chunks(u16::MAX.into())));

    let mut checked = [[width, height, 0, 0], (runs.len() as u32).to_le_bytes()].concat();
    let mut pixels = Vec::new();
    for run in &runs {
        checked.extend(run[0].0.to_le_bytes());
        checked.extend((run.len() as u16).to_le_bytes());
        checked.extend([run[0].1.cells, 0]);
        checked.extend(((HEADER + RUN * runs.len() + pixels.len()) as u32).to_le_bytes());
        for (_, Glyph { rows, cells }) in *run {
            for band in rows.chunks(8) {
                let column =
                    |x: u8| (0..).zip(band).map(|(y, row)| ((row >> x & 1) as u8) << y).sum::<u8>();
                pixels.extend((0..width * cells).map(column));
            }
        }
    }
    checked.extend(pixels);
    let length = 16 + checked.len() as u32;
    [&b"OLEDFNT1"[..], &length.to_le_bytes(), &crc32fast::hash(&checked).to_le_bytes(), &checked]
        .concat()
}
