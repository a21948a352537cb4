//! `oledpi show`

use std::{fs::File, io::Cursor};

use image::{
    DynamicImage, GrayImage, ImageBuffer, ImageFormat, Luma, Rgba, RgbaImage,
    codecs::jpeg::JpegEncoder,
};
use oledpi_mock::{Picture, pi::Model};

use crate::{serial::Board, support::*};

/// Lit at the top left only, so that any turn or mirror shows.
fn corner(width: usize, height: usize) -> Picture {
    Picture::from_fn(width, height, |x, y| x < width / 2 && y < height / 3)
}

fn grey(picture: &Picture) -> GrayImage {
    GrayImage::from_fn(picture.width as u32, picture.height as u32, |x, y| {
        Luma([255 * u8::from(picture.is_lit(x as usize, y as usize))])
    })
}

pub fn encoded(picture: &Picture, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    DynamicImage::from(grey(picture)).into_rgb8().write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn converted(folder: &Folder, arguments: &str) -> Picture {
    folder.oledpi(&format!("show {arguments} --out out.pbm")).succeeds();
    read_pbm(folder.path("out.pbm"))
}

pub fn write_animation(folder: &Folder, pictures: &[Picture], hundredths: u16) {
    let (width, height) = (pictures[0].width as u16, pictures[0].height as u16);
    let file = File::create(folder.path("film.gif")).unwrap();
    let mut encoder = gif::Encoder::new(file, width, height, &[0, 0, 0, 255, 255, 255]).unwrap();
    for picture in pictures {
        let indices: Vec<u8> = picture.pixels().iter().map(|&lit| lit.into()).collect();
        encoder
            .write_frame(&gif::Frame {
                delay: hundredths,
                ..gif::Frame::from_indexed_pixels(width, height, indices, None)
            })
            .unwrap();
    }
}

#[test]
fn every_format_is_scaled_to_the_panel() {
    let folder = Folder::new();
    for format in [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Bmp, ImageFormat::Gif] {
        folder.write("picture", encoded(&corner(256, 192), format));
        assert_eq!(converted(&folder, "picture --threshold"), corner(64, 48), "{format:?}");
    }
    folder.write("picture.pbm", noise(MICRO, 1).to_pbm());
    assert_eq!(converted(&folder, "picture.pbm"), noise(MICRO, 1));
    folder.write("square.pbm", Picture::from_fn(4, 4, |_, _| true).to_pbm());
    assert_eq!(
        converted(&folder, "square.pbm --size 128x32"),
        Picture::from_fn(128, 32, |x, _| (48..80).contains(&x))
    );
}

#[test]
fn grey_is_dithered_or_thresholded_at_any_depth() {
    let folder = Folder::new();
    ImageBuffer::from_pixel(64, 48, Luma([0x4000u16])).save(folder.path("deep.png")).unwrap();
    assert!((700..830).contains(&converted(&folder, "deep.png").count_lit()));
    assert_eq!(converted(&folder, "deep.png --threshold").count_lit(), 0);
    assert_eq!(converted(&folder, "deep.png --threshold 32").count_lit(), 64 * 48);
}

#[test]
fn what_is_transparent_stays_dark() {
    let folder = Folder::new();
    let drawing = |ink: u8| {
        RgbaImage::from_fn(64, 48, |x, y| Rgba([ink, ink, ink, 255 * u8::from(x < 32 && y < 16)]))
    };
    drawing(255).save(folder.path("white.png")).unwrap();
    drawing(0).save(folder.path("black.png")).unwrap();
    assert_eq!(converted(&folder, "white.png"), corner(64, 48));
    assert_eq!(converted(&folder, "black.png --invert"), corner(64, 48));
    assert!(folder.oledpi("show black.png --out out.png").succeeds().contains("try --invert"));
}

#[test]
fn a_photo_is_turned_as_its_exif_says() {
    let (folder, mut file) = (Folder::new(), Vec::new());
    let photo = grey(&corner(96, 128).turned().turned());
    JpegEncoder::new(&mut file).encode_image(&photo).unwrap();
    // An APP1 segment with one tag, after the two bytes that open the file.
    let turn_clockwise =
        b"\xff\xe1\0\x22Exif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    file.splice(2..2, *turn_clockwise);
    folder.write("photo.jpg", file);
    let upright = Picture::from_fn(64, 48, |x, y| x < 21 && y >= 24);
    assert_eq!(converted(&folder, "photo.jpg --threshold 140"), upright);
}

#[test]
fn a_broken_or_enormous_image_is_refused() {
    let folder = Folder::new();
    let refuses = |file: &[u8], cause| {
        folder.write("picture", file);
        folder.oledpi("show picture --out out.pbm").fails_with(cause);
    };
    refuses(b"", "not a PNG, JPEG, WebP, GIF, BMP, PBM or XBM");
    refuses(b"P4 60000 60000\n", "too large");
    for format in [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Bmp, ImageFormat::Gif] {
        let file = encoded(&noise(MICRO, 1), format);
        refuses(&file[..file.len() / 2], "broken");
    }
    assert!(!folder.path("out.pbm").exists());
}

#[test]
fn a_picture_fits_the_size_that_the_board_reports() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "panel=72x40 rotate=90"));
    folder.write("picture.png", encoded(&noise((40, 72), 1), ImageFormat::Png));
    board.oledpi(&folder, "show picture.png").succeeds();
    board.pi.await_glass(|glass| *glass == noise((40, 72), 1).turned());
}

