//! The `durer` program, run as a user runs it.

mod bad_input;
mod batch;
mod camera;
mod card;
mod desk;
mod diff;
mod indirect;
mod light;
mod look;
mod pose;
mod quality;
#[cfg(target_os = "linux")]
mod real_window;
#[cfg(target_os = "linux")]
mod real_window_faults;
#[cfg(target_os = "linux")]
mod released;
mod robot_arm;
mod spelling;
mod trace;
mod verbs;
#[cfg(target_os = "linux")]
mod xvfb;
