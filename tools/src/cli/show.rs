//! `oledpi show`

use std::{
    ffi::OsString,
    fs::{self, File},
    io::{BufRead, Read, stdin},
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use super::{
    options::{ScreenshotOptions, TargetOptions},
    player::Player,
    stream::{self, Pace},
    turns::Turns,
};
use oledpi_host::{
    input::words::parse_size,
    pictures::{
        convert::{Frame, LARGEST_FILE, Style, convert, is_dark_drawing, is_one_file, is_pbm},
        files::{has_extension, save_picture},
    },
    system::stop,
};

const EXAMPLES: &str = "\
Examples:
  oledpi show photo.jpg
  oledpi show drawing.png --threshold --invert
  oledpi show cat.gif --loop
  ffmpeg -re -i film.mp4 -s 128x64 -f image2pipe -c:v pgm - | oledpi show -
  oledpi show logo.png --size 128x64 --out logo.pbm";

/// Put a picture or an animation on the panel: PNG, JPEG, WebP, GIF, BMP, PBM or XBM
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Show {
    /// The image, or - for standard input, where PBM, PGM or PPM images play as they come
    file: PathBuf,
    #[command(flatten)]
    style: Style,
    /// Frames a second, instead of the file's own; max sends every frame, as fast as they go
    #[arg(long, value_name = "N|max", value_parser = Pace::parse)]
    fps: Option<Pace>,
    /// Play an animation until Ctrl-C
    #[arg(long = "loop")]
    repeat: bool,
    /// Write the 1-bit result to a .pbm or .png file. A board is then used only if one is named
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The size for --out when no board is used
    #[arg(long, default_value = "64x48", value_parser = parse_size, requires = "out")]
    size: (usize, usize),
    #[command(flatten)]
    screenshot: ScreenshotOptions,
    #[command(flatten)]
    target: TargetOptions,
}

/// Gives a bare `--threshold` its level, so that a file's name after it is not taken for one.
pub fn complete_threshold(arguments: &mut [OsString]) {
    for index in 1..arguments.len() {
        let is_number = arguments[index].to_str().is_some_and(|word| word.parse::<f64>().is_ok());
        if arguments[index - 1] == "--threshold" && !is_number {
            arguments[index - 1].push("=127");
        }
    }
}

impl Show {
    pub fn execute(self) -> Result<()> {
        let is_piped = self.file == Path::new("-");
        if is_piped
            && self.out.is_none()
            && !self.repeat
            && !is_one_file(stdin().lock().fill_buf()?)
        {
            return self.play_standard_input();
        }
        let name =
            || if is_piped { "standard input".into() } else { self.file.display().to_string() };
        let file =
            if is_piped { read(stdin()) } else { read(File::open(&self.file).with_context(name)?) };
        let file = file.with_context(name)?;
        let needs_board = self.out.is_none()
            || self.screenshot.is_wanted()
            || self.target != TargetOptions::default();
        let mut target = needs_board.then(|| self.target.connect()).transpose()?;
        let size = match &mut target {
            Some(target) => target.session.run("state")?.size()?,
            None => self.size,
        };

        let frames = convert(&file, size, self.style).with_context(name)?;
        if is_pbm(&file) && !self.style.invert {
            eprintln!(
                "note: in a PBM file 1 is lit; if this one is from another program and shows as a negative, add --invert"
            );
        }
        if frames.iter().all(|(picture, _)| picture.count_lit() == 0) {
            eprintln!("warning: no pixel is lit; for a dark drawing, try --invert");
        } else if !self.style.invert && is_dark_drawing(&file) {
            eprintln!(
                "warning: this is a dark drawing on a transparent ground, so little is lit; try --invert"
            );
        }
        if let Some(path) = &self.out {
            save(&frames, path)?;
        }
        let Some(mut target) = target else { return Ok(()) };
        // So that the port is closed properly. A pseudo-terminal would otherwise stay locked.
        stop::catch_signals()?;
        if let [(picture, _)] = &frames[..] {
            target.session.show(picture)?;
            return target.finish(&self.screenshot);
        }
        let mut player = Player::new(Turns::new(&self.target, target)?)?;
        loop {
            match play(&frames, self.fps, &mut player) {
                Err(_) if self.repeat && stop::requested() => break,
                Ok(()) if self.repeat => {}
                outcome => break outcome?,
            }
        }
        player.turns.finish(&self.screenshot)
    }

    fn play_standard_input(self) -> Result<()> {
        let mut target = self.target.connect()?;
        let size = target.session.run("state")?.size()?;
        stop::catch_signals()?;
        let mut player = Player::new(Turns::new(&self.target, target)?)?;
        match stream::play(&mut player, size, self.style, self.fps) {
            Err(error) if !stop::requested() => Err(error),
            _ => player.turns.finish(&self.screenshot),
        }
    }
}

fn read(source: impl Read) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    source.take(LARGEST_FILE as u64 + 1).read_to_end(&mut file)?;
    ensure!(
        file.len() <= LARGEST_FILE,
        "the file is too large: the limit is {} MiB",
        LARGEST_FILE >> 20
    );
    Ok(file)
}

/// A PBM file takes every frame, one after another; a PNG file the first.
fn save(frames: &[Frame], path: &Path) -> Result<()> {
    if !has_extension(path, "pbm") {
        ensure!(has_extension(path, "png"), "--out must end in .pbm or .png");
        if frames.len() > 1 {
            eprintln!(
                "note: a PNG file gets only the first of {} frames; a .pbm file gets all",
                frames.len()
            );
        }
        return save_picture(&frames[0].0, path);
    }
    let file: Vec<u8> = frames.iter().flat_map(|(picture, _)| picture.to_pbm()).collect();
    fs::write(path, file).with_context(|| format!("cannot write {}", path.display()))
}

/// Shows each frame at its time, and skips any whose time has passed, except the last.
fn play(frames: &[Frame], pace: Option<Pace>, player: &mut Player<'_>) -> Result<()> {
    let progress = ProgressBar::new(frames.len() as u64);
    progress.set_style(ProgressStyle::with_template("{bar:40} frame {pos}/{len} {msg}")?);
    let (started, mut end, mut dropped) = (Instant::now(), Duration::ZERO, 0);
    for (number, (picture, time)) in (1..).zip(frames) {
        end += match pace {
            Some(Pace::Every(time)) => time,
            Some(Pace::Max) => Duration::ZERO,
            None => *time,
        };
        if matches!(pace, Some(Pace::Max)) || started.elapsed() < end || number == frames.len() {
            player.send(picture.clone())?;
            player.idle(end.saturating_sub(started.elapsed()))?;
        } else {
            dropped += 1;
            progress.set_message(format!("({dropped} dropped)"));
        }
        progress.inc(1);
    }
    player.flush()?;
    progress.finish_and_clear();
    eprintln!(
        "{} frames in {:.1} s, {dropped} dropped",
        frames.len(),
        started.elapsed().as_secs_f64()
    );
    Ok(())
}
