//! Plays the images on standard input as they come, in constant memory.

use std::{
    io::stdin,
    sync::mpsc::{RecvTimeoutError, sync_channel},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};

use super::{keyboard::TICK, player::Player};
use oledpi_host::pictures::{
    convert::{Style, convert_streamed},
    netpbm::next_image,
};

/// While one image goes out, this many may arrive before the sender has to wait.
const BACKLOG: usize = 16;

#[derive(Clone, Copy)]
pub enum Pace {
    /// Each frame has this long.
    Every(Duration),
    /// Every frame, as fast as they go.
    Max,
}

impl Pace {
    pub fn parse(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("max") {
            return Ok(Self::Max);
        }
        let rate = text.parse::<f64>().ok().filter(|rate| (0.01..=10_000.0).contains(rate));
        let rate = rate.context("use frames a second, from 0.01 to 10000, or max")?;
        Ok(Self::Every(Duration::from_secs_f64(1.0 / rate)))
    }
}

/// With no `pace`, an image is late once a newer one has come.
pub fn play(
    player: &mut Player<'_>,
    size: (usize, usize),
    style: Style,
    pace: Option<Pace>,
) -> Result<()> {
    let (sender, images) = sync_channel(BACKLOG);
    thread::spawn(move || {
        let mut input = stdin().lock();
        while let Some(image) = next_image(&mut input).transpose() {
            let is_broken = image.is_err();
            if sender.send(image).is_err() || is_broken {
                break;
            }
        }
    });

    let (mut count, mut dropped, mut started) = (0, 0, None);
    loop {
        let mut image = match images.recv_timeout(TICK) {
            Ok(image) => image,
            Err(RecvTimeoutError::Timeout) => {
                player.idle(TICK / 20)?;
                continue;
            }
            Err(RecvTimeoutError::Disconnected) => break,
        };
        count += 1;
        let started = *started.get_or_insert_with(Instant::now);
        let is_late = |count: u32| match pace {
            Some(Pace::Every(time)) => started.elapsed() > time * count,
            Some(Pace::Max) => false,
            None => true,
        };
        for _ in 0..BACKLOG {
            let Some(newer) =
                (image.is_ok() && is_late(count)).then(|| images.try_recv().ok()).flatten()
            else {
                break;
            };
            image = newer;
            count += 1;
            dropped += 1;
        }
        // What came before a broken image is still shown.
        let picture = image.and_then(|image| convert_streamed(&image, size, style));
        let picture = picture.or_else(|error| player.flush().and(Err(error)));
        let picture = picture.with_context(|| format!("image {count} of standard input"))?;
        player.send(picture)?;
        if let Some(Pace::Every(time)) = pace {
            player.idle((time * count).saturating_sub(started.elapsed()))?;
        }
    }
    player.flush()?;
    ensure!(count > 0, "standard input has no PBM, PGM or PPM image");
    eprintln!("{count} frames, {dropped} dropped");
    Ok(())
}
