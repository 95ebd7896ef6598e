use std::fmt;

/// Something that a renderer left out or changed, which did not stop the picture. It prints as one line.
#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    message: String,
}

impl Warning {
    /// `message` must be safe to print.
    #[doc(hidden)]
    pub fn new(message: String) -> Self {
        Self { message }
    }

    /// What happened, and to what.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
