//! Snake, for a HAT with a joystick. It beeps if there is a buzzer, and keeps its record on the card.
//!
//! `cargo run --example snake -- --set hat=waveshare-1.3`. Then Ctrl-K, and the arrows.

#![cfg_attr(not(test), no_std, no_main)]

use embedded_graphics::{pixelcolor::BinaryColor, prelude::*, primitives::*};
use oledpi::prelude::*;

/// In cells of 4 pixels, under a line of text.
const FIELD: Rectangle = Rectangle::new(Point::zero(), Size::new(31, 13));
const STEP: Duration = Duration::from_millis(150);

#[derive(Default)]
struct Snake {
    /// From the head on.
    body: heapless::Deque<Point, { 31 * 13 }>,
    /// It is zero between games.
    heading: Point,
    food: Point,
    score: u16,
    record: u16,
}

impl Snake {
    fn steer(&mut self, heading: Point, context: &mut Context<'_>) {
        if self.heading == Point::zero() {
            (self.body, self.score) = (heapless::Deque::new(), 0);
            self.body.extend([FIELD.center()]);
            self.food = FIELD.center() + heading * 4;
            context.wake_in(STEP);
        }
        let mut body = self.body.iter();
        let turns_into_its_neck = body.next().map(|&head| head + heading) == body.next().copied();
        self.heading = if turns_into_its_neck { self.heading } else { heading };
    }

    fn step(&mut self, context: &mut Context<'_>) -> Outcome {
        let head = self.body.front().map_or(FIELD.center(), |&head| head + self.heading);
        if head == self.food {
            self.score += 1;
            self.food = Point::new((context.random() % 31) as i32, (context.random() % 13) as i32);
            context.beep(1760, Duration::from_millis(30));
        } else {
            self.body.pop_back();
        }
        if self.score > self.record {
            self.record = self.score;
            context.store(&self.record.to_le_bytes());
        }
        if FIELD.contains(head) && self.body.iter().all(|&cell| cell != head) {
            context.wake_in(STEP);
            return Ok(self.body.push_front(head)?);
        }
        self.heading = Point::zero();
        context.beep(220, Duration::from_millis(400));
        Ok(())
    }
}

impl Program for Snake {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        match event {
            Event::Start => {
                let record = context.load().try_into().map_or(0, u16::from_le_bytes);
                *self = Self { record, ..Self::default() };
            }
            Event::Pressed(Key::Up) => self.steer(Point::new(0, -1), context),
            Event::Pressed(Key::Down) => self.steer(Point::new(0, 1), context),
            Event::Pressed(Key::Left) => self.steer(Point::new(-1, 0), context),
            Event::Pressed(Key::Right) => self.steer(Point::new(1, 0), context),
            Event::Tick => self.step(context)?,
            _ => {}
        }
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let Self { score, record, .. } = self;
        frame.write_at((0, 0), Font::NARROW, format_args!("Score {score:<6} Best {record}"));
        let outline = PrimitiveStyle::with_stroke(BinaryColor::On, 1);
        Rectangle::new(Point::new(0, 8), Size::new(127, 55)).draw_styled(&outline, frame)?;
        if self.heading == Point::zero() {
            frame.write_at((13, 32), Font::NARROW, "Push the joystick");
            return Ok(());
        }
        let square = |cell: Point| Rectangle::new(cell * 4 + Point::new(2, 10), Size::new(3, 3));
        self.body.iter().try_for_each(|&cell| frame.fill_solid(&square(cell), BinaryColor::On))?;
        Ok(square(self.food).draw_styled(&outline, frame)?)
    }
}

oledpi::entry!(main);

fn main(board: Board) -> Outcome {
    run_with(board, Snake::default())
}

#[test]
fn a_meal_beeps_and_the_record_outlives_the_power() {
    let words = "oled.hat=waveshare-1.3 oled.buzzer=gpio12";
    let mut game = oledpi::kernel::Harness::with_settings(Snake::default(), words);
    game.press(Key::Right).wait(5 * STEP).press(Key::Left).press(Key::Up).wait(STEP);
    let tones = game.wait(20 * STEP).take_tones();
    assert_eq!(Vec::from_iter(tones.iter().map(|tone| tone.0)), [1760, 220]);
    game.power_cycle(Snake::default()).assert_lines(["Score 0      Best 1", "Push the joystick"]);
}

#[test]
fn it_grows_with_every_meal() {
    let mut game = oledpi::kernel::Harness::with_settings(Snake::default(), "oled.panel=128x64");
    let ways =
        [(Key::Right, (1, 0)), (Key::Left, (-1, 0)), (Key::Up, (0, -1)), (Key::Down, (0, 1))];
    game.press(Key::Right);
    for _ in 0..250 {
        let body = game.program().body.clone();
        let food = game.program().food;
        let steps = ways.map(|(key, way)| (key, *body.front().unwrap() + Point::from(way)));
        let safe = steps
            .iter()
            .filter(|(_, to)| FIELD.contains(*to) && body.iter().all(|cell| cell != to));
        let nearest = safe.min_by_key(|(_, to)| to.x.abs_diff(food.x) + to.y.abs_diff(food.y));
        game.press(nearest.unwrap().0).wait(STEP);
    }
    let score = game.program().score;
    assert_eq!(game.program().body.len(), 1 + usize::from(score));
    game.assert_picture("tests/data/examples/snake.pbm");
}
