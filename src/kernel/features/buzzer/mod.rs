//! A passive buzzer on any pin.

mod service;
mod tune;

pub use service::Buzzer;
