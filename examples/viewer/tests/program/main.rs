//! The `durer` program, run as a user runs it.

mod bad_input;
mod batch;
mod camera;
mod desk;
mod diff;
mod light;
mod look;
mod pose;
mod quality;
mod robot_arm;
mod trace;
mod verbs;
