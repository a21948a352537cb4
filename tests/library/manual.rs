//! The manual's links.

use std::{fs, path::Path};

/// As a web page of a repository names them.
fn anchors(page: &str) -> Vec<String> {
    let titles = page
        .lines()
        .filter_map(|line| line.strip_prefix('#'))
        .map(|title| title.trim_start_matches('#').trim());
    titles
        .map(|title| {
            title
                .to_lowercase()
                .replace(' ', "-")
                .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
        })
        .collect()
}

#[test]
fn every_link_leads_somewhere_and_the_readme_leads_to_every_page() {
    let readme = fs::read_to_string("README.md").unwrap();
    let pages =
        ["docs", "docs/inside"].into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let pages = pages.map(|entry| entry.unwrap().path());
    let pages =
        Vec::from_iter(pages.filter(|path| path.extension().is_some_and(|end| end == "md")));
    let mut broken = Vec::new();
    for page in pages.iter().map(|page| page.as_path()).chain([Path::new("README.md")]) {
        assert!(
            page == Path::new("README.md") || readme.contains(&format!("({})", page.display())),
            "{page:?}"
        );
        let text = fs::read_to_string(page).unwrap();
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.starts_with("http"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target =
                fs::read(if file.is_empty() { page.into() } else { page.with_file_name(file) });
            if !target.is_ok_and(|bytes| {
                anchor.is_empty()
                    || anchors(&String::from_utf8_lossy(&bytes)).iter().any(|known| known == anchor)
            }) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
