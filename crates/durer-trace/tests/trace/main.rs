//! Ray casts and traced pictures, against geometry and optics.

mod casts;
