//! Lists a crate's public items from rustdoc's JSON, which leaves out what is private or `#[doc(hidden)]`.

use std::collections::{BTreeSet, HashSet};

use rustdoc_types::{
    Attribute, Crate, Enum, GenericBound, Generics, Id, Impl, Item, ItemEnum, StructKind, Trait, VariantKind,
};

use super::{
    listing::Listing,
    signatures::{Printer, join, sorted},
};

/// The compiler implements these, and stable code cannot name them.
const UNSTABLE_TRAITS: [&str; 4] = ["Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"];

/// Adds a crate's items to `listing`, and returns the names of the crates that it re-exports from.
pub fn list(library: &Crate, listing: &mut Listing) -> BTreeSet<String> {
    let printer = Printer { library, self_type: None };
    let mut lister =
        Lister { library, printer, listing, exported: HashSet::new(), reexported_crates: BTreeSet::new() };
    lister.module(&library.root, &printer.name(library.root).unwrap(), &[]);
    for id in lister.exported.clone() {
        lister.item(&library.index[&id], &printer.name(id).unwrap(), printer, &[]);
    }
    lister.reexported_crates
}

struct Lister<'a> {
    library: &'a Crate,
    printer: Printer<'a>,
    listing: &'a mut Listing,
    /// The crate's own items that have a public path.
    exported: HashSet<Id>,
    reexported_crates: BTreeSet<String>,
}

