use std::{error::Error as StdError, fmt};

/// A result whose error is any error.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// Any error, for a program that only reports it. `?` converts every standard error into it.
///
/// When `main` returns one, the user reads its message, not a dump of its fields.
///
/// ```
/// use durer::{Error, ImageError, Picture};
///
/// let error = Error::from(Picture::open("absent.png").unwrap_err());
/// assert!(format!("{error:?}").starts_with("absent.png: "));
/// assert!(error.downcast_ref::<ImageError>().is_some());
/// ```
pub struct Error(Box<dyn StdError + Send + Sync>);

impl Error {
    /// An error that is only a message.
    pub fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string().into())
    }

    /// The error that this was made from, if that is an `E`.
    pub fn downcast_ref<E: StdError + 'static>(&self) -> Option<&E> {
        self.0.downcast_ref()
    }
}

// `Error` is not a standard error itself, as this would then overlap with `From<T> for T`.
impl<E: StdError + Send + Sync + 'static> From<E> for Error {
    fn from(error: E) -> Self {
        Self(Box::new(error))
    }
}

impl From<Error> for Box<dyn StdError + Send + Sync> {
    fn from(error: Error) -> Self {
        error.0
    }
}

impl From<Error> for Box<dyn StdError> {
    fn from(error: Error) -> Self {
        error.0
    }
}

/// The message, and then each underlying cause that it does not state already.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut message = self.0.to_string();
        for cause in std::iter::successors(self.0.source(), |&cause| cause.source()) {
            let cause = cause.to_string();
            if !message.contains(&cause) {
                message = format!("{message}: {cause}");
            }
        }
        f.write_str(&message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug)]
    struct Outer(&'static str, std::io::Error);

    impl fmt::Display for Outer {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str(self.0)
        }
    }

    impl StdError for Outer {
        fn source(&self) -> Option<&(dyn StdError + 'static)> {
            Some(&self.1)
        }
    }

    #[test]
    fn each_cause_is_stated_once() {
        for message in ["cannot save", "cannot save: the disk is full"] {
            let error = Error::from(Outer(message, std::io::Error::other("the disk is full")));
            assert_eq!(format!("{error:?}"), "cannot save: the disk is full");
        }
    }
}
