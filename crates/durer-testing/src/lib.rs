//! Picture tests: compares what a program draws with a stored picture, in one call.
//!
//! 1. The measure forgives what differs between drivers, and catches a shadow of a few pixels.
//! 2. A failure leaves the actual picture and a map of the difference beside the stored one.
//! 3. Stored pictures change only on request. A missing one fails.
//!
//! ```no_run
//! # fn capture() -> durer_scene::Picture { unimplemented!() }
//! durer_testing::assert_picture(&capture(), "tests/pictures/title-screen.png");
//! ```
//!
//! Run the test with `DURER_UPDATE_PICTURES=1` to store the picture, then look at it and commit it.

mod difference;
mod plane;
mod stored;

pub use self::{
    difference::{Difference, SizeMismatch},
    stored::{PictureTest, PictureTestError, assert_picture},
};
