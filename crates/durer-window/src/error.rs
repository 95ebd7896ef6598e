use std::fmt::Display;

use durer_render::RenderError;

/// Why a [`Window`](crate::Window) did not open, or could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WindowError {
    /// No window system answers, as on a server. Drawing without a window still works.
    #[error("there is no display: {cause}")]
    #[non_exhaustive]
    NoDisplay {
        /// What the window system's library reported.
        cause: String,
    },
    /// The window system or the driver refused something.
    #[error("cannot {action}: {cause}")]
    #[non_exhaustive]
    Refused {
        /// What was asked for.
        action: &'static str,
        /// The answer.
        cause: String,
    },
    /// There is no adapter, or a frame could not be drawn.
    #[error(transparent)]
    Render(#[from] RenderError),
}

impl WindowError {
    pub(crate) fn no_display(cause: impl Display) -> Self {
        Self::NoDisplay { cause: without_source_line(&cause.to_string()).to_owned() }
    }

    pub(crate) fn refused(action: &'static str, cause: impl Display) -> Self {
        Self::Refused { action, cause: without_source_line(&cause.to_string()).to_owned() }
    }
}

/// winit starts its messages with a place in its own source, which is of no help to a user.
fn without_source_line(message: &str) -> &str {
    let rest = message.strip_prefix("os error at ").and_then(|rest| rest.split_once(": "));
    rest.map_or(message, |(_, cause)| cause).trim_end_matches(['.', '\n'])
}
