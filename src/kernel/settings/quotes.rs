//! The quotes round a value.

/// Each opening quote, and the one that closes it.
pub const QUOTES: [(&str, &str); 5] =
    [("\"", "\""), ("'", "'"), ("“", "”"), ("‘", "’"), ("„", "“")];

/// What is left without a quote at either end, and whether there was a pair of them.
pub fn unquote(text: &[u8]) -> (&[u8], bool) {
    let quotes = || QUOTES.iter().flat_map(|&(opening, closing)| [opening, closing]);
    let opening = quotes().find(|quote| text.starts_with(quote.as_bytes())).unwrap_or("");
    let rest = &text[opening.len()..];
    let closing = quotes().find(|quote| rest.ends_with(quote.as_bytes())).unwrap_or("");
    (&rest[..rest.len() - closing.len()], QUOTES.contains(&(opening, closing)))
}
