//! Finds the cells of a picture that is drawn on a grid, such as pixel art or a QR code.

use image::{GrayImage, Luma, imageops};

/// More shades than this, and a small picture is a photograph.
const MOST_SHADES: usize = 64;
/// Smaller steps between neighbours are a JPEG's noise.
const FAINTEST_STEP: u8 = 16;
/// With fewer edges than this, some grid fits by chance.
const FEWEST_EDGES: usize = 6;
const SMALLEST_BLURRED_CELL: f64 = 2.5;
const MOST_CELLS: u32 = 200;

/// The side of the largest squares that tile `image` and are each of one shade, and that also tile `side`.
/// Start with a `side` of 0.
pub fn exact_side(image: &GrayImage, side: u32) -> u32 {
    let mut side = gcd(gcd(image.width(), image.height()), side);
    for (x, y, shade) in image.enumerate_pixels() {
        if side == 1 {
            break;
        }
        if x > 0 && shade != image.get_pixel(x - 1, y) {
            side = gcd(side, x);
        }
        if y > 0 && shade != image.get_pixel(x, y - 1) {
            side = gcd(side, y);
        }
    }
    side
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// A pixel for each square of `side`.
pub fn exact_cells(image: &GrayImage, side: u32) -> GrayImage {
    GrayImage::from_fn(image.width() / side, image.height() / side, |x, y| {
        *image.get_pixel(x * side, y * side)
    })
}

/// A pixel for each cell of a still picture, if it has a grid and `fits` then. A plain margin may be cut for that.
pub fn cells(image: &GrayImage, fits: impl Fn(&GrayImage) -> bool) -> Option<GrayImage> {
    let side = exact_side(image, 0);
    let exact =
        (side > 1 || fits(image) && shades(image) <= MOST_SHADES).then(|| exact_cells(image, side));
    let blurred = || blurred_cells(image).and_then(|cells| trim(cells, &fits));
    match exact {
        // A solid colour has no grid.
        Some(cells) if shades(&cells) == 1 => None,
        Some(cells) if fits(&cells) => Some(cells),
        Some(cells) => trim(cells, &fits).or_else(blurred),
        None => blurred(),
    }
}

fn shades(image: &GrayImage) -> usize {
    let mut seen = [false; 256];
    for &shade in image.iter() {
        seen[usize::from(shade)] = true;
    }
    seen.iter().filter(|&&seen| seen).count()
}

fn trim(mut cells: GrayImage, fits: impl Fn(&GrayImage) -> bool) -> Option<GrayImage> {
    const WIDEST_MARGIN: u32 = 8;
    for _ in 0..WIDEST_MARGIN {
        let (width, height) = cells.dimensions();
        let is_inside =
            |x: u32, y: u32| (1..width - 1).contains(&x) && (1..height - 1).contains(&y);
        let is_plain = cells.enumerate_pixels().all(|(x, y, shade)| {
            is_inside(x, y) || shade[0].abs_diff(cells[(0, 0)][0]) < 2 * FAINTEST_STEP
        });
        if fits(&cells) || !is_plain || width.min(height) < 3 {
            break;
        }
        cells = imageops::crop_imm(&cells, 1, 1, width - 2, height - 2).to_image();
    }
    Some(cells).filter(fits)
}

/// For a grid that has been resized or compressed, so that its cells are not whole pixels and their edges not sharp.
fn blurred_cells(image: &GrayImage) -> Option<GrayImage> {
    let (width, height) = image.dimensions();
    let axes = [
        edges(width, height, |x, y| image[(x, y)][0])?,
        edges(height, width, |y, x| image[(x, y)][0])?,
    ];
    let span = axes[0].last()? - axes[0][0];
    let is_on_the_grid = |edges: &Vec<f64>, pitch: f64| {
        edges
            .iter()
            .map(|edge| (edge - edges[0]) / pitch)
            .all(|cells| (cells - cells.round()).abs() < 0.25)
    };
    let pitch = (1..=MOST_CELLS)
        .map(|count| span / f64::from(count))
        .take_while(|&pitch| pitch >= SMALLEST_BLURRED_CELL)
        .find(|&pitch| axes.iter().all(|edges| is_on_the_grid(edges, pitch)))?;

    // The middle of each cell that lies mostly inside the picture.
    let [columns, rows] = [(axes[0][0], width), (axes[1][0], height)].map(|(edge, length)| {
        let middles = (0..).map(move |cell| (edge + pitch / 2.0) % pitch + f64::from(cell) * pitch);
        Vec::from_iter(middles.take_while(|&middle| middle < f64::from(length)))
    });
    let shade = |x: f64, y: f64| image[((x as u32).min(width - 1), (y as u32).min(height - 1))][0];
    let mut uneven = 0;
    let cells = GrayImage::from_fn(columns.len() as u32, rows.len() as u32, |column, row| {
        let (x, y, reach) = (columns[column as usize], rows[row as usize], pitch / 6.0);
        let around = [(-reach, -reach), (reach, -reach), (-reach, reach), (reach, reach)]
            .map(|(dx, dy)| shade(x + dx, y + dy));
        uneven += usize::from(around.iter().any(|other| other.abs_diff(shade(x, y)) > 96));
        Luma([shade(x, y)])
    });
    // A QR code may have a logo in its middle.
    (20 * uneven <= cells.len()).then_some(cells)
}

/// Where the picture changes most along one axis.
fn edges(length: u32, across: u32, shade: impl Fn(u32, u32) -> u8) -> Option<Vec<f64>> {
    let lines = (0..across).step_by(across as usize / 512 + 1);
    let step = |at: u32, line: u32| {
        Some(shade(at, line).abs_diff(shade(at - 1, line))).filter(|&step| step >= FAINTEST_STEP)
    };
    let strength = |at: u32| lines.clone().filter_map(|line| step(at, line)).map(f64::from).sum();
    let strengths: Vec<(f64, f64)> = (1..length).map(|at| (at.into(), strength(at))).collect();
    let floor = strengths.iter().map(|(_, strength)| *strength).fold(0.0, f64::max) / 4.0;
    let middle = |run: &[(f64, f64)]| {
        run.iter().map(|(at, strength)| at * strength).sum::<f64>()
            / run.iter().map(|(_, strength)| strength).sum::<f64>()
    };
    let runs = strengths.split(|(_, strength)| *strength <= floor).filter(|run| !run.is_empty());
    Some(Vec::from_iter(runs.map(middle))).filter(|edges| edges.len() >= FEWEST_EDGES)
}

/// Makes two far-apart tones black and white, since dithering them would ruin a code.
pub fn sharpen_two_tones(cells: &mut GrayImage) {
    let (darkest, brightest) =
        cells.iter().fold((u8::MAX, 0), |(low, high), &shade| (low.min(shade), high.max(shade)));
    let range = brightest - darkest;
    let is_between = |&&shade: &&u8| (shade - darkest).min(brightest - shade) > range / 4;
    if range >= 128 && 20 * cells.iter().filter(is_between).count() <= cells.len() {
        for shade in cells.iter_mut() {
            *shade = if *shade > darkest + range / 2 { 255 } else { 0 };
        }
    }
}
