use std::{any::TypeId, sync::OnceLock};

/// The type of `durer-render`'s `CustomPass`, once one has been made. With it the tracer can find
/// those components and warn of them, though it does not depend on that crate.
pub static CUSTOM_PASS_TYPE: OnceLock<TypeId> = OnceLock::new();