impl Lister<'_> {
    /// Lists the paths in a module, each with the item that it leads to.
    fn module(&mut self, id: &Id, path: &str, features: &[String]) {
        let children = match &self.library.index[id].inner {
            ItemEnum::Module(module) => &module.items,
            ItemEnum::Enum(glob_source) => &glob_source.variants,
            _ => return,
        };
        for child in children.iter().map(|id| &self.library.index[id]) {
            let features = with_features_of(child, features);
            let (name, id) = match &child.inner {
                ItemEnum::Use(import) => (Some(if import.is_glob { "*" } else { &import.name }), import.id),
                _ => (child.name.as_deref(), Some(child.id)),
            };
            let (Some(name), Some(id)) = (name, id) else { continue };
            let target = self.printer.name(id).unwrap_or_default();
            match self.library.index.get(&id).filter(|item| item.crate_id == 0).map(|item| &item.inner) {
                Some(_) if name == "*" => {
                    self.module(&id, path, &features);
                    continue;
                }
                Some(ItemEnum::Module(_)) => self.module(&id, &format!("{path}::{name}"), &features),
                Some(_) => drop(self.exported.insert(id)),
                None => self.reexported_crates.extend(target.split("::").next().map(String::from)),
            }
            self.listing.add(format!("{path}::{name}: path to {target}"), features);
        }
    }

    fn item(&mut self, item: &Item, name: &str, printer: Printer, features: &[String]) {
        let features = with_features_of(item, features);
        let generic = |generics: &Generics| printer.parameters(generics) + &printer.conditions(generics);
        let description = match &item.inner {
            ItemEnum::Struct(structure) => {
                let (fields, is_tuple, hides_fields) = match &structure.kind {
                    StructKind::Unit => (Vec::new(), None, false),
                    StructKind::Tuple(fields) => (fields.clone(), Some(true), false),
                    StructKind::Plain { fields, has_stripped_fields } => {
                        (fields.iter().copied().map(Some).collect(), Some(false), *has_stripped_fields)
                    }
                };
                self.fields(item, name, &fields, is_tuple, hides_fields);
                self.impls(&structure.impls);
                format!("struct{}", generic(&structure.generics))
            }
            ItemEnum::Enum(enumeration) => {
                self.variants(item, name, enumeration);
                self.impls(&enumeration.impls);
                format!("enum{}", generic(&enumeration.generics))
            }
            ItemEnum::Variant(variant) => {
                let (fields, is_tuple, hides_fields) = match &variant.kind {
                    VariantKind::Plain => (Vec::new(), None, false),
                    VariantKind::Tuple(fields) => (fields.clone(), Some(true), false),
                    VariantKind::Struct { fields, has_stripped_fields } => {
                        (fields.iter().copied().map(Some).collect(), Some(false), *has_stripped_fields)
                    }
                };
                self.fields(item, name, &fields, is_tuple, hides_fields);
                "variant".into()
            }
            ItemEnum::Trait(definition) => {
                self.trait_items(name, definition);
                self.impls(&definition.implementations);
                let safety = if definition.is_unsafe { "unsafe " } else { "" };
                format!(
                    "{safety}trait{} [{}]",
                    generic(&definition.generics),
                    printer.bounds(&definition.bounds)
                )
            }
            ItemEnum::Function(function) => {
                if function.header.is_const {
                    self.listing.add(format!("{name}: const"), []);
                }
                printer.function(function)
            }
            ItemEnum::TypeAlias(alias) => {
                format!("type{} = {}", generic(&alias.generics), printer.ty(&alias.type_))
            }
            ItemEnum::AssocType { generics, type_: Some(ty), .. } => {
                format!("type{} = {}", generic(generics), printer.ty(ty))
            }
            ItemEnum::AssocType { generics, bounds, .. } => {
                format!("type{} [{}]", generic(generics), printer.bounds(bounds))
            }
            ItemEnum::Constant { type_, .. } | ItemEnum::AssocConst { type_, .. } => {
                format!("const {}", printer.ty(type_))
            }
            ItemEnum::Static(value) => format!("static {}", printer.ty(&value.type_)),
            ItemEnum::StructField(ty) => printer.ty(ty),
            ItemEnum::Macro(_) => "macro".into(),
            other => panic!("{name} is of a kind that cannot be listed yet: {other:?}"),
        };
        if item
            .attrs
            .iter()
            .any(|it| matches!(it, Attribute::Repr(it) if it.kind == rustdoc_types::ReprKind::C))
        {
            self.listing.add(format!("{name}: repr(C)"), []);
        }
        self.listing.add(format!("{name}: {description}"), features);
    }

    /// Lists the fields of a struct or a variant, and all of them together if users can write its literal.
    fn fields(
        &mut self,
        owner: &Item,
        name: &str,
        ids: &[Option<Id>],
        is_tuple: Option<bool>,
        hides_some: bool,
    ) {
        let fields = Vec::from_iter(ids.iter().flatten().map(|id| &self.library.index[id]));
        for field in &fields {
            self.item(field, &format!("{name}.{}", name_of(field)), self.printer, &[]);
        }
        if !hides_some && fields.len() == ids.len() && is_exhaustive(owner) {
            let names = sorted(fields.iter().map(|field| name_of(field)), ", ");
            let literal = match is_tuple {
                None => "unit".into(),
                Some(true) => format!("({names})"),
                Some(false) => format!("{{ {names} }}"),
            };
            self.listing.add(format!("{name}: exactly {literal}"), []);
        }
    }

    fn variants(&mut self, owner: &Item, name: &str, enumeration: &Enum) {
        let variants = Vec::from_iter(enumeration.variants.iter().map(|id| &self.library.index[id]));
        for variant in &variants {
            self.item(variant, &format!("{name}::{}", name_of(variant)), self.printer, &[]);
        }
        if !enumeration.has_stripped_variants && is_exhaustive(owner) {
            // In the source's order and with their values, which casts and a derived `Ord` show.
            let variants = variants.iter().map(|variant| match &variant.inner {
                ItemEnum::Variant(rustdoc_types::Variant { discriminant: Some(given), .. }) => {
                    format!("{} = {}", name_of(variant), given.value)
                }
                _ => name_of(variant),
            });
            self.listing.add(format!("{name}: exactly {}", join(variants, " | ")), []);
        }
    }

    fn trait_items(&mut self, name: &str, definition: &Trait) {
        let items = Vec::from_iter(definition.items.iter().map(|id| &self.library.index[id]));
        for item in &items {
            self.item(item, &format!("{name}::{}", name_of(item)), self.printer, &[]);
        }
        if definition.is_dyn_compatible {
            self.listing.add(format!("{name}: dyn compatible"), []);
        }
        let is_foreign = |id| self.library.paths.get(id).is_some_and(|summary| summary.crate_id != 0);
        let is_sealed = definition.bounds.iter().any(|bound| {
            matches!(bound, GenericBound::TraitBound { trait_, .. }
                if !is_foreign(&trait_.id) && !self.exported.contains(&trait_.id))
        });
        if !is_sealed {
            let required = items.iter().filter(|item| match &item.inner {
                ItemEnum::Function(function) => !function.has_body,
                ItemEnum::AssocConst { value, .. } => value.is_none(),
                _ => true,
            });
            self.listing.add(format!("{name}: can be implemented"), required.map(|item| name_of(item)));
        }
    }

    fn impls(&mut self, ids: &[Id]) {
        for block in ids.iter().map(|id| &self.library.index[id]) {
            // A blanket implementation follows from the others.
            let ItemEnum::Impl(Impl {
                generics,
                trait_,
                for_,
                items,
                is_negative: false,
                blanket_impl: None,
                ..
            }) = &block.inner
            else {
                continue;
            };
            let (self_type, features) = (self.printer.ty(for_), with_features_of(block, &[]));
            let printer = Printer { self_type: Some(&self_type), ..self.printer };
            let conditions = printer.conditions(generics);
            let owner = match trait_.as_ref().map(|path| printer.path(path)) {
                Some(name) if UNSTABLE_TRAITS.contains(&name.as_str()) => continue,
                Some(name) => {
                    self.listing.add(format!("{self_type}: impl {name}{conditions}"), features.clone());
                    format!("<{self_type} as {name}>")
                }
                None if conditions.is_empty() => self_type.clone(),
                None => format!("<{self_type}{conditions}>"),
            };
            for item in items.iter().map(|id| &self.library.index[id]) {
                // A trait fixes the signatures of its functions.
                if trait_.is_none() || matches!(item.inner, ItemEnum::AssocType { .. }) {
                    self.item(item, &format!("{owner}::{}", name_of(item)), printer, &features);
                }
            }
        }
    }
}

fn name_of(item: &Item) -> String {
    item.name.clone().unwrap_or_default()
}

fn is_exhaustive(item: &Item) -> bool {
    !item.attrs.contains(&Attribute::NonExhaustive)
}

/// `outer`, and the cargo features that an item's `#[cfg]` names.
fn with_features_of(item: &Item, outer: &[String]) -> Vec<String> {
    let conditions = item.attrs.iter().filter_map(|attribute| match attribute {
        Attribute::Other(text) if text.contains("CfgTrace") => Some(text),
        _ => None,
    });
    // rustdoc gives the compiler's own debug text, as in `name: "feature", value: Some("egui")`.
    let features = conditions.flat_map(|text| text.split(r#""feature""#).skip(1));
    features
        .filter_map(|rest| Some(rest.split('"').nth(1)?.to_owned()))
        .chain(outer.iter().cloned())
        .collect()
}
