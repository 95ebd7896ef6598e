//! Parses the command line, and reports bad usage.

use clap::{
    Command, Parser,
    error::{ContextValue, ErrorKind},
};
use durer::printable;

/// The arguments, whose named values may have any letter case. Exits on bad usage and after `--help`.
pub fn parse<T: Parser>() -> T {
    let any_case = |command: Command| {
        command.mut_args(|arg| if arg.get_action().takes_values() { arg.ignore_case(true) } else { arg })
    };
    let mut command = any_case(T::command()).mut_subcommands(any_case);
    let matches = command.try_get_matches_from_mut(std::env::args_os());
    let parsed = matches.and_then(|matches| T::from_arg_matches(&matches));
    parsed.unwrap_or_else(|error| escaped(error).format(&mut command).exit())
}

/// Exits with a usage error that clap could not have found.
pub fn exit(message: &str) -> ! {
    clap::Error::raw(ErrorKind::ValueValidation, printable(message) + "\n").exit()
}

/// clap quotes arguments as they are, and a shell's pattern can make any file's name an argument.
fn escaped(mut error: clap::Error) -> clap::Error {
    let escape = |(kind, value): (_, &ContextValue)| match value {
        ContextValue::String(text) => Some((kind, ContextValue::String(printable(text)))),
        ContextValue::StyledStrs(tips) => {
            Some((kind, ContextValue::StyledStrs(tips.iter().map(|tip| printable(tip).into()).collect())))
        }
        _ => None,
    };
    for (kind, value) in error.context().filter_map(escape).collect::<Vec<_>>() {
        error.insert(kind, value);
    }
    error
}
