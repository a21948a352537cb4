//! The bar chart in docs/inside/performance.md.

pub struct Group {
    pub name: &'static str,
    pub ours: f64,
    pub best_peer: f64,
}

const OURS: &str = "#0969da";
const PEER: &str = "#a0a8b0";

pub fn svg(groups: &[Group]) -> String {
    let longest = groups.iter().map(|group| group.best_peer).fold(0.0, f64::max);
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="680" height="{}" font-family="sans-serif" font-size="12">"#,
            60 + 36 * groups.len()
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        r#"<text x="12" y="24" font-size="14" font-weight="bold">Bytes on SPI for each frame</text>"#.to_owned(),
        format!(r#"<rect x="330" y="14" width="12" height="12" fill="{OURS}"/><text x="347" y="24">oledpi</text>"#),
        format!(r#"<rect x="410" y="14" width="12" height="12" fill="{PEER}"/><text x="427" y="24">the better of u8g2 and the ssd1306 crate</text>"#),
    ];
    for (top, group) in (46..).step_by(36).zip(groups) {
        lines.push(format!(
            r#"<text x="120" y="{}" text-anchor="end">{}</text>"#,
            top + 18,
            group.name
        ));
        for (y, bytes, fill) in [(top, group.ours, OURS), (top + 14, group.best_peer, PEER)] {
            let width = 500.0 * bytes / longest;
            lines.push(format!(
                r#"<rect x="128" y="{y}" width="{width:.1}" height="13" fill="{fill}"/><text x="{:.1}" y="{}">{bytes:.1}</text>"#,
                133.0 + width,
                y + 11
            ));
        }
    }
    lines.join("\n") + "\n</svg>\n"
}