#[test]
fn an_animation_drops_frames_on_a_slow_line_and_ends_on_its_last() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi4, "panel=128x64 bus=i2c"));
    let pictures: Vec<_> = (0..30).map(|seed| noise((128, 64), seed)).collect();
    // On this bus a frame takes longer than the 20 ms that it has.
    write_animation(&folder, &pictures, 2);
    let output = board.oledpi(&folder, "show film.gif").succeeds();
    assert!(output.contains("30 frames in") && !output.contains(" 0 dropped"), "{output}");
    board.pi.await_glass(|glass| *glass == pictures[29]);

    write_animation(&folder, &pictures[..2], 100);
    let output = board.oledpi(&folder, "show film.gif --out all.pbm").succeeds();
    let seconds: f64 = output.split(' ').nth(3).unwrap().parse().unwrap();
    assert!(seconds >= 2.0, "it may be late, but never early: {output}");
    assert_eq!(
        Picture::all_from_pbm(&std::fs::read(folder.path("all.pbm")).unwrap()).unwrap(),
        pictures[..2]
    );
}

#[test]
fn a_stream_or_a_file_of_many_images_plays_to_its_last() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "app=terminal"));
    let film = |seeds: std::ops::Range<u64>| {
        seeds.flat_map(|seed| noise(MICRO, seed).to_pbm()).collect::<Vec<_>>()
    };
    let ends_on = |seed| _ = board.pi.await_glass(|glass| *glass == noise(MICRO, seed));

    assert!(
        board
            .oledpi(&folder, "show - --fps max")
            .ends(true, &film(0..20))
            .contains("20 frames, 0 dropped")
    );
    ends_on(19);
    let output = board.oledpi(&folder, "show -").ends(true, &film(0..60));
    assert!(output.contains("60 frames") && !output.contains(" 0 dropped"), "{output}");
    ends_on(59);
    let white = [&b"P5 64 48 255\n"[..], &[255; 64 * 48]].concat();
    let output =
        board.oledpi(&folder, "show - --fps 2").ends(false, &[&white[..], &white[..99]].concat());
    assert!(output.contains("image 2 of standard input: the image is broken"), "{output}");
    board.pi.await_glass(|glass| glass.count_lit() == 64 * 48);

    folder.write("film.pbm", film(0..10));
    let output = board.oledpi(&folder, "show film.pbm --fps max").succeeds();
    assert!(output.contains("10 frames") && output.contains(" 0 dropped"), "{output}");
    ends_on(9);
    board.oledpi(&folder, "show film.pbm --fps 0").fails_with("or max");
}

