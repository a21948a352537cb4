//! Large digits for the built-in apps. They are strokes of a round pen, so each size has curves of its own.

use crate::pack::{Glyph, Glyphs};

/// From 0 to 1, rightward and downward.
type Place = (f64, f64);

fn line(places: &[Place]) -> Vec<Place> {
    let between = |[a, b]: &[Place; 2]| {
        let (a, b) = (*a, *b);
        (0..=64)
            .map(move |step| f64::from(step) / 64.0)
            .map(move |t| (a.0 + (b.0 - a.0) * t, a.1 + (b.1 - a.1) * t))
    };
    places.array_windows().flat_map(between).collect()
}

/// Part of the ellipse that is as wide as the digit and spans these heights. The angles are a clock's hours.
fn arc((top, bottom): (f64, f64), from: f64, to: f64) -> Vec<Place> {
    let angle =
        |step: i32| (from + (to - from) * f64::from(step) / 96.0) * std::f64::consts::TAU / 12.0;
    let place =
        |angle: f64| (0.5 + angle.sin() / 2.0, (top + bottom - (bottom - top) * angle.cos()) / 2.0);
    (0..=96).map(angle).map(place).collect()
}

fn strokes(character: char) -> Vec<Place> {
    let (upper, lower) = ((0.0, 0.55), (0.45, 1.0));
    let left = || line(&[(0.0, 0.275), (0.0, 0.725)]);
    let turned =
        |places: Vec<Place>| Vec::from_iter(places.into_iter().map(|(x, y)| (1.0 - x, 1.0 - y)));
    let six = || [arc((0.4, 1.0), 0.0, 12.0), left(), arc(upper, 9.0, 13.7)].concat();
    match character {
        '0' => [arc(upper, 9.0, 15.0), left(), turned(left()), arc(lower, 3.0, 9.0)].concat(),
        '1' => {
            [line(&[(0.1, 0.22), (0.5, 0.0), (0.5, 1.0)]), line(&[(0.1, 1.0), (0.9, 1.0)])].concat()
        }
        '2' => [arc(upper, 9.3, 16.0), line(&[(0.93, 0.41), (0.0, 1.0), (1.0, 1.0)])].concat(),
        '3' => [
            arc((0.0, 0.47), 9.7, 18.0),
            arc((0.47, 1.0), 0.0, 8.4),
            line(&[(0.38, 0.47), (0.5, 0.47)]),
        ]
        .concat(),
        '4' => line(&[(0.75, 1.0), (0.75, 0.0), (0.0, 0.7), (1.0, 0.7)]),
        '5' => {
            [line(&[(0.9, 0.0), (0.12, 0.0), (0.1, 0.48)]), arc((0.38, 1.0), 10.3, 20.3)].concat()
        }
        '6' => six(),
        '7' => line(&[(0.0, 0.0), (1.0, 0.0), (0.35, 1.0)]),
        '8' => [arc((0.0, 0.47), 0.0, 12.0), arc((0.47, 1.0), 0.0, 12.0)].concat(),
        '9' => turned(six()),
        'C' => [arc(upper, 9.0, 14.3), left(), arc(lower, 3.7, 9.0)].concat(),
        '?' => [arc((0.0, 0.5), 9.3, 18.0), line(&[(0.5, 0.5), (0.5, 0.66)]), vec![(0.5, 1.0)]]
            .concat(),
        '-' => line(&[(0.1, 0.54), (0.9, 0.54)]),
        _ => Vec::new(),
    }
}

/// A cell is half a digit wide, and the point and the degree sign take just one.
pub fn digits((cell, height): (u8, u8)) -> Glyphs {
    let pen = f64::from(height) / 8.0;
    let width = 2.0 * f64::from(cell);
    // Where the middle of the pen may go. A pen's width stays free to the right and below.
    let start = pen / 2.0;
    let across = width - 2.0 * pen;
    let down = f64::from(height) - 2.0 * pen;
    let draw = |cells: u8, is_lit: &dyn Fn(f64, f64) -> bool| {
        let row = |y: u8| {
            (0..cell * cells)
                .map(|x| u64::from(is_lit(f64::from(x) + 0.5, f64::from(y) + 0.5)) << x)
                .sum()
        };
        Glyph { rows: (0..height).map(row).collect(), cells }
    };
    let of_strokes = |character: char| {
        let places = strokes(character);
        let is_lit = |x: f64, y: f64| {
            places.iter().any(|(u, v)| {
                (start + u * across - x).hypot(start + v * down - y) <= pen / 2.0 + 0.05
            })
        };
        (character, draw(2, &is_lit))
    };
    let bottom = f64::from(height) - pen;
    let point = draw(1, &|x, y| {
        (pen - 1.0..2.0 * pen - 1.0).contains(&x) && (bottom - pen..bottom).contains(&y)
    });
    let radius = (f64::from(cell) - 1.0) / 2.0;
    let degree = draw(1, &|x, y| {
        (radius - pen / 2.0 - 0.3..=radius).contains(&(x - radius).hypot(y - radius))
    });
    "0123456789C?-".chars().map(of_strokes).chain([('.', point), ('°', degree)]).collect()
}
