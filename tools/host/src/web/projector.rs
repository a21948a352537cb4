//! Plays an uploaded animation round and round, until something else is shown.

use std::{
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak},
    thread,
    time::{Duration, Instant},
};

use anyhow::Result;

use crate::{
    line::Pipeline,
    pictures::convert::{Frame, Style, convert},
    session::{Session, USUAL_BAUD},
};

/// Between two frames, so that requests get the line too.
const SHORTEST_REST: Duration = Duration::from_millis(2);

pub struct Upload {
    pub file: Vec<u8>,
    pub size: (usize, usize),
    pub style: Style,
}

#[derive(Default)]
struct Programme {
    /// Counts the changes of plan.
    number: u64,
    next: Option<Upload>,
}

#[derive(Clone, Default)]
pub struct Projector(Arc<(Mutex<Programme>, Condvar)>);

impl Projector {
    /// Its thread keeps no hold on the session, so the port is closed when the server ends.
    pub fn start(session: Weak<Mutex<Session>>) -> Self {
        let projector = Self::default();
        let shared = projector.clone();
        thread::spawn(move || {
            loop {
                let wait =
                    shared.0.1.wait_while(shared.programme(), |programme| programme.next.is_none());
                let mut programme = wait.unwrap_or_else(PoisonError::into_inner);
                let (number, Some(upload)) = (programme.number, programme.next.take()) else {
                    continue;
                };
                drop(programme);
                let frames = convert(&upload.file, upload.size, upload.style);
                if let Err(error) = frames.and_then(|frames| shared.play(&frames, number, &session))
                {
                    eprintln!("warning: the animation has stopped: {error:#}");
                }
            }
        });
        projector
    }

    fn programme(&self) -> MutexGuard<'_, Programme> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops what is playing. Whoever gets the session after this call finds that no frame follows.
    pub fn change_to(&self, next: Option<Upload>) {
        let mut programme = self.programme();
        *programme = Programme { number: programme.number + 1, next };
        self.0.1.notify_all();
    }

    fn play(&self, frames: &[Frame], number: u64, session: &Weak<Mutex<Session>>) -> Result<()> {
        let (mut pipeline, mut end) = (None, Instant::now());
        for (picture, time) in frames.iter().cycle().take_while(|_| frames.len() > 1) {
            end += *time;
            if Instant::now() >= end {
                continue;
            }
            let Some(shared) = session.upgrade() else { break };
            let mut session = shared.lock().unwrap_or_else(PoisonError::into_inner);
            if self.programme().number != number {
                break;
            }
            // The commands between the frames have no check, so the line stays at its safest rate.
            session.most_baud = USUAL_BAUD;
            let pipeline = match &mut pipeline {
                Some(pipeline) => pipeline,
                none => none.insert(Pipeline::start(&mut session)?),
            };
            pipeline.send(&mut session, picture.clone())?;
            pipeline.flush(&mut session)?;
            drop(session);
            drop(shared);
            let rest = end.saturating_duration_since(Instant::now()).max(SHORTEST_REST);
            drop(self.0.1.wait_timeout_while(self.programme(), rest, |programme| {
                programme.number == number
            }));
        }
        Ok(())
    }
}