#[test]
fn ordinary_files_and_flags_that_are_a_little_odd_are_taken() {
    let folder = Folder::new();
    folder.write("picture.png", encoded(&corner(64, 48), ImageFormat::Png));
    for arguments in ["--threshold picture.png", "--threshold 100 picture.png"] {
        assert_eq!(converted(&folder, arguments), corner(64, 48));
    }
    let gif = encoded(&corner(64, 48), ImageFormat::Gif);
    folder.write("short.gif", &gif[..gif.len() - 1]);
    assert_eq!(converted(&folder, "short.gif"), corner(64, 48));

    folder.write("typed.pbm", "\u{FEFF}P1\r\n2 3\r\n1 0\r\n0 0\r\n0 0\r\n");
    let output = folder.oledpi("show typed.pbm --size 32x48 --out out.pbm").succeeds();
    assert_eq!(
        (read_pbm(folder.path("out.pbm")), output.matches("--invert").count()),
        (corner(32, 48), 1)
    );
}

#[test]
fn an_animated_png_keeps_its_frames() {
    let (folder, pictures) = (Folder::new(), [noise(MICRO, 1), noise(MICRO, 2)]);
    let mut encoder = png::Encoder::new(File::create(folder.path("film.png")).unwrap(), 64, 48);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    pictures.iter().for_each(|picture| writer.write_image_data(&grey(picture)).unwrap());
    writer.finish().unwrap();
    folder.oledpi("show film.png --out all.pbm").succeeds();
    assert_eq!(
        Picture::all_from_pbm(&std::fs::read(folder.path("all.pbm")).unwrap()).unwrap(),
        pictures
    );
}

#[test]
fn webp_and_xbm_are_read() {
    let folder = Folder::new();
    folder.write("picture", encoded(&corner(256, 192), ImageFormat::WebP));
    assert_eq!(converted(&folder, "picture"), corner(64, 48));

    let wanted = Picture::from_fn(10, 2, |x, y| [(0, 0), (9, 0), (1, 1)].contains(&(x, y)));
    for array in [
        "static const unsigned char a_bits[] PROGMEM = {\r\n 0x01, 0X02, // one\r\n 2, /* two, */ 0b0, };",
        "static short a_bits[] = { 0x0201, 0x0002 };",
    ] {
        folder.write(
            "a.xbm",
            format!("/* {{a}} */\n#define a_width 10\n#define a_height 2\n{array}"),
        );
        assert_eq!(converted(&folder, "a.xbm --size 10x2"), wanted);
    }
    folder.write("a.xbm", "#define a_width 4000000000\n#define a_height 2\nchar a[] = { 1 };");
    folder.oledpi("show a.xbm --out a.pbm").fails_with("cut short");
}

#[test]
fn qr_codes_still_scan() {
    use image::imageops::{FilterType, resize};
    use oledpi_host::pictures::convert::convert_first;

    let mut tried = 0;
    for length in [5, 20, 40, 60, 100] {
        let text = &"https://example.org/oled?".repeat(4)[..length];
        let code = qrcode::QrCode::new(text).unwrap();
        let (side, modules) = (code.width(), code.to_colors());
        let is_dark = |x: u32, y: u32| {
            let (x, y) = ((x as usize).wrapping_sub(4), (y as usize).wrapping_sub(4));
            x < side && y < side && modules[y * side + x] == qrcode::Color::Dark
        };
        let cells = side as u32 + 8;
        for (pixels, filter, tones, format) in [
            (cells, FilterType::Nearest, [255, 0], ImageFormat::Png),
            (cells * 10, FilterType::Nearest, [240, 50], ImageFormat::Gif),
            (cells * 3, FilterType::Nearest, [255, 0], ImageFormat::Jpeg),
            (200, FilterType::Nearest, [255, 0], ImageFormat::Png),
            (300, FilterType::Triangle, [255, 0], ImageFormat::Png),
            (512, FilterType::Lanczos3, [255, 0], ImageFormat::Jpeg),
        ] {
            if pixels == cells && cells > 48 {
                continue;
            }
            let sharp = GrayImage::from_fn(cells * 10, cells * 10, |x, y| {
                Luma([tones[usize::from(is_dark(x / 10, y / 10))]])
            });
            let mut file = Cursor::new(Vec::new());
            DynamicImage::from(resize(&sharp, pixels, pixels, filter))
                .into_rgb8()
                .write_to(&mut file, format)
                .unwrap();
            let picture = convert_first(file.get_ref(), MICRO, Default::default()).unwrap();
            let seen = picture.scaled(4);
            let mut camera =
                rqrr::PreparedImage::prepare_from_bitmap(seen.width, seen.height, |x, y| {
                    !seen.is_lit(x, y)
                });
            let read: Vec<_> = camera
                .detect_grids()
                .iter()
                .filter_map(|grid| Some(grid.decode().ok()?.1))
                .collect();
            assert_eq!(read, [text], "{pixels} pixels, {format:?}: {picture:?}");
            tried += 1;
        }
    }
    assert_eq!(tried, 29);
}

