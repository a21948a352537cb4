//! Any error at all, kept as its message.

use core::fmt;

use super::text::{Print, Text};

/// The result of a program's methods, and of a `main` that uses other people's drivers.
pub type Outcome<T = ()> = Result<T, Failure>;

/// The message of any error. `?` makes one from whatever has a `Debug` form, so another driver's
/// error needs no conversion:
///
/// ```
/// use oledpi::kernel::{Failure, Outcome};
///
/// #[derive(Debug)]
/// enum SensorError { Overheated }
///
/// fn measure() -> Outcome<u32> {
///     Err(SensorError::Overheated)?
/// }
/// assert!(measure().is_err_and(|failure| failure.to_string().ends_with("Overheated")));
/// assert_eq!(Failure::new(format_args!("{} is too cold", -5)).to_string(), "-5 is too cold");
/// ```
///
/// That is why it has no `Debug` form itself, so a test needs [`unwrap`]. It keeps one line of 190 bytes.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Failure(Text<190>);

impl Failure {
    /// A failure in your own words.
    pub fn new(message: impl fmt::Display) -> Self {
        let mut failure = Self::default();
        write!(OneLine(&mut failure), "{message}");
        failure
    }

    /// The crate's name says which driver it was, where a bare `Timeout` would not.
    fn from_error(error: &dyn fmt::Debug, type_name: &str) -> Self {
        match type_name.split_once("::") {
            Some((origin, _)) if origin != "oledpi" => {
                Self::new(format_args!("{origin}: {error:?}"))
            }
            _ => Self::new(format_args!("{error:?}")),
        }
    }
}

/// What `outcome.unwrap()` would do, if that compiled.
///
/// ```should_panic
/// use oledpi::kernel::{Failure, unwrap};
///
/// assert_eq!(unwrap(Ok(21)), 21);
/// unwrap::<u32>(Err(Failure::new("no sensor")));
/// ```
///
/// # Panics
///
/// With the message of a failure.
#[track_caller]
pub fn unwrap<T>(outcome: Outcome<T>) -> T {
    match outcome {
        Ok(value) => value,
        Err(failure) => panic!("{failure}"),
    }
}

impl<E: fmt::Debug> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::from_error(&error, core::any::type_name::<E>())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A plain string's `Debug` form is in quotes.
        f.write_str(
            self.0.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(&self.0),
        )
    }
}

/// A line end in a message could pass for the end of the console's reply.
struct OneLine<'a>(&'a mut Failure);

impl Print for OneLine<'_> {
    fn print(&mut self, text: &str) {
        for character in text.chars() {
            write!(self.0.0, "{}", if character.is_control() { ' ' } else { character });
        }
    }
}
