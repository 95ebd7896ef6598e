use std::{
    fmt,
    sync::{
        Arc, PoisonError, RwLock, Weak,
        atomic::{AtomicU64, Ordering},
    },
};

/// A value that all its clones share: a [`Mesh`](crate::Mesh), a [`Material`](crate::Material) or an
/// [`Image`](crate::Image).
///
/// An edit through one clone shows in all of them at the next frame. The GPU's copy is freed after
/// the last clone is dropped. Two handles are equal when they are clones of each other.
///
/// ```
/// # use durer_scene::*;
/// let paint = Material::blinn_phong(Color::RED);
/// let same_paint = paint.clone();
/// paint.edit(|paint| paint.color = Color::BLUE);
/// assert_eq!(same_paint.get().color, Color::BLUE);
/// ```
#[doc(alias = "Handle", alias = "asset")]
pub struct Shared<T>(Arc<Cell<T>>);

struct Cell<T> {
    version: AtomicU64,
    value: RwLock<Arc<T>>,
}

impl<T> Shared<T> {
    /// Makes `value` shareable.
    pub fn new(value: T) -> Self {
        Self(Arc::new(Cell { version: AtomicU64::new(0), value: RwLock::new(Arc::new(value)) }))
    }

    /// The value as it is now. Later edits do not change what this returns.
    pub fn get(&self) -> Arc<T> {
        self.0.value.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Replaces the value for all clones.
    pub fn set(&self, value: T) {
        *self.0.value.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(value);
        self.0.version.fetch_add(1, Ordering::Release);
    }

    /// A number that all clones have, and no other value has while a clone or a watch exists.
    #[doc(hidden)]
    pub fn id(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl<T: Clone> Shared<T> {
    /// Changes the value for all clones.
    ///
    /// # Panics
    /// It deadlocks or panics if `change` uses a clone of this handle, even by [`get`](Self::get) or `{:?}`.
    pub fn edit<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        let mut value = self.0.value.write().unwrap_or_else(PoisonError::into_inner);
        self.0.version.fetch_add(1, Ordering::Release);
        change(Arc::make_mut(&mut value))
    }

    /// This value with a change. Other clones stay as they are.
    #[must_use]
    pub fn with(self, change: impl FnOnce(&mut T)) -> Self {
        let own = self.duplicate();
        // A handle that had no clone is then edited without a copy.
        drop(self);
        own.edit(change);
        own
    }

    /// An equal value that is edited apart from this one.
    #[must_use]
    pub fn duplicate(&self) -> Self {
        Self(Arc::new(Cell { version: AtomicU64::new(0), value: RwLock::new(self.get()) }))
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Shared<T> {}

impl<T> std::hash::Hash for Shared<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id().hash(state);
    }
}

impl<T: Default> Default for Shared<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> From<T> for Shared<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: fmt::Debug> fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// Notices edits to a [`Shared`] value without keeping it alive.
#[derive(Debug)]
pub struct Watch<T> {
    cell: Weak<Cell<T>>,
    seen: Option<u64>,
}

impl<T> Watch<T> {
    /// A watch that has not yet seen the value.
    pub fn new(shared: &Shared<T>) -> Self {
        Self { cell: Arc::downgrade(&shared.0), seen: None }
    }

    /// The watched value's [`Shared::id`].
    pub fn id(&self) -> usize {
        self.cell.as_ptr().addr()
    }

    /// Whether the last clone has been dropped.
    pub fn is_dropped(&self) -> bool {
        self.cell.strong_count() == 0
    }

    /// A clone of the handle, unless the last has been dropped.
    pub fn upgrade(&self) -> Option<Shared<T>> {
        self.cell.upgrade().map(Shared)
    }

    /// The value, the first time and then after each edit.
    pub fn changed(&mut self) -> Option<Arc<T>> {
        let shared = self.upgrade()?;
        let version = Some(shared.0.version.load(Ordering::Acquire));
        (std::mem::replace(&mut self.seen, version) != version).then(|| shared.get())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_watch_sees_each_edit_once_and_then_the_drop() {
        let number = Shared::new(1);
        let mut watch = Watch::new(&number);
        assert_eq!(watch.changed().as_deref(), Some(&1));
        assert_eq!(watch.changed(), None);
        number.clone().edit(|n| *n = 2);
        assert_eq!(watch.changed().as_deref(), Some(&2));
        drop(number);
        assert!(watch.is_dropped());
    }

    #[test]
    fn snapshots_and_duplicates_keep_their_value() {
        let number = Shared::new(1);
        let (snapshot, duplicate) = (number.get(), number.duplicate());
        number.edit(|n| *n = 2);
        assert_eq!((*snapshot, *duplicate.get()), (1, 1));
    }

    #[test]
    fn with_leaves_other_clones_alone_and_copies_only_for_them() {
        let list = Shared::new(vec![1]);
        let changed = list.clone().with(|list| list[0] = 2);
        assert_eq!((list.get()[0], changed.get()[0]), (1, 2));
        let storage = list.get().as_ptr();
        assert_eq!(list.with(|list| list[0] = 3).get().as_ptr(), storage);
    }
}
