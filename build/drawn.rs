//! Glyphs that are drawn in a text file. Each block is a line of letters, and their rows side by side.

/// Its rows, with bit 0 on the left, if the file has it.
pub fn rows(file: &str, height: usize, letter: char) -> Option<Vec<u64>> {
    let lines = file.lines().filter(|line| !line.is_empty());
    let lines = Vec::from_iter(lines.map(|line| Vec::from_iter(line.split_whitespace())));
    lines.chunks(height + 1).find_map(|block| {
        let place = block[0].iter().position(|name| name.starts_with(letter))?;
        let row = |line: &Vec<&str>| {
            (0..).zip(line[place].chars()).map(|(x, dot)| u64::from(dot == '#') << x).sum()
        };
        Some(block[1..].iter().map(row).collect())
    })
}
