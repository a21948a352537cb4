//! The word-wide drawing paths agree with plain pixels, and clip.

use embedded_graphics::{image::Image, pixelcolor::BinaryColor, prelude::*, primitives::Rectangle};
use fastrand::Rng;
use oledpi::{
    devices::oled::Panel,
    display::{Bitmap, Frame, Rotation},
};
use oledpi_mock::Picture;
use proptest::{collection::vec, prelude::*};

use crate::{
    panels::panels,
    rig::{noise, on_glass, picture_of},
    seeded,
};

/// Any panel at any rotation, full of noise.
pub fn frames() -> impl Strategy<Value = Frame> {
    (panels(), 0..4u32, any::<u64>()).prop_map(|(panel, turns, seed)| {
        let (mut frame, mut random) = (Frame::new(panel), Rng::with_seed(seed));
        frame.set_rotation(Rotation::from_degrees(90 * turns).unwrap());
        frame.bounding_box().points().for_each(|point| frame.set_pixel(point, random.bool()));
        frame
    })
}

fn areas() -> impl Strategy<Value = Rectangle> {
    (-70..140, -70..140, 0..200u32, 0..200u32)
        .prop_map(|(x, y, width, height)| Rectangle::new((x, y).into(), (width, height).into()))
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn fill_solid_equals_its_pixels(mut frame in frames(), area in areas(), lit: bool) {
        let mut plain = frame.clone();
        area.points().for_each(|point| plain.set_pixel(point, lit));
        frame.fill_solid(&area, lit.into()).unwrap();
        prop_assert_eq!(frame, plain);
    }

    #[test]
    fn fill_contiguous_equals_its_pixels_even_if_they_run_out(
        mut frame in frames(),
        area in areas(),
        seed: u64,
        count in 0..20_000usize,
    ) {
        let (mut plain, mut random) = (frame.clone(), Rng::with_seed(seed));
        let colors: Vec<bool> = (0..count).map(|_| random.bool()).collect();
        area.points().zip(&colors).for_each(|(point, &lit)| plain.set_pixel(point, lit));
        frame.fill_contiguous(&area, colors.iter().map(|&lit| lit.into())).unwrap();
        prop_assert_eq!(frame, plain);
    }

    #[test]
    fn bytes_are_as_the_viewer_sees_them_and_load_takes_them_back(frame in frames()) {
        let bytes: Vec<u8> = frame.bytes().collect();
        prop_assert_eq!(&bytes, &picture_of(&frame).to_pages());
        let mut loaded = frame.clone();
        loaded.clear(BinaryColor::On).unwrap();
        loaded.load(&bytes).unwrap();
        prop_assert_eq!(loaded.load(&bytes[1..]).unwrap_err().needed, bytes.len());
        prop_assert_eq!(loaded, frame);
    }

    #[test]
    fn no_file_makes_a_bitmap_panic(header in "P4[ \n#]{0,3}[0-9]{0,6}[ \n]{0,2}[0-9]{0,2}\n?", rows in vec(any::<u8>(), 0..80)) {
        let file = [header.as_bytes(), &rows].concat();
        if let Some(bitmap) = Bitmap::from_pbm(&file) {
            let mut frame = Frame::new(Panel::SSD1306_64X48);
            Image::new(&bitmap, Point::zero()).draw(&mut frame).unwrap();
            prop_assert!(frame.bounding_box().points().all(|at| frame.is_lit(at) == bitmap.is_lit(at)));
        }
    }
}

#[test]
fn the_farthest_coordinates_are_clipped() {
    for turns in 0..4 {
        let mut frame = Frame::new(Panel::SSD1306_72X40);
        frame.set_rotation(Rotation::from_degrees(90 * turns).unwrap());
        for corner in [(i32::MIN, 0), (0, i32::MIN), (i32::MAX, 0), (0, i32::MAX), (-1, -1)] {
            let area = Rectangle::new(corner.into(), Size::new(1, 1));
            Pixel(corner.into(), BinaryColor::On).draw(&mut frame).unwrap();
            frame.fill_solid(&area, BinaryColor::On).unwrap();
            frame.fill_contiguous(&area, [BinaryColor::On]).unwrap();
        }
        assert_eq!(picture_of(&frame).count_lit(), 0);
        let everything = Rectangle::new(Point::new_equal(i32::MIN), Size::new_equal(u32::MAX));
        frame.fill_solid(&everything, BinaryColor::On).unwrap();
        assert_eq!(picture_of(&frame).count_lit(), 72 * 40);
    }
}

#[test]
fn rotation_is_clockwise() {
    for (degrees, corner) in [(0, (0, 0)), (90, (63, 0)), (180, (63, 47)), (270, (0, 47))] {
        let mut frame = Frame::new(Panel::SSD1306_64X48);
        frame.set_pixel(Point::zero(), true);
        frame.set_rotation(Rotation::from_degrees(degrees).unwrap());
        assert_eq!(on_glass(&frame), Picture::from_fn(64, 48, |x, y| (x, y) == corner));
    }
}

#[test]
fn a_bitmap_shows_what_the_tool_wrote() {
    let picture = noise(Size::new(21, 13), &mut Rng::with_seed(1));
    let (file, mut frame) = (picture.to_pbm(), Frame::new(Panel::SSD1306_64X48));
    Image::new(&Bitmap::from_pbm(&file).unwrap(), Point::zero()).draw(&mut frame).unwrap();
    assert_eq!(picture_of(&frame), Picture::from_fn(64, 48, |x, y| picture.is_lit(x, y)));
    assert!(Bitmap::from_pbm(&file[..file.len() - 1]).is_none());
}

#[test]
fn a_pbm_header_may_end_in_crlf_if_the_length_shows_it() {
    let first_row = |file: &[u8]| {
        let bitmap = oledpi::display::Bitmap::from_pbm(file).unwrap();
        (0..8).fold(0, |row, x| row << 1 | u8::from(bitmap.is_lit(Point::new(x, 0))))
    };
    assert_eq!(first_row(b"P4\r\n8 2\r\n\xff\x81"), 0xFF);
    assert_eq!(first_row(b"P4 8 2\r\n\x81"), b'\n');
}