#[test]
fn pixel_art_gets_whole_pixels_and_an_animation_one_scale() {
    let (folder, art) = (Folder::new(), noise((20, 14), 1));
    let centred = |art: &Picture| {
        Picture::from_fn(64, 48, |x, y| art.scaled(3).is_lit(x.wrapping_sub(2), y.wrapping_sub(3)))
    };
    for scale in [1, 2, 7] {
        folder.write("art.png", encoded(&art.scaled(scale), ImageFormat::Png));
        assert_eq!(converted(&folder, "art.png"), centred(&art));
    }
    // By itself, the first frame has cells twice as large.
    let frames = [noise((10, 7), 2).scaled(2), art];
    write_animation(&folder, &frames.each_ref().map(|frame| frame.scaled(5)), 10);
    converted(&folder, "film.gif");
    assert_eq!(
        Picture::all_from_pbm(&std::fs::read(folder.path("out.pbm")).unwrap()).unwrap(),
        frames.each_ref().map(centred)
    );
}

#[test]
fn a_dark_icon_gets_a_hint_and_a_bright_one_none() {
    let folder = Folder::new();
    for (shade, has_a_hint) in [(0x33, true), (0xEE, false)] {
        let icon = RgbaImage::from_fn(48, 48, |x, y| {
            Rgba([shade, shade, shade, if x > y { 255 } else { 0 }])
        });
        icon.save(folder.path("icon.png")).unwrap();
        assert_eq!(
            folder.oledpi("show icon.png --out icon.pbm").succeeds().contains("--invert"),
            has_a_hint
        );
    }
}

#[test]
fn standard_input_converts_like_a_file_and_any_result_can_be_kept() {
    let folder = Folder::new();
    let crlf = b"P4\r\n8 2\r\n\xff\x81";
    folder.write("x.pbm", crlf);
    folder.oledpi("show x.pbm --size 8x2 --out file.pbm").succeeds();
    folder.oledpi("show - --size 8x2 --out piped.pbm").ends(true, crlf);
    for name in ["file.pbm", "piped.pbm"] {
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), b"P4\n8 2\n\xff\x81");
    }
    folder.write("long.pbm", [&crlf[..], b"more"].concat());
    folder.oledpi("show long.pbm --out file.pbm").fails_with("longer than its header says");

    folder.oledpi("send --sim text Hi --screenshot hi.png").succeeds();
    let png = std::fs::read(folder.path("hi.png")).unwrap();
    folder.oledpi("show - --sim --screenshot hi.pbm").ends(true, &png);
    assert_eq!(read_pbm(folder.path("hi.pbm")), text("Hi"));
}

#[test]
fn pictures_that_are_text_can_be_piped_too() {
    let folder = Folder::new();
    let xbm =
        "/* Half */\n#define a_width 8\n#define a_height 6\nchar a[] = { 15, 15, 15, 15, 15, 15 };";
    let pbm = format!("P1 8 6\n{}", "11110000\n".repeat(6));
    for file in [xbm, &format!("\u{FEFF}{pbm}"), &format!("# Half\n{pbm}")] {
        folder.oledpi("show - --sim --screenshot half.pbm").ends(true, file.as_bytes());
        assert_eq!(read_pbm(folder.path("half.pbm")), Picture::from_fn(64, 48, |x, _| x < 32));
    }
}
